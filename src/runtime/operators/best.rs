//! The first row of each group inside a loop, for times in a total order.

use differential_dataflow::Hashable;

use super::gather::gather;
use super::runs::{RunBuilder, Runs, Slice};
use crate::model::Value;
use crate::runtime::RowOrder;
use crate::runtime::row::Row;
use crate::runtime::timestamp::{Collection, Diff, Timestamp};

/// As with `distinct`, a change in one round also corrects at once what the group does in later
/// ones. `route` picks a worker by the hash of the group.
pub(super) fn best_in_order<'scope, T: Timestamp, R: Row>(
    rows: Collection<'scope, T, R>,
    [group, arity]: [usize; 2],
    order: RowOrder,
    route: impl Fn(u64) -> u64 + 'static,
) -> Collection<'scope, T, R> {
    let (mut all, mut rounds) = (Runs::new(), Vec::new());
    Collection::new(gather(
        rows,
        "Best",
        move |row| route(R::of(&row.cells()[..group]).hashed()),
        RunBuilder::new(arity + 1),
        move |builder, row, round, diff| {
            builder.push(row.cells()[..arity].iter().copied().chain([Value(round)]), diff)
        },
        move |builder, time, give| {
            let (change, before) = (builder.finish(), all.clone());
            all.add(change.clone());
            let (mut ahead, mut cursors) = (change.rows(), [before.cursor(), all.cursor()]);
            while ahead.len() > 0 {
                let key = &ahead.row(0)[..group];
                ahead.take_group(key);
                let histories = cursors.each_mut().map(|cursor| cursor.group(key));
                let later = histories[0].iter().map(|(row, _)| row[arity].0);
                rounds.clear();
                rounds.extend(later.filter(|&round| round > time.round()).chain([time.round()]));
                rounds.sort_unstable();
                rounds.dedup();
                let mut given = [None; 2];
                for &round in &rounds {
                    let [old, new] = histories.map(|history| best_at(history, round, &order));
                    let due = if old == new { [None; 2] } else { [old, new] };
                    for ((given, due), sign) in given.into_iter().zip(due).zip([-1, 1]) {
                        let changes =
                            [(given, -sign), (due, sign)].into_iter().filter(|_| given != due);
                        for (row, diff) in changes {
                            row.into_iter()
                                .for_each(|row| give((R::of(row), time.in_round(round), diff)));
                        }
                    }
                    given = due;
                }
            }
        },
    ))
}

/// The first of the rows that are there in `round`. Their cells settle a tie.
fn best_at<'a>(history: Slice<'a>, round: u32, order: &RowOrder) -> Option<&'a [Value]> {
    let (mut best, mut count) = (None, 0 as Diff);
    let mut updates =
        history.iter().map(|(row, diff)| (row.split_at(row.len() - 1), diff)).peekable();
    while let Some(((row, then), diff)) = updates.next() {
        count += if then[0].0 <= round { diff } else { 0 };
        let is_last = updates.peek().is_none_or(|((next, _), _)| *next != row);
        if is_last
            && std::mem::take(&mut count) > 0
            && best.is_none_or(|best| order.compare(row, best).is_lt())
        {
            best = Some(row);
        }
    }
    best
}
