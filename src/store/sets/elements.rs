//! The elements of all stored sets.

use foldhash::HashMap;

use crate::model::{Edge, Label, SetId};
use crate::store::Change;
use crate::store::document::Span;

pub(super) type Element = (Label, SetId);

/// A set of so many elements is moved out of the arena when it changes, to change in place from then on.
const LARGE: usize = 256;

/// Each set's are sorted. One that is written twice is there twice, so that either can go.
#[derive(Default)]
pub(super) struct Elements {
    arena: Vec<Element>,
    /// By slot.
    spans: Vec<Span>,
    /// How much of the arena no span covers.
    garbage: usize,
    large: HashMap<SetId, Vec<Element>>,
    /// For the sets with repeats, how many.
    repeats: HashMap<SetId, usize>,
    distinct: usize,
}

impl Elements {
    /// With repeats.
    #[inline]
    pub(super) fn written(&self, set: SetId) -> &[Element] {
        match set.as_stored().and_then(|slot| self.spans.get(slot as usize)) {
            Some(span) if span.start < span.end => &self.arena[span.range()],
            _ if self.large.is_empty() => &[],
            _ => self.large.get(&set).map_or(&[], |own| own),
        }
    }

    pub(super) fn of(&self, set: SetId) -> impl Iterator<Item = Element> {
        distinct(self.written(set))
    }

    pub(super) fn edge_count(&self) -> usize {
        self.distinct
    }

    /// Bounds the places that are in use.
    pub(super) fn room_taken(&self) -> usize {
        self.arena.len()
    }

    pub(super) fn repeating(&self) -> impl Iterator<Item = SetId> {
        self.repeats.keys().copied()
    }

    pub(super) fn reserve(&mut self, more: usize) {
        self.arena.reserve(more);
    }

    /// Puts `new` in the place of `old`, which are among the elements of `set`. Both are sorted.
    pub(super) fn replace(
        &mut self,
        set: SetId,
        old: &[Element],
        new: &[Element],
        change: &mut Change,
    ) {
        let same = old.iter().zip(new).take_while(|(old, new)| old == new).count();
        let (old, new) = (&old[same..], &new[same..]);
        let ends = || [old, new].into_iter().flat_map(|it| it.first().into_iter().chain(it.last()));
        let Some((&least, &greatest)) = ends().min().zip(ends().max()) else { return };
        let held = self.written(set);
        if held.is_empty() {
            self.account(set, &[], new, change);
            return self.put(set, new);
        }
        let window =
            held.partition_point(|it| *it < least)..held.partition_point(|it| *it <= greatest);
        let before = held[window.clone()].to_vec();
        let mut after = Vec::from_iter(
            without(before.iter().copied(), old.iter().copied()).chain(new.iter().copied()),
        );
        // It finds the two runs, and merges them.
        after.sort();
        let mut all = self.large.remove(&set).unwrap_or_else(|| self.written(set).to_vec());
        self.account(set, &before, &after, change);
        all.splice(window, after);
        if all.len() < LARGE {
            return self.put(set, &all);
        }
        if all.len() < all.capacity() / 4 {
            all.shrink_to_fit();
        }
        self.put(set, &[]);
        self.large.insert(set, all);
    }

    /// For a run of a set's elements that has no repeats outside it.
    fn account(&mut self, set: SetId, before: &[Element], after: &[Element], change: &mut Change) {
        let edge = |(label, member)| Edge { set, label, member };
        let (added, removed) = (change.added.len(), change.removed.len());
        change.added.extend(without(distinct(after), distinct(before)).map(edge));
        change.removed.extend(without(distinct(before), distinct(after)).map(edge));
        let (added, removed) = (change.added.len() - added, change.removed.len() - removed);
        self.distinct = self.distinct + added - removed;
        if after.len() + removed != before.len() + added {
            let had = self.repeats.remove(&set).unwrap_or(0);
            let has = had + after.len() + removed - before.len() - added;
            self.repeats.extend((has > 0).then_some((set, has)));
            change.repeating.extend((had == 0).then_some(set));
            change.unrepeating.extend((has == 0).then_some(set));
        }
    }

    fn put(&mut self, set: SetId, elements: &[Element]) {
        let slot = set.as_stored().expect("only stored sets have elements here") as usize;
        if self.spans.len() <= slot {
            self.spans.resize(slot + 1, Span::default());
        }
        let span = &mut self.spans[slot];
        match span.range().len().checked_sub(elements.len()) {
            Some(spare) => {
                span.end -= spare as u32;
                self.arena[span.range()].copy_from_slice(elements);
                self.garbage += spare;
            }
            None => {
                self.garbage += span.range().len();
                *span = Span {
                    start: self.arena.len() as u32,
                    end: (self.arena.len() + elements.len()) as u32,
                };
                self.arena.extend_from_slice(elements);
            }
        }
    }

    /// Gives back the room of elements that have gone, once that is most of it.
    pub(super) fn compact(&mut self) {
        if self.garbage <= self.arena.len() / 2 + self.spans.len() / 8 {
            return;
        }
        let mut arena = Vec::with_capacity(self.arena.len() - self.garbage);
        for span in &mut self.spans {
            let start = arena.len() as u32;
            arena.extend_from_slice(&self.arena[span.range()]);
            *span = Span { start, end: arena.len() as u32 };
        }
        (self.arena, self.garbage) = (arena, 0);
    }
}

#[inline]
fn distinct(sorted: &[Element]) -> impl Iterator<Item = Element> {
    sorted.chunk_by(Element::eq).map(|run| run[0])
}

/// Each of `others` takes one equal element out of `all`. Both are sorted.
#[inline]
fn without(
    all: impl Iterator<Item = Element>,
    others: impl Iterator<Item = Element>,
) -> impl Iterator<Item = Element> {
    let mut others = others.peekable();
    all.filter(move |element| {
        while others.next_if(|other| other < element).is_some() {}
        others.next_if_eq(element).is_none()
    })
}
