//! Operators over groups of rows. Sums ride in the diff, so a huge group costs no more to change.

use std::num::Wrapping;

use differential_dataflow::{ExchangeData, Hashable, VecCollection};
use siphasher::sip128::SipHasher13;
use timely::dataflow::operators::vec::Map;

use super::gather::gather;
use super::runs::{RunBuilder, Runs, Weight};
use super::traces;
use crate::bisim::HashKey;
use crate::model::{Label, Value};
use crate::runtime::EngineError;
use crate::runtime::budget::Budget;
use crate::runtime::row::Row;
use crate::runtime::timestamp::{Collection, Diff, Timestamp};

/// For loops that nest.
pub(crate) fn distinct<'scope, T: Timestamp, R: Row>(
    rows: Collection<'scope, T, R>,
) -> Collection<'scope, T, R> {
    traces::distinct(rows)
}

/// For times in a total order. A change in one round also corrects at once what the row does in
/// later ones. If it changes there again the corrections cancel, before any reader's turn has come.
pub(crate) fn distinct_in_order<'scope, T: Timestamp, R: Row>(
    rows: Collection<'scope, T, R>,
    arity: usize,
    is_in_loop: bool,
) -> Collection<'scope, T, R> {
    let mut all = Runs::new();
    Collection::new(gather(
        rows,
        "Distinct",
        |row| row.hashed(),
        RunBuilder::new(arity + usize::from(is_in_loop)),
        move |builder, row, round, diff| {
            let cells = row.cells()[..arity].iter().copied();
            builder.push(cells.chain(is_in_loop.then_some(Value(round))), diff)
        },
        move |builder, time, give| {
            let (change, mut cursor) = (builder.finish(), all.cursor());
            for (row, diff) in change.rows().iter() {
                let (row, now) = (&row[..arity], time.round());
                let history = cursor.group(row).iter();
                let mut history = history
                    .map(|(row, diff)| (row.get(arity).map_or(0, |it| it.0), diff))
                    .peekable();
                let (mut count, mut given, mut next) = (0, 0, Some(now));
                while let Some(round) = next {
                    while let Some((_, more)) = history.next_if(|&(then, _)| then <= round) {
                        count += more;
                    }
                    let due = Diff::from(count + diff != 0) - Diff::from(count != 0);
                    if due != given {
                        give((R::of(row), time.in_round(round), due - given));
                    }
                    (given, next) = (due, history.peek().map(|&(round, _)| round));
                }
            }
            all.add(change);
        },
    ))
}

/// The first `group` cells of the rows, which lie `depth` loops deep, and how many have them, as a
/// label.
pub(crate) fn count<'scope, T: Timestamp, R: Row>(
    rows: Collection<'scope, T, R>,
    group: usize,
    depth: usize,
    budget: Budget,
) -> Collection<'scope, T, R> {
    let keys = rows.map(move |row| R::of(&row.cells()[..group]));
    let counts = if depth == 0 { sums_outside_loops(keys, group) } else { keys.count_core() };
    counts.flat_map(move |(key, count)| {
        let label = u32::try_from(count).ok().and_then(Label::numeral);
        if label.is_none() {
            budget.fail(EngineError::CountOverflow);
        }
        Some(key.with(group, label?.into()))
    })
}

/// From distinct rows `(Set, Label, Key)`, a 128-bit hash of each set's pairs, and `(Set)`.
pub(crate) fn signatures<'scope, T: Timestamp, R: Row>(
    pairs: Collection<'scope, T, R>,
    key: HashKey,
) -> Collection<'scope, T, (R, R)> {
    weighted_by_hash(pairs, key).count_core().map(hash_first)
}

pub(crate) fn signatures_outside_loops<'scope, T: Timestamp, R: Row>(
    pairs: Collection<'scope, T, R>,
    key: HashKey,
) -> Collection<'scope, T, (R, R)> {
    sums_outside_loops(weighted_by_hash(pairs, key), 1).map(hash_first)
}

fn weighted_by_hash<'scope, T: Timestamp, R: Row>(
    pairs: Collection<'scope, T, R>,
    key: HashKey,
) -> VecCollection<'scope, T, R, Wrapping<i128>> {
    let hasher = SipHasher13::new_with_keys(key.0, key.1);
    VecCollection::new(pairs.inner.map(move |(row, time, diff)| {
        let cells = row.cells();
        let pair = u64::from(cells[1].0) << 32 | u64::from(cells[2].0);
        let hash = hasher.hash(&pair.to_le_bytes()).as_u128() as i128;
        (R::of(&cells[..1]), time, Wrapping(hash) * Wrapping(i128::from(diff)))
    }))
}

fn hash_first<R: Row>((set, hash): (R, Wrapping<i128>)) -> (R, R) {
    (R::build(4, |word| Value((hash.0 >> (32 * word)) as u32)), set)
}

/// Each row with the sum of its weights, unless that is zero.
fn sums_outside_loops<'scope, T: Timestamp, R: Row, W: Weight + ExchangeData>(
    rows: VecCollection<'scope, T, R, W>,
    arity: usize,
) -> Collection<'scope, T, (R, W)> {
    let mut all = Runs::new();
    Collection::new(gather(
        rows,
        "Sums",
        |row| row.hashed(),
        RunBuilder::new(arity),
        move |builder, row, _, weight| builder.push(row.cells()[..arity].iter().copied(), weight),
        move |builder, time, give| {
            let (change, mut cursor) = (builder.finish(), all.cursor());
            for (row, mut after) in change.rows().iter() {
                let before = cursor.group(row).iter().next().map_or(W::zero(), |(_, sum)| sum);
                after.plus_equals(&before);
                for (sum, diff) in [(before, -1), (after, 1)] {
                    if !sum.is_zero() {
                        give(((R::of(row), sum), time.clone(), diff));
                    }
                }
            }
            all.add(change);
        },
    ))
}
