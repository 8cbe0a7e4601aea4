//! Takes in the sets and links of one document.

use std::sync::Arc;

use super::announce::Edit;
use super::file::{ChunkShare, FileId, HeldLink};
use super::forest::Forest;
use super::replace::Former;
use super::store::Store;
use crate::model::{Edge, LabelTable, SetId, Translation};
use crate::store::Change;
use crate::store::document::{Document, DocumentSet, Link, Member, MemberKind};

/// Gives the labels and members of a document their ids.
pub(super) struct Resolver {
    pub(super) labels: Translation,
    /// Those of its names, and then those of its anonymous sets.
    sets: Vec<SetId>,
    named: usize,
    links: Vec<SetId>,
}

impl Resolver {
    #[inline]
    pub(super) fn member(&self, member: Member) -> SetId {
        match member.kind() {
            MemberKind::Empty => SetId::EMPTY,
            MemberKind::Atom(label) => SetId::atom(self.labels.of(label)),
            MemberKind::Link(index) => self.links[index],
            _ => self.sets[self.index(member)],
        }
    }

    #[inline]
    fn index(&self, set: Member) -> usize {
        match set.kind() {
            MemberKind::Named(number) => number,
            MemberKind::Nested(index) => self.named + index,
            _ => unreachable!("only the document's own sets have an index"),
        }
    }
}

impl Store {
    pub(super) fn import(&mut self, table: LabelTable) -> Translation {
        let translation = self.labels.import(table);
        self.usage.imported(translation.labels());
        translation
    }

    /// Also gives the shares of the chunks that are replaced. `emptied` are sets that the file has lost.
    pub(super) fn apply(
        &mut self,
        id: FileId,
        edit: &mut Edit,
        emptied: Vec<SetId>,
        change: &mut Change,
    ) -> (Resolver, Vec<ChunkShare>) {
        let document = &mut edit.document;
        let (links, labels) = (
            self.link_all(document, &edit.files),
            self.import(std::mem::take(&mut document.labels)),
        );
        let named = edit.names.len();
        let nested = (named..named + document.nested.len()).map(|index| SetId::built(index as u32));
        let sets = edit.names.iter().map(|&(set, _)| set).chain(nested).collect();
        let mut resolver =
            Resolver { labels, sets, named, links: links.iter().map(|link| link.set).collect() };
        let (roots, former) = self.roots_of(id, edit, &mut resolver, emptied);

        let Document { named, nested, elements, chunks, .. } = &mut edit.document;
        let resolved = |(label, member)| (resolver.labels.of(label), resolver.member(member));
        let elements = std::mem::take(elements).into_iter().map(resolved).collect();
        let mut spans = std::mem::take(named);
        spans.append(&mut std::mem::take(nested));
        let forest = Forest { ids: std::mem::take(&mut resolver.sets), spans, elements, roots };
        resolver.sets = self.replace(id, former, forest, change);

        let (file, mut links) = (self.catalog.file_mut(id), links.into_iter());
        let replaced = edit.replaced.clone().unwrap_or_default();
        let open =
            chunks.iter().map(|it| it.open.iter().map(|&set| resolver.member(set)).collect());
        Arc::make_mut(&mut file.index).open_sets.splice(replaced.clone(), open);
        let edge = |(set, label, member)| Edge {
            set: resolver.member(set),
            label: resolver.labels.of(label),
            member: resolver.member(member),
        };
        let shares = chunks.iter_mut().map(|content| ChunkShare {
            scattered: std::mem::take(&mut content.scattered).into_iter().map(edge).collect(),
            derived: Vec::new(),
            links: links.by_ref().take(content.links).collect(),
        });
        let replaced = file.shares.splice(replaced, shares).collect();
        (resolver, replaced)
    }

    fn link_all(&mut self, document: &Document, files: &[FileId]) -> Vec<HeldLink> {
        let held = |link: &Link| {
            let (file, simple) = (files[link.file as usize], link.simple.as_deref());
            HeldLink {
                set: self.link(file, simple),
                file,
                is_to_document: simple.is_none(),
                position: link.position,
            }
        };
        document.links.iter().map(held).collect()
    }

    /// The sets whose ids are known, as far as the document has their elements: those that it defines,
    /// and those that are open at either of its ends. The latter get their ids here.
    fn roots_of(
        &self,
        id: FileId,
        edit: &Edit,
        resolver: &mut Resolver,
        emptied: Vec<SetId>,
    ) -> (Vec<u32>, Former) {
        let (file, document) =
            (self.catalog.file(id).expect("it has been announced"), &edit.document);
        let mut roots = Vec::from_iter(
            (0..).zip(&edit.names).filter(|(_, name)| name.1).map(|(index, _)| index),
        );
        let mut former = Former { emptied, ..Former::default() };
        resolver.sets[resolver.named] = file.document;
        roots.extend((file.document_set == DocumentSet::Given).then_some(resolver.named as u32));
        let Some(replaced) = edit.replaced.clone() else { return (roots, former) };

        let open = |at: usize| file.index.open_sets.get(at).into_iter().flatten();
        let (first, last) = (document.chunks[0].open.iter(), document.still_open.iter());
        for (&member, &set) in first.zip(open(replaced.start)).chain(last.zip(open(replaced.end))) {
            let index = resolver.index(member);
            roots.extend(
                (std::mem::replace(&mut resolver.sets[index], set) != set).then_some(index as u32),
            );
            former.partial.insert(set);
        }
        former.share =
            file.shares[replaced].iter().flat_map(|share| &share.scattered).copied().collect();
        if file.document_set == DocumentSet::Edges {
            former.partial.extend(edit.names.iter().map(|&(set, _)| set));
            let holders = former.share.iter().map(|edge| edge.set);
            former.emptied.extend(holders.filter(|&set| former.partial.insert(set)));
        }
        (roots, former)
    }
}
