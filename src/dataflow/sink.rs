//! Where the outputs of a dataflow end.

use std::cell::RefCell;
use std::rc::Rc;

use differential_dataflow::Hashable;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::{Operator, Probe};
use timely::dataflow::{ProbeHandle, Stream};

use super::clock::Clock;
use super::row::Row;
use super::{Collection, Diff};

pub(super) type Collected<R> = Rc<RefCell<Vec<(R, Diff)>>>;

/// Gathers the updates of `rows`. Those of one row meet at one worker, where they can cancel.
pub(super) fn collect<T: Clock, R: Row>(
    rows: Collection<'_, T, R>,
    collected: Collected<R>,
    probe: &ProbeHandle<T>,
) {
    let by_row = Exchange::new(|(row, _, _): &(R, T, Diff)| row.hashed());
    let progress: Stream<'_, T, Vec<()>> =
        rows.inner.unary::<timely::container::CapacityContainerBuilder<_>, _, _, _>(
            by_row,
            "Collect",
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
    progress.probe_with(probe);
}
