//! Operators outside all loops, which see one epoch whole before the next.

use differential_dataflow::ExchangeData;
use differential_dataflow::consolidation::consolidate;
use foldhash::HashMap;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::{Capability, Operator};

use crate::runtime::row::Row;
use crate::runtime::timestamp::{Collection, Diff, Timestamp};

/// Shows `logic` the net updates of each epoch, and a way to give its own. `route` picks workers.
pub(super) fn each_epoch<'scope, T: Timestamp, D: ExchangeData, R: Row>(
    rows: Collection<'scope, T, D>,
    name: &str,
    route: impl Fn(&D) -> u64 + 'static,
    mut logic: impl FnMut(Vec<(D, Diff)>, &mut dyn FnMut(R, Diff)) + 'static,
) -> Collection<'scope, T, R> {
    each_epoch_unsorted(rows, name, route, move |mut batch: Vec<_>, give| {
        consolidate(&mut batch);
        logic(batch, give)
    })
}

/// Likewise, but the updates are put into a `B` as they come, and some may cancel.
pub(super) fn each_epoch_unsorted<
    'scope,
    T: Timestamp,
    D: ExchangeData,
    R: Row,
    B: Default + Extend<(D, Diff)> + 'static,
>(
    rows: Collection<'scope, T, D>,
    name: &str,
    route: impl Fn(&D) -> u64 + 'static,
    mut logic: impl FnMut(B, &mut dyn FnMut(R, Diff)) + 'static,
) -> Collection<'scope, T, R> {
    let route = Exchange::new(move |(row, _, _): &(D, T, Diff)| route(row));
    Collection::new(rows.inner.unary_frontier(route, name, |_, _| {
        let (mut epoch, mut batch) = (None::<Capability<T>>, B::default());
        move |(input, frontier), output| {
            input.for_each(|stamp, updates: &mut Vec<(D, T, Diff)>| {
                if let Some((_, time, _)) = updates.first() {
                    epoch.get_or_insert_with(|| stamp.delayed(time, 0));
                }
                batch.extend(updates.drain(..).map(|(row, _, diff)| (row, diff)));
            });
            let Some(epoch) = epoch.take_if(|epoch| !frontier.less_equal(epoch.time())) else {
                return;
            };
            let mut session = output.session(&epoch);
            logic(std::mem::take(&mut batch), &mut |row, diff| {
                session.give((row, epoch.time().clone(), diff))
            });
        }
    }))
}

/// `updates` by their keys.
pub(super) fn by_group<D, R: Row>(updates: Vec<D>, key: impl Fn(&D) -> R) -> HashMap<R, Vec<D>> {
    let mut groups: HashMap<R, Vec<D>> = HashMap::default();
    updates.into_iter().for_each(|update| groups.entry(key(&update)).or_default().push(update));
    groups
}
