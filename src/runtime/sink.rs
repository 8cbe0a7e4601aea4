//! Where the outputs of a dataflow end.

use std::cell::RefCell;
use std::rc::Rc;

use differential_dataflow::Hashable;
use differential_dataflow::consolidation::consolidate;
use timely::dataflow::Scope;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;

use super::Rows;
use super::job::Job;
use super::row::Row;
use super::timestamp::{Collection, Diff, OpenEpoch, Timestamp, Updates};

/// One worker's share of all outputs.
pub(super) struct Sink<R> {
    outputs: Vec<Output<R>>,
    /// Of the last operator in the plan's scope.
    pub(super) address: Rc<[usize]>,
}

struct Output<R> {
    arity: usize,
    updates: Rc<RefCell<Vec<(R, Diff)>>>,
}

impl<R: Row> Sink<R> {
    /// Takes one collection for each sink of the plan, and keeps `open` current. The updates of
    /// one row meet at one worker, where they can cancel.
    pub(super) fn new<'scope, T: Timestamp>(
        scope: Scope<'scope, T>,
        collections: Vec<Collection<'scope, T, R>>,
        job: &Job,
        open: OpenEpoch,
    ) -> Self {
        let mut builder = OperatorBuilder::new("Sink".to_owned(), scope);
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        for (rows, id) in collections.into_iter().zip(job.plan.sinks()) {
            let to_leader = job.to_leader();
            let by_row = Exchange::new(move |(row, _, _): &(R, T, Diff)| to_leader(row.hashed()));
            let output = Output { arity: job.plan.node(id).arity, updates: Rc::default() };
            inputs.push((builder.new_input(rows.inner, by_row), output.updates.clone()));
            outputs.push(output);
        }
        let address = builder.operator_info().address;
        builder.build(|_| {
            move |frontiers| {
                for (input, collected) in &mut inputs {
                    input.for_each(|_, updates: &mut Updates<T, R>| {
                        let updates = updates.drain(..).map(|(row, _, diff)| (row, diff));
                        collected.borrow_mut().extend(updates);
                    });
                }
                open.set(
                    frontiers
                        .iter()
                        .filter_map(|it| it.frontier().iter().map(T::epoch).min())
                        .min(),
                );
            }
        });
        Self { outputs, address }
    }

    pub(super) fn take(&self) -> Vec<Rows> {
        let take = |Output { arity, updates }: &Output<R>| {
            let mut updates = updates.take();
            consolidate(&mut updates);
            let mut rows = Rows::with_capacity(*arity, updates.len());
            updates.iter().for_each(|(row, diff)| rows.push(&row.cells()[..*arity], *diff > 0));
            rows
        };
        self.outputs.iter().map(take).collect()
    }
}
