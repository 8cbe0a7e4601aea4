//! Where an element stands among its siblings.

use foldhash::HashMap;

use super::record::{Marks, Record};
use crate::model::Label;

/// Among those of one label.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Position(u32);

impl Position {
    pub(super) const ONLY: Self = Self::last(1);

    const fn last(number: u32) -> Self {
        Self(number << 1 | 1)
    }

    /// From 1.
    pub(super) fn number(self) -> u32 {
        self.0 >> 1
    }

    pub(super) fn is_last(self) -> bool {
        self.0 & 1 == 1
    }
}

/// Counts the elements of one set after another.
pub(super) struct PositionCounter {
    pub(super) positions: Vec<Position>,
    /// For each label, the last set to have it, and the place of that element in `positions`.
    latest: HashMap<Label, (usize, usize)>,
}

impl PositionCounter {
    pub(super) fn new(len: usize) -> Self {
        Self { positions: vec![Position::ONLY; len], latest: HashMap::default() }
    }

    /// `at` is the element's place in `positions`, and `set` tells its set from the others.
    pub(super) fn count(&mut self, set: usize, at: usize, record: &Record) {
        if record.marks.contains(Marks::TEXT) || record.marks.contains(Marks::HEADING) {
            return;
        }
        let before =
            self.latest.insert(record.label, (set, at)).filter(|&(holder, _)| holder == set);
        let passed = before.map_or(0, |(_, before)| {
            self.positions[before].0 &= !1;
            self.positions[before].number()
        });
        self.positions[at] = Position::last(passed + record.omitted().unwrap_or(1));
    }
}
