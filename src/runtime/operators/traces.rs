//! Differential's indexes and `distinct`, for loops that nest, in forms that keep no room for rows
//! that have gone.

use differential_dataflow::Hashable;
use differential_dataflow::operators::arrange::arrangement::arrange_core;
use differential_dataflow::operators::arrange::{Arranged, TraceAgent};
use differential_dataflow::operators::cursor::reduce::CursorTactic;
use differential_dataflow::operators::reduce::{ReduceTactic, reduce_with_tactic};
use differential_dataflow::trace::Span;
use differential_dataflow::trace::implementations::spine_fueled::Spine;
use differential_dataflow::trace::implementations::{KeyBatcher, KeyBuilder, ValBatcher};
use timely::dataflow::channels::pact::Exchange;
use timely::progress::Antichain;

use super::fitted::{Fitted, KeyBatch, ValBatch};
use crate::runtime::row::Row;
use crate::runtime::timestamp::{Collection, Diff, Timestamp, Updates};

pub(super) type IndexBatch<T, R> = Fitted<ValBatch<T, R>>;

pub(crate) type Arrangement<'scope, T, R> = Arranged<'scope, TraceAgent<Spine<IndexBatch<T, R>>>>;

type RowBatch<T, R> = Fitted<KeyBatch<T, R>>;

type ArrangedRows<'scope, T, R> = Arranged<'scope, TraceAgent<Spine<RowBatch<T, R>>>>;

/// Indexes pairs by their first row. `route` picks a worker by its hash.
pub(crate) fn arrange<'scope, T: Timestamp, R: Row>(
    pairs: Collection<'scope, T, (R, R)>,
    route: impl Fn(u64) -> u64 + 'static,
) -> Arrangement<'scope, T, R> {
    let by_key = Exchange::new(move |((key, _), _, _): &((R, R), T, Diff)| route(key.hashed()));
    arrange_core(pairs.inner, by_key, "Arrange", ValBatcher::<R, R, T, Diff>::new)
}

pub(super) fn distinct<'scope, T: Timestamp, R: Row>(
    rows: Collection<'scope, T, R>,
) -> Collection<'scope, T, R> {
    let by_row = Exchange::new(|((row, ()), _, _): &((R, ()), T, Diff)| row.hashed());
    let rows = rows.map(|row| (row, ())).inner;
    let counts: ArrangedRows<T, R> =
        arrange_core(rows, by_row, "Arrange", KeyBatcher::<R, T, Diff>::new);
    let new = || {
        CursorTactic::<RowBatch<T, R>, RowBatch<T, R>, KeyBuilder<R, T, Diff>, _, _>::new(
            |_: &R, count: &[(&(), Diff)], given: &mut Vec<_>, change: &mut Vec<_>| {
                correct_presence(count, given, change)
            },
            fill_batch::<T, R>,
        )
    };
    let present: ArrangedRows<T, R> =
        reduce_with_tactic(counts, "Distinct", Renewed { tactic: new(), new });
    present.as_collection(|row, ()| row.clone())
}

fn correct_presence(count: &[(&(), Diff)], given: &[((), Diff)], change: &mut Vec<((), Diff)>) {
    let given: Diff = given.iter().map(|((), diff)| diff).sum();
    let missing = Diff::from(!count.is_empty()) - given;
    change.extend((missing != 0).then_some(((), missing)));
}

fn fill_batch<T, R: Clone>(batch: &mut Updates<T, (R, ())>, row: &R, updates: &mut Updates<T, ()>) {
    batch.clear();
    batch.extend(updates.drain(..).map(|((), time, diff)| ((row.clone(), ()), time, diff)));
}

/// A tactic lists the keys that it must look at in later rounds, and keeps the room of the longest
/// list. This one is replaced whenever it has none.
struct Renewed<Tactic, New> {
    tactic: Tactic,
    new: New,
}

impl<T, B, Tactic: ReduceTactic<T, B, B>, New: Fn() -> Tactic> ReduceTactic<T, B, B>
    for Renewed<Tactic, New>
{
    fn retire(
        &mut self,
        source: Vec<B>,
        output: Vec<B>,
        input: Vec<B>,
        lower: &Antichain<T>,
        upper: &Antichain<T>,
        held: &Antichain<T>,
    ) -> (Option<Span<T, B>>, Antichain<T>) {
        let (span, pending) = self.tactic.retire(source, output, input, lower, upper, held);
        if pending.is_empty() {
            self.tactic = (self.new)();
        }
        (span, pending)
    }
}
