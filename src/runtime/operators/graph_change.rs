//! How a graph changes in one epoch.

use differential_dataflow::consolidation::consolidate;

use crate::bisim::Edit;
use crate::model::{Edge, SetId, sort_in_parallel};
use crate::runtime::row::Row;
use crate::runtime::timestamp::Diff;

/// Until it is made [net](Self::make_net), its lists are in any order and may cancel.
#[derive(Clone, Default)]
pub(super) struct GraphChange {
    pub(super) added: Vec<Edge>,
    pub(super) removed: Vec<Edge>,
    /// By how much the rows that say that a set exists have grown.
    pub(super) pins: Vec<(SetId, Diff)>,
}

impl<R: Row> Extend<(R, Diff)> for GraphChange {
    fn extend<I: IntoIterator<Item = (R, Diff)>>(&mut self, updates: I) {
        for (row, diff) in updates {
            let Some(edge) = Edge::of_row(row.cells()) else {
                self.pins.extend(row.cells()[0].as_set().map(|set| (set, diff)));
                continue;
            };
            let edges = if diff > 0 { &mut self.added } else { &mut self.removed };
            (0..diff.unsigned_abs()).for_each(|_| edges.push(edge));
        }
    }
}

impl GraphChange {
    /// Sorts each list, and lets each removal take back one addition.
    pub(super) fn make_net(&mut self) {
        consolidate(&mut self.pins);
        sort_in_parallel(&mut self.added, Ord::cmp);
        if self.removed.is_empty() {
            return;
        }
        sort_in_parallel(&mut self.removed, Ord::cmp);
        let mut removals = std::mem::take(&mut self.removed).into_iter().peekable();
        self.added.retain(|edge| {
            self.removed.extend(std::iter::from_fn(|| removals.next_if(|gone| gone < edge)));
            removals.next_if_eq(edge).is_none()
        });
        self.removed.extend(removals);
    }

    /// The edges that a net change adds to `set`.
    pub(super) fn added_to(&self, set: SetId) -> impl Iterator<Item = &Edge> {
        let rest = &self.added[self.added.partition_point(|edge| edge.set < set)..];
        rest.iter().take_while(move |edge| edge.set == set)
    }

    /// The sets to which a net change adds pins.
    pub(super) fn pinned(&self) -> Vec<SetId> {
        self.pins.iter().filter(|(_, diff)| *diff > 0).map(|&(set, _)| set).collect()
    }

    /// Those of a net change.
    pub(super) fn edits(self) -> impl Iterator<Item = Edit> {
        let pins = self.pins.into_iter().flat_map(|(set, diff)| {
            let edit = if diff > 0 { Edit::Pin(set) } else { Edit::Unpin(set) };
            std::iter::repeat_n(edit, diff.unsigned_abs() as usize)
        });
        let removals = self.removed.into_iter().map(Edit::Remove);
        removals.chain(self.added.into_iter().map(Edit::Add)).chain(pins)
    }
}
