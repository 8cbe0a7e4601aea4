//! Puts new versions of files in the place of the old, and records the difference.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::announce::Announced;
use super::derived::{Outdated, Replaced};
use super::file::{ChunkShare, FileId};
use super::forest::Forest;
use super::replace::Former;
use super::roots::Roots;
use super::store::Store;
use super::stub_table::{DOCUMENT, stub_edge};
use super::verify::CommitPlan;
use crate::model::SetId;
use crate::store::Change;
use crate::store::document::DocumentSet;
use crate::store::occurrence::RecordSplice;

struct Commit<'a> {
    store: &'a mut Store,
    change: Change,
    /// Files with new content or none, and those whose document set has gained or lost a use.
    touched: BTreeMap<FileId, Outdated>,
    /// Whether an edge can have been both added and removed.
    may_cancel: bool,
}

impl Store {
    pub(super) fn commit(&mut self, plan: CommitPlan, roots: Arc<Roots>) -> Change {
        if !self.withholds_ids {
            self.recycle();
        }
        self.catalog.close_attempts();
        self.occurrences.version += 1;
        plan.ways
            .into_iter()
            .for_each(|(file, source)| self.catalog.set_reached_from(file, source));
        let mut commit = Commit {
            touched: BTreeMap::new(),
            change: Change::default(),
            may_cancel: false,
            store: self,
        };
        let new = plan.files.iter().filter(|(id, _)| commit.store.catalog.file(*id).is_none());
        // Each element may bring an atom with its own edge. Room that stays unused takes no memory.
        let documents = new.flat_map(|(_, staged)| staged.revision.documents());
        commit.change.added.reserve(documents.map(|new| 2 * new.elements.len()).sum());
        if !commit.store.has_roots(&roots) {
            commit.count_document_uses(roots.documents.iter().copied(), 1);
            let former = std::mem::replace(&mut commit.store.roots, roots);
            commit.count_document_uses(former.documents.iter().copied(), -1);
        }
        // Files link to each other in cycles, so all names need their ids before any link does.
        let announce = |(id, staged)| commit.store.announce(id, staged, &mut commit.change);
        let announced = Vec::from_iter(plan.files.into_iter().map(announce));
        commit.adopt_orphans(
            &announced,
            &Vec::from_iter(plan.abandoned.iter().map(|&(file, _)| file)),
        );
        for (file, failure) in plan.abandoned {
            commit.drop_file(file);
            commit.store.catalog.entry_mut(file).failure = Some(failure);
        }
        announced.into_iter().for_each(|file| commit.fill(file));
        plan.dropped.iter().for_each(|&file| commit.drop_file(file));
        let Commit { mut change, touched, may_cancel, .. } = commit;
        for (file, outdated) in touched {
            self.refresh_derived(file, outdated, &mut change);
            change.files.push(self.catalog.location(file).clone());
        }
        self.refresh_foreign_texts(&mut change);
        self.sweep_stubs(&mut change);
        self.elements.compact();
        change.cancel_opposites(may_cancel);
        self.usage.account(&mut change);
        change.added.extend(change.stubbed.iter().copied().map(stub_edge));
        change.removed.extend(change.unstubbed.iter().copied().map(stub_edge));
        change
    }
}

impl Commit<'_> {
    /// In a lazy store, a named set that is lost becomes a stub, since links may still lead to it.
    fn adopt_orphans(&mut self, announced: &[Announced], abandoned: &[FileId]) {
        let lost = announced.iter().filter(|_| self.store.is_lazy);
        let mut orphans = Vec::from_iter(
            lost.flat_map(|it| it.lost.iter().map(|(set, name)| (*set, it.id, name.clone()))),
        );
        for (id, file) in
            abandoned.iter().filter_map(|&id| Some((id, self.store.catalog.file(id)?)))
        {
            let all = file.index.names.iter().chain([(DOCUMENT, file.document)]);
            orphans.extend(all.map(|(name, set)| (set, id, name.into())));
        }
        let former =
            announced.iter().flat_map(|it| &it.former_shares).flat_map(|share| &share.links);
        self.store.adopt(orphans, &announced.iter().map(|it| it.id).collect(), former);
    }

    fn fill(&mut self, announced: Announced) {
        let Announced { id, edits, lost, former_shares, replaces_document } = announced;
        let (file, lost) =
            (self.store.catalog.file_mut(id), Vec::from_iter(lost.into_iter().map(|(set, _)| set)));
        let is_whole = edits.iter().all(|edit| edit.replaced.is_none());
        // A vertex loses its edges along with the chunks that mention it.
        let mut emptied = if file.document_set == DocumentSet::Edges && !is_whole {
            Vec::new()
        } else {
            lost.clone()
        };
        let drops_document = replaces_document && file.document_set != DocumentSet::Given;
        emptied.extend(drops_document.then_some(file.document));
        self.may_cancel |= edits.len() > 1 || drops_document;
        let source =
            edits.first().and_then(|edit| self.store.table_source(id, is_whole, &edit.document));
        let (mut records, mut stretches) = (Vec::new(), Vec::new());
        for mut edit in edits {
            let (resolver, replaced) =
                self.store.apply(id, &mut edit, std::mem::take(&mut emptied), &mut self.change);
            let chunks = source.as_ref().map(|source| {
                self.store.resolve_records(id, &mut edit.document, &resolver, source)
            });
            records.extend(
                chunks.map(|chunks| RecordSplice { replaced: edit.replaced.clone(), chunks }),
            );
            let location = self.store.catalog.location(id);
            let placed = |(position, message)| format!("{location}:{position}: {message}");
            self.store.warnings.extend(edit.document.warnings.into_iter().map(placed));

            let start = edit.replaced.map_or(0, |it| it.start);
            let new = start..start + edit.document.chunks.len();
            let shares = &self.store.catalog.file_mut(id).shares[new.clone()];
            let linked = Vec::from_iter(linked_documents(shares));
            self.count_document_uses(linked, 1);
            self.unlink(&replaced);
            stretches.push(Replaced { new, shares: replaced });
        }
        self.unlink(&former_shares);
        self.store.splice_table(
            (id, false),
            source.map(|source| (source, records)),
            &mut self.change,
        );
        self.lose_names(lost);
        self.touched
            .insert(id, if is_whole { Outdated::All } else { Outdated::Stretches(stretches) });
    }

    fn drop_file(&mut self, id: FileId) {
        self.touched.insert(id, Outdated::All);
        let Some(file) = self.store.catalog.release(id) else { return };
        self.unlink(&file.shares);
        let named = Vec::from_iter(file.index.names.iter().map(|(_, set)| set));
        let emptied = named.iter().copied().chain([file.document]).collect();
        self.store.replace(
            id,
            Former { emptied, ..Former::default() },
            Forest::default(),
            &mut self.change,
        );
        for is_derived in [false, true] {
            self.store.splice_table((id, is_derived), None, &mut self.change);
        }
        self.store.show_document(
            id,
            file.document,
            [file.has_document_set(), false],
            &mut self.change,
        );
        self.lose_names(named);
        self.retire_unless_stub(file.document);
    }

    fn lose_names(&mut self, sets: Vec<SetId>) {
        sets.iter().for_each(|&set| self.retire_unless_stub(set));
        self.change.unnamed.extend(sets);
    }

    fn retire_unless_stub(&mut self, set: SetId) {
        if !self.store.is_stub(set) {
            self.store.slots.retire(set);
        }
    }

    fn unlink(&mut self, shares: &[ChunkShare]) {
        shares.iter().for_each(|share| self.store.unlink(&share.links));
        self.count_document_uses(linked_documents(shares), -1);
    }

    fn count_document_uses(&mut self, files: impl IntoIterator<Item = FileId>, step: i32) {
        for file in files {
            let uses = &mut self.store.catalog.entry_mut(file).document_uses;
            *uses = uses.wrapping_add_signed(step);
            self.touched.entry(file).or_insert(Outdated::Stretches(Vec::new()));
        }
    }
}

fn linked_documents(shares: &[ChunkShare]) -> impl Iterator<Item = FileId> {
    shares
        .iter()
        .flat_map(|share| &share.links)
        .filter(|link| link.is_to_document)
        .map(|link| link.file)
}
