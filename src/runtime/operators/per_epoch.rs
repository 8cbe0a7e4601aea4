//! Operators outside all loops, which see one epoch whole before the next.

use differential_dataflow::ExchangeData;
use differential_dataflow::consolidation::consolidate;
use foldhash::HashMap;

use super::gather::gather;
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
    B: Clone + Default + Extend<(D, Diff)> + 'static,
>(
    rows: Collection<'scope, T, D>,
    name: &str,
    route: impl Fn(&D) -> u64 + 'static,
    mut logic: impl FnMut(B, &mut dyn FnMut(R, Diff)) + 'static,
) -> Collection<'scope, T, R> {
    let add = |batch: &mut B, row, _, diff| batch.extend([(row, diff)]);
    Collection::new(gather(rows, name, route, B::default(), add, move |batch, time, give| {
        logic(batch, &mut |row, diff| give((row, time.clone(), diff)));
    }))
}

/// `updates` by their keys.
pub(super) fn by_group<D, R: Row>(updates: Vec<D>, key: impl Fn(&D) -> R) -> HashMap<R, Vec<D>> {
    let mut groups: HashMap<R, Vec<D>> = HashMap::default();
    updates.into_iter().for_each(|update| groups.entry(key(&update)).or_default().push(update));
    groups
}
