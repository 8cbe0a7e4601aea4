//! Where the outputs of a dataflow end.

use std::cell::RefCell;
use std::rc::Rc;

use differential_dataflow::Hashable;
use differential_dataflow::consolidation::consolidate;
use timely::container::CapacityContainerBuilder;
use timely::dataflow::ProbeHandle;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::{Operator, Probe};

use super::clock::Clock;
use super::job::Job;
use super::row::Row;
use super::{Collection, Diff};
use crate::model::Value;

/// The net change of one output in one epoch.
#[derive(Default)]
pub(crate) struct Rows {
    arity: usize,
    cells: Vec<Value>,
    is_added: Vec<bool>,
}

impl Rows {
    /// Each row, and whether it was added or removed.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&[Value], bool)> {
        let row = |index: usize| &self.cells[index * self.arity..][..self.arity];
        self.is_added.iter().enumerate().map(move |(index, is_added)| (row(index), *is_added))
    }

    pub(super) fn append(&mut self, mut other: Self) {
        self.cells.append(&mut other.cells);
        self.is_added.append(&mut other.is_added);
    }
}

/// One worker's share of an output.
pub(super) struct Sink<R> {
    arity: usize,
    updates: Rc<RefCell<Vec<(R, Diff)>>>,
}

impl<R: Row> Sink<R> {
    /// The updates of one row meet at one worker, where they can cancel.
    pub(super) fn new<T: Clock>(
        rows: Collection<'_, T, R>,
        arity: usize,
        job: &Job,
        probe: &ProbeHandle<T>,
    ) -> Self {
        let sink = Self { arity, updates: Rc::default() };
        let collected = sink.updates.clone();
        let to_leader = job.to_leader();
        let by_row = Exchange::new(move |(row, _, _): &(R, T, Diff)| to_leader(row.hashed()));
        let nothing = rows.inner.unary::<CapacityContainerBuilder<Vec<()>>, _, _, _>(
            by_row,
            "Sink",
            |_, _| {
                move |input, _| {
                    input.for_each(|_, updates| {
                        collected
                            .borrow_mut()
                            .extend(updates.drain(..).map(|(row, _, diff)| (row, diff)))
                    });
                }
            },
        );
        nothing.probe_with(probe);
        sink
    }

    pub(super) fn take(&self) -> Rows {
        let mut updates = self.updates.take();
        consolidate(&mut updates);
        let cells =
            updates.iter().flat_map(|(row, _)| &row.cells()[..self.arity]).copied().collect();
        Rows {
            arity: self.arity,
            cells,
            is_added: updates.iter().map(|(_, diff)| *diff > 0).collect(),
        }
    }
}
