//! Where the outputs of a dataflow end.

use std::cell::RefCell;
use std::rc::Rc;

use differential_dataflow::Hashable;
use differential_dataflow::consolidation::consolidate;
use timely::container::CapacityContainerBuilder;
use timely::dataflow::ProbeHandle;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::{Operator, Probe};

use super::Rows;
use super::job::Job;
use super::row::Row;
use super::timestamp::{Collection, Diff, Timestamp};

/// One worker's share of an output.
pub(super) struct Sink<R> {
    arity: usize,
    updates: Rc<RefCell<Vec<(R, Diff)>>>,
}

impl<R: Row> Sink<R> {
    /// The updates of one row meet at one worker, where they can cancel.
    pub(super) fn new<T: Timestamp>(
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
        let mut rows = Rows::with_capacity(self.arity, updates.len());
        updates.iter().for_each(|(row, diff)| rows.push(&row.cells()[..self.arity], *diff > 0));
        rows
    }
}
