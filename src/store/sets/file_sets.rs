//! The stored form of a file's sets, and the difference between two versions of it.

use std::cmp::Ordering;

use crate::model::{Edge, Label, SetId, Translation};
use crate::store::Change;
use crate::store::document::{Document, DocumentSet, Member, MemberKind, Span};

/// Named sets first, then the anonymous ones, each after its own anonymous members.
#[derive(Default)]
pub(super) struct FileSets {
    /// The anonymous sets get theirs last, once they are matched against the old version.
    pub(super) ids: Vec<SetId>,
    /// How many of the sets are named. A document set counts as named.
    pub(super) named: usize,
    spans: Vec<Span>,
    /// Each set's are sorted and distinct.
    elements: Vec<(Label, Target)>,
    edge_count: usize,
    /// The sets that were written with an element twice.
    repeating: Vec<u32>,
}

/// A member: a set whose id is known beforehand, or an anonymous set of the same [`FileSets`].
/// The latter borrows the encoding of built sets, which the store never holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Target(SetId);

impl Target {
    pub(super) fn anonymous(self) -> Option<usize> {
        self.0.as_built().map(|index| index as usize)
    }

    pub(super) fn bits(self) -> u32 {
        crate::model::Value::from(self.0).0
    }
}

/// A document's sets, once its names, labels and links have been taken out to be resolved.
pub(super) struct Draft {
    /// The named sets, then the document set if the file spells it out, then the anonymous ones.
    spans: Vec<Span>,
    elements: Vec<(Label, Member)>,
}

impl Draft {
    pub(super) fn take_from(document: &mut Document) -> Self {
        let mut spans = std::mem::take(&mut document.named);
        if let DocumentSet::Given(span) = document.document_set {
            spans.push(span);
        }
        spans.reserve_exact(document.nested.len());
        spans.extend(std::mem::take(&mut document.nested));
        Self { spans, elements: std::mem::take(&mut document.elements) }
    }

    /// `named` and `links` give the ids of the document's named sets and links.
    pub(super) fn resolve(
        self,
        labels: &Translation,
        named: Vec<SetId>,
        links: &[SetId],
    ) -> FileSets {
        let target = |member: Member| match member.kind() {
            MemberKind::Empty => SetId::EMPTY,
            MemberKind::Atom(label) => SetId::atom(labels.of(label)),
            MemberKind::Named(number) => named[number],
            MemberKind::Nested(index) => SetId::built((named.len() + index) as u32),
            MemberKind::Link(index) => links[index],
        };
        let resolved = |(label, member)| (labels.of(label), Target(target(member)));
        let mut elements: Vec<_> = self.elements.into_iter().map(resolved).collect();
        elements.shrink_to_fit();
        let (mut spans, mut repeating) = (self.spans, Vec::new());
        for (span, index) in spans.iter_mut().zip(0..) {
            let end = span.start + sort_distinct(&mut elements[span.range()]) as u32;
            repeating.extend((std::mem::replace(&mut span.end, end) != end).then_some(index));
        }
        let edge_count = spans.iter().map(|span| span.range().len()).sum();
        FileSets { named: named.len(), ids: named, spans, elements, edge_count, repeating }
    }
}

/// Moves the distinct items to the front, in order, and counts them.
fn sort_distinct<T: Ord + Copy>(items: &mut [T]) -> usize {
    items.sort_unstable();
    let mut distinct = items.len().min(1);
    for index in 1..items.len() {
        if items[index] != items[distinct - 1] {
            items[distinct] = items[index];
            distinct += 1;
        }
    }
    distinct
}

impl FileSets {
    /// Only the ids, so that links to these sets can be resolved before their elements are.
    pub(super) fn heading(ids: Vec<SetId>) -> Self {
        Self { named: ids.len(), ids, ..Self::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.spans.len()
    }

    pub(super) fn edge_count(&self) -> usize {
        self.edge_count
    }

    pub(super) fn repeating(&self) -> impl Iterator<Item = SetId> {
        self.repeating.iter().map(|&index| self.ids[index as usize])
    }

    pub(super) fn named_ids(&self) -> &[SetId] {
        &self.ids[..self.named]
    }

    pub(super) fn targets(&self, index: usize) -> &[(Label, Target)] {
        &self.elements[self.spans[index].range()]
    }

    pub(super) fn elements(&self, index: usize) -> impl Iterator<Item = (Label, SetId)> {
        let id = |target: Target| target.anonymous().map_or(target.0, |index| self.ids[index]);
        self.targets(index).iter().map(move |&(label, target)| (label, id(target)))
    }

    pub(super) fn edges(&self, index: usize) -> impl Iterator<Item = Edge> {
        let set = self.ids[index];
        self.elements(index).map(move |(label, member)| Edge { set, label, member })
    }

    /// Records how the set at `index` differs from its earlier version in `old`.
    pub(super) fn compare(&self, index: usize, old: &Self, old_index: usize, change: &mut Change) {
        if self.elements(index).eq(old.elements(old_index)) {
            return;
        }
        let sorted = |sets: &Self, index| {
            let mut edges: Vec<_> = sets.edges(index).collect();
            edges.sort();
            edges.into_iter().peekable()
        };
        let (mut before, mut after) = (sorted(old, old_index), sorted(self, index));
        while let (Some(left), Some(right)) = (before.peek(), after.peek()) {
            match left.cmp(right) {
                Ordering::Less => change.removed.extend(before.next()),
                Ordering::Greater => change.added.extend(after.next()),
                Ordering::Equal => _ = (before.next(), after.next()),
            }
        }
        change.removed.extend(before);
        change.added.extend(after);
    }
}
