//! Puts new versions of files in the place of the old, and records the difference.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::catalog::{File, FileId};
use super::file_sets::{Draft, FileSets};
use super::matching::predecessors;
use super::occurrences::Written;
use super::roots::Roots;
use super::slots::Home;
use super::stub_table::{DOCUMENT, stub_edge};
use super::verify::{CommitPlan, Verified};
use super::{Store, derived};
use crate::model::{LabelTable, SetId, Translation};
use crate::store::Change;
use crate::store::document::DocumentSet;

/// A file whose names have their ids, and whose elements are still to come.
struct Announced {
    file: Verified,
    old: FileSets,
    /// The index in `old` of each named set.
    predecessors: Vec<Option<u32>>,
}

struct Commit<'a> {
    store: &'a mut Store,
    change: Change,
    /// Files with new content, or none.
    replaced: BTreeSet<FileId>,
    /// Files whose document set has gained or lost a use.
    recounted: BTreeSet<FileId>,
    /// The named sets that a lazy store loses, though links may still lead to them.
    orphans: Vec<(SetId, FileId, Box<str>)>,
}

impl Store {
    pub(super) fn commit(&mut self, plan: CommitPlan, roots: Arc<Roots>) -> Change {
        if !self.withholds_ids {
            self.recycle();
        }
        self.catalog.close_attempts();
        self.occurrences.version += 1;
        let mut commit = Commit {
            replaced: plan.files.iter().map(|file| file.id).collect(),
            recounted: BTreeSet::new(),
            orphans: Vec::new(),
            change: Change::default(),
            store: self,
        };
        let edges = plan.files.iter().filter(|file| commit.store.catalog.file(file.id).is_none());
        // Each element may bring an atom with its own edge. Room that stays unused takes no memory.
        commit.change.added.reserve(edges.map(|new| 2 * new.staged.document.elements.len()).sum());

        if !commit.store.has_roots(&roots) {
            commit.count_document_uses(&roots.documents, 1);
            let former = std::mem::replace(&mut commit.store.roots, roots);
            commit.count_document_uses(&former.documents, -1);
        }
        // Files link to each other in cycles, so all names need their ids before any link does.
        let announced: Vec<_> = plan.files.into_iter().map(|file| commit.announce(file)).collect();
        plan.abandoned.iter().for_each(|&(file, _)| commit.orphan_all(file));
        commit.store.adopt(std::mem::take(&mut commit.orphans));
        for (file, failure) in plan.abandoned {
            commit.drop_file(file);
            commit.store.catalog.entry_mut(file).failure = Some(failure);
        }
        announced.into_iter().for_each(|file| commit.fill(file));
        plan.dropped.iter().for_each(|&file| commit.drop_file(file));
        for file in &commit.replaced | &commit.recounted {
            commit.refresh_derived(file);
            commit.store.catalog.recount(file);
            commit.change.files.push(commit.store.catalog.location(file).clone());
        }

        let mut change = commit.change;
        self.refresh_foreign_texts(&mut change);
        self.sweep_stubs(&mut change);
        change.cancel_opposites();
        self.usage.account(&mut change);
        change.added.extend(change.stubbed.iter().copied().map(stub_edge));
        change.removed.extend(change.unstubbed.iter().copied().map(stub_edge));
        change
    }
}

impl Commit<'_> {
    fn announce(&mut self, mut file: Verified) -> Announced {
        let (store, change) = (&mut *self.store, &mut self.change);
        let (document, mut old) = (&mut file.staged.document, store.catalog.release(file.id));
        let find_old = |name| old.as_ref()?.names.find(name);
        let mut predecessors: Vec<_> = document.names.iter().map(find_old).collect();
        let mut ids: Vec<_> = (predecessors.iter().zip(document.names.iter()))
            .map(|(number, name)| match (number, &old) {
                (Some(number), Some(old)) => old.named(*number),
                _ => store.claim(file.id, name, change),
            })
            .collect();
        let document_id =
            old.as_ref().map_or_else(|| store.claim(file.id, DOCUMENT, change), |old| old.document);
        if let Some(old) = old.as_ref().filter(|_| store.is_lazy) {
            store.unlink(&old.links);
            let named = old.names.iter().zip(old.content.named_ids());
            let lost = named.filter(|(name, _)| document.names.find(name).is_none());
            self.orphans.extend(lost.map(|(name, &set)| (set, file.id, name.into())));
        }
        if let DocumentSet::Given(_) = document.document_set {
            let given = old.as_ref().filter(|old| old.content.named > old.names.len());
            predecessors.push(given.map(|old| old.names.len() as u32));
            ids.push(document_id);
        }
        let mut linked_files = file.staged.linked_files.clone();
        linked_files.sort_unstable();
        store.catalog.hold(
            file.id,
            File {
                names: std::mem::take(&mut document.names),
                order: std::mem::take(&mut document.order),
                content: FileSets::heading(ids),
                document: document_id,
                document_set: document.document_set,
                derived: old.as_mut().and_then(|old| old.derived.take()),
                linked_files,
                linked_documents: Vec::new(),
                links: Vec::new(),
                reading: std::mem::take(&mut document.reading),
                bytes: document.bytes,
                version: document.version.take(),
                side_versions: std::mem::take(&mut document.side_versions),
            },
        );
        if let Some(old) = &old {
            self.count_document_uses(&old.linked_documents, -1);
        }
        Announced { file, old: old.map(|old| old.content).unwrap_or_default(), predecessors }
    }

    fn fill(&mut self, Announced { file, old, predecessors }: Announced) {
        let Verified { id, staged, link_names } = file;
        let mut document = staged.document;
        let (mut targets, mut linked_documents) = (Vec::new(), Vec::new());
        for (index, link) in document.links.iter().enumerate() {
            let linked = staged.linked_files[link.file as usize];
            targets.push(match link_names.get(index) {
                Some(&Some(number)) => self.file(linked).named(number),
                _ => self.store.link(linked, link.simple.as_deref()),
            });
            linked_documents.extend(link.simple.is_none().then_some(linked));
        }
        self.count_document_uses(&linked_documents, 1);

        let labels = self.import(std::mem::take(&mut document.labels));
        let named = self.file(id).content.ids.clone();
        let mut sets = Draft::take_from(&mut document).resolve(&labels, named, &targets);
        self.replace(id, &old, &mut sets, &predecessors);
        self.settle(id, &sets, 0);
        let written = document.records.take().map(|records| Written {
            records,
            literal_types: std::mem::take(&mut document.literal_types),
            labels: &labels,
            sets: &sets,
            links: &targets,
        });
        self.store.replace_table((id, false), written, &mut self.change);

        let file = self.file(id);
        file.content = sets;
        file.linked_documents = linked_documents;
        file.links = targets.into_iter().zip(document.links.iter().map(|l| l.position)).collect();
        let location = self.store.catalog.location(id);
        let placed = |(position, message)| format!("{location}:{position}: {message}");
        self.store.warnings.extend(document.warnings.into_iter().map(placed));
    }

    fn orphan_all(&mut self, id: FileId) {
        let Some(file) = self.store.catalog.file(id) else { return };
        let named = file.names.iter().zip(file.content.named_ids());
        let all = named.chain([(DOCUMENT, &file.document)]);
        self.orphans.extend(all.map(|(name, &set)| (set, id, name.into())));
    }

    fn drop_file(&mut self, id: FileId) {
        self.replaced.insert(id);
        let links = std::mem::take(&mut self.file(id).links);
        self.store.unlink(&links);
        let file = self.file(id);
        let (content, derived) = (std::mem::take(&mut file.content), file.derived.take());
        let (document, linked) = (file.document, std::mem::take(&mut file.linked_documents));
        for old in [content].into_iter().chain(derived) {
            self.replace(id, &old, &mut FileSets::default(), &[]);
        }
        for is_derived in [false, true] {
            self.store.replace_table((id, is_derived), None, &mut self.change);
        }
        self.count_document_uses(&linked, -1);
        if !self.store.is_stub(document) {
            self.store.slots.retire(document);
        }
        self.store.catalog.release(id);
    }

    /// Builds, rebuilds or removes a document set that follows from the file's other sets.
    fn refresh_derived(&mut self, id: FileId) {
        let entry = self.store.catalog.entry(id);
        let Some(file) = &entry.file else { return };
        let is_given = matches!(file.document_set, DocumentSet::Given(_));
        let is_wanted = entry.document_uses > 0 && !is_given;
        if !is_wanted && !is_given {
            self.store.slots.set_home(file.document, None);
        }
        let is_current = is_wanted == file.derived.is_some();
        if is_current && !(is_wanted && self.replaced.contains(&id)) {
            return;
        }
        let (document, first_index) = (file.document, file.content.len());
        let (mut sets, mut recorded) = (FileSets::default(), None);
        if is_wanted {
            let (mut draft, targets) = derived::document_set(id, file, self.store);
            let labels = self.import(std::mem::take(&mut draft.labels));
            sets = Draft::take_from(&mut draft).resolve(&labels, vec![document], &targets);
            recorded = draft.records.map(|records| ((records, draft.literal_types), labels));
        }
        let old = self.file(id).derived.take();
        let predecessors = [old.as_ref().map(|_| 0)];
        let predecessors = &predecessors[..sets.named];
        self.replace(id, &old.unwrap_or_default(), &mut sets, predecessors);
        self.settle(id, &sets, first_index);
        let (records, labels) = recorded.unzip();
        let written = records.zip(labels.as_ref()).map(|((records, literal_types), labels)| {
            Written { records, literal_types, labels, sets: &sets, links: &[] }
        });
        self.store.replace_table((id, true), written, &mut self.change);
        self.file(id).derived = is_wanted.then_some(sets);
    }

    /// Gives the anonymous sets of `new` their ids, frees what is left of `old`, and compares them.
    fn replace(&mut self, id: FileId, old: &FileSets, new: &mut FileSets, named: &[Option<u32>]) {
        let document = self.file(id).document;
        let (Store { slots, stubs, .. }, change) = (&mut *self.store, &mut self.change);
        let predecessors = predecessors(old, new, named);
        new.ids.extend(predecessors[new.named..].iter().map(|predecessor| match predecessor {
            Some(index) => old.ids[*index as usize],
            None => slots.allocate(),
        }));
        change.repeating.extend(new.repeating());
        change.unrepeating.extend(old.repeating());
        let mut survives = vec![false; old.len()];
        for (index, predecessor) in predecessors.into_iter().enumerate() {
            if let Some(old_index) = predecessor {
                survives[old_index as usize] = true;
                new.compare(index, old, old_index as usize, change);
            } else {
                change.added.extend(new.edges(index));
                change.named.extend(new.named_ids().get(index));
            }
        }
        for index in (0..old.len()).filter(|&index| !survives[index]) {
            change.removed.extend(old.edges(index));
            change.unnamed.extend(old.named_ids().get(index));
            // The document set keeps its id for as long as the file is held.
            if old.ids[index] != document && !stubs.contains(old.ids[index]) {
                slots.retire(old.ids[index]);
            }
        }
    }

    fn settle(&mut self, file: FileId, sets: &FileSets, first_index: usize) {
        for (index, &set) in (first_index as u32..).zip(&sets.ids) {
            self.store.slots.set_home(set, Some(Home { file, index }));
        }
    }

    fn import(&mut self, table: LabelTable) -> Translation {
        let translation = self.store.labels.import(table);
        self.store.usage.imported(translation.labels());
        translation
    }

    fn count_document_uses(&mut self, files: &[FileId], step: i32) {
        for &file in files {
            let uses = &mut self.store.catalog.entry_mut(file).document_uses;
            *uses = uses.wrapping_add_signed(step);
            self.recounted.insert(file);
        }
    }

    fn file(&mut self, id: FileId) -> &mut File {
        self.store.catalog.entry_mut(id).file.as_mut().expect("verified links lead to held files")
    }
}
