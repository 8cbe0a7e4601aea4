//! The records of one chunk of a file.

use std::sync::{Arc, OnceLock};

use super::position::{Position, PositionCounter};
use super::record::{Marks, Record, child_records, is_own_set};
use crate::model::{HeldLabels, SetId, Value};

/// A tree by itself. Versions of a file share those that have not changed.
#[derive(Clone)]
pub(crate) struct RecordChunk {
    pub(super) records: Vec<Record>,
    /// How many of the first records are headings of sets that an earlier chunk has opened.
    pub(super) inherited: usize,
    /// Its line breaks.
    pub(super) lines: u32,
    /// The records of the sets that are named or spread, each with the simple name if it gives one.
    pub(super) headings: Vec<(u32, Value)>,
    /// Those of its labels that no edge may be using.
    _labels: Arc<HeldLabels>,
    positions: OnceLock<Vec<Position>>,
    /// Sorted.
    link_targets: OnceLock<Vec<SetId>>,
}

impl RecordChunk {
    /// `names` has the simple name that each record gives, in their order. `open` counts the sets that
    /// are open at its start.
    pub(crate) fn new(
        records: Vec<Record>,
        names: Vec<(u32, Value)>,
        (open, lines): (usize, u32),
        labels: HeldLabels,
    ) -> Self {
        let mut names = names.into_iter().peekable();
        let heading = |(index, record): (u32, &Record)| {
            let is_listed = (index == 0 || record.marks.contains(Marks::SPREAD))
                && is_own_set(record.member.set);
            names.next_if(|&(at, _)| at == index).or(is_listed.then_some((index, Value::NONE)))
        };
        Self {
            headings: (0..).zip(&records).filter_map(heading).collect(),
            inherited: if records[0].marks.contains(Marks::HEADING) { open } else { 0 },
            records,
            lines,
            _labels: Arc::new(labels),
            positions: OnceLock::new(),
            link_targets: OnceLock::new(),
        }
    }

    pub(crate) fn records(&self) -> &[Record] {
        &self.records
    }

    pub(super) fn first_order(&self) -> u32 {
        self.records[0].member.order
    }

    pub(super) fn children(&self, parent: usize) -> impl Iterator<Item = usize> {
        child_records(&self.records, self.records[parent].inside(parent))
    }

    /// Among the siblings in this chunk.
    pub(super) fn position(&self, index: usize) -> Position {
        self.positions.get_or_init(|| {
            let mut counter = PositionCounter::new(self.records.len());
            for parent in
                (0..self.records.len()).filter(|&at| self.records[at].end as usize > at + 2)
            {
                self.children(parent)
                    .for_each(|child| counter.count(parent, child, &self.records[child]));
            }
            counter.positions
        })[index]
    }

    /// `sets` is sorted.
    pub(super) fn links_to_any(&self, sets: &[SetId]) -> bool {
        let targets = self.link_targets.get_or_init(|| {
            let links = self.records.iter().filter(|record| record.marks.contains(Marks::LINK));
            let mut targets = Vec::from_iter(links.map(|record| record.member.set));
            targets.sort_unstable();
            targets
        });
        let (few, many) =
            if sets.len() < targets.len() { (sets, &targets[..]) } else { (&targets[..], sets) };
        few.iter().any(|set| many.binary_search(set).is_ok())
    }
}

/// One tree of the records under each of `parts`, which are all of one set, in order. It starts with
/// that set's record, and has none of the headings that only go on with a set.
pub(super) fn join<'a>(parts: impl IntoIterator<Item = (&'a RecordChunk, usize)>) -> Vec<Record> {
    let (mut joined, mut places) = (Vec::<Record>::new(), Vec::new());
    for (chunk, top) in parts {
        let is_first = joined.is_empty();
        places.clear();
        for index in top..chunk.records[top].end as usize {
            let record = chunk.records[index];
            let parent = if index == top { 0 } else { places[record.parent as usize - top] };
            if is_first || index > top && index >= chunk.inherited {
                places.push(joined.len() as u32);
                joined.push(Record { parent, end: joined.len() as u32 + 1, ..record });
                continue;
            }
            // The set that goes on is its holder's last element so far.
            let up = |&at: &u32| (at > 0).then(|| joined[at as usize].parent);
            let mut open = std::iter::successors(Some(joined.len() as u32 - 1), up);
            let place =
                open.find(|&at| joined[at as usize].parent == parent).filter(|_| index > top);
            places.push(place.unwrap_or(0));
            joined[place.unwrap_or(0) as usize].marks |= record.marks & Marks::OWN_TEXT;
        }
    }
    for index in (1..joined.len()).rev() {
        let Record { parent, end, .. } = joined[index];
        joined[parent as usize].end = joined[parent as usize].end.max(end);
    }
    joined
}
