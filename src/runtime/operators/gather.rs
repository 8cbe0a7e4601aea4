//! The frame of operators that see the updates of each time whole, one time after another. That
//! needs times in a total order: those outside loops, or those of a plan whose loops do not nest.

use std::collections::BTreeMap;

use differential_dataflow::{ExchangeData, VecCollection};
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::Capability;
use timely::dataflow::operators::generic::OutputBuilder;
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;
use timely::progress::operate::FrontierInterest;

use crate::runtime::timestamp::Timestamp;

/// Has `add` put each update into the batch of its round, which starts as `empty`. Once that is
/// complete, `finish` gives what follows at its time or later. `route` picks workers.
///
/// The operator is not run in an epoch that brings it nothing.
pub(super) fn gather<'scope, T, D, W, B, O>(
    updates: VecCollection<'scope, T, D, W>,
    name: &str,
    route: impl Fn(&D) -> u64 + 'static,
    empty: B,
    add: impl Fn(&mut B, D, u32, W) + 'static,
    mut finish: impl FnMut(B, &T, &mut dyn FnMut(O)) + 'static,
) -> Stream<'scope, T, Vec<O>>
where
    T: Timestamp,
    D: ExchangeData,
    W: ExchangeData,
    B: Clone + 'static,
    O: Clone + 'static,
{
    let mut builder = OperatorBuilder::new(name.to_owned(), updates.inner.scope());
    let route = Exchange::new(move |(row, _, _): &(D, T, W)| route(row));
    let mut input = builder.new_input(updates.inner, route);
    builder.set_notify_for(0, FrontierInterest::IfCapability);
    let (output, stream) = builder.new_output::<Vec<O>>();
    let mut output = OutputBuilder::from(output);
    // All are of one epoch, since an epoch starts only when the one before is complete.
    let (mut batches, mut earliest) = (BTreeMap::new(), None::<Capability<T>>);
    builder.build(|_| {
        move |frontiers| {
            input.for_each(|stamp, updates: &mut Vec<(D, T, W)>| {
                let mut updates = updates.drain(..).peekable();
                while let Some((_, time, _)) = updates.peek() {
                    let round = time.round();
                    if earliest.as_ref().is_none_or(|held| round < held.time().round()) {
                        earliest = Some(stamp.delayed(time, 0));
                    }
                    let batch = batches.entry(round).or_insert_with(|| empty.clone());
                    while let Some((row, _, weight)) = updates.next_if(|it| it.1.round() == round) {
                        add(batch, row, round, weight);
                    }
                }
            });
            while let Some(held) = earliest.take_if(|held| !frontiers[0].less_equal(held.time())) {
                let (_, batch) = batches.pop_first().expect("a time is held for its batch");
                let mut output = output.activate();
                let mut session = output.session(&held);
                finish(batch, held.time(), &mut |item| session.give(item));
                let next = batches.keys().next();
                earliest = next.map(|&round| held.delayed(&held.time().in_round(round)));
            }
        }
    });
    stream
}
