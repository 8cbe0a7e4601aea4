//! Joins and counts by `<` and its kin, over rows that are kept in order.

use std::ops::Range;

use differential_dataflow::Hashable;
use differential_dataflow::consolidation::consolidate;
use foldhash::HashMap;

use super::per_epoch::{by_group, each_epoch};
use super::sorted_rows::SortedRows;
use crate::ir::{Collation, RangeJoin, SortKey, Test};
use crate::model::{Label, Labels, Shrink, Value, is_decimal};
use crate::runtime::budget::Meter;
use crate::runtime::collation::passes_test;
use crate::runtime::job::Job;
use crate::runtime::row::Row;
use crate::runtime::timestamp::{Collection, Diff, Timestamp};
use crate::runtime::{EngineError, RowOrder};

/// A test may compare as numbers or as texts by what the two values are, which is no total order.
/// Within each of these lists it is one.
#[derive(Clone, Copy, PartialEq)]
enum List {
    NumbersBySize,
    NumbersByText,
    OtherTexts,
}

/// One side's rows of one key, in each list.
type Lists<R> = [SortedRows<R>; 3];

/// How one side's rows are kept.
struct SortedSide {
    column: usize,
    test: Test,
    /// One for each list.
    orders: [RowOrder; 3],
    labels: Labels,
}

impl SortedSide {
    fn new(column: usize, test: Test, labels: &Labels) -> Self {
        let order = |collation| {
            RowOrder::new(&[SortKey { column, collation, is_descending: false }], labels)
        };
        Self {
            column,
            test,
            orders: [Collation::Value, Collation::Text, Collation::Text].map(order),
            labels: labels.clone(),
        }
    }

    /// The lists in which a row with `value` is kept, and those in which it looks for matches.
    fn lists(&self, test: Test, value: Value) -> [&'static [List]; 2] {
        use List::{NumbersBySize, NumbersByText, OtherTexts};
        match (test, value.as_label().map(|label| self.labels.with_text(label, is_decimal))) {
            (_, None) | (Test::Number(_), Some(false)) => [&[], &[]],
            (Test::Number(_), _) => [&[NumbersBySize], &[NumbersBySize]],
            (Test::Order(_), Some(true)) => {
                [&[NumbersBySize, NumbersByText], &[NumbersBySize, OtherTexts]]
            }
            (_, Some(true)) => [&[NumbersByText], &[NumbersByText, OtherTexts]],
            (_, Some(false)) => [&[OtherTexts], &[NumbersByText, OtherTexts]],
        }
    }

    fn apply<R: Row>(&self, lists: &mut Lists<R>, updates: Vec<(R, Diff)>) {
        let mut shares: [Vec<_>; 3] = Default::default();
        for update in updates {
            let [kept_in, _] = self.lists(self.test, update.0.cells()[self.column]);
            kept_in.iter().for_each(|&list| shares[list as usize].push(update.clone()));
        }
        for ((rows, share), order) in lists.iter_mut().zip(shares).zip(&self.orders) {
            rows.apply(share, order);
        }
    }

    /// For each list, the ranks of at least the rows to which each value stands as its test says.
    /// With one bound they are exactly those.
    fn ranges<R: Row>(&self, lists: &Lists<R>, bounds: &[(Value, Test)]) -> [Range<usize>; 3] {
        let mut ranges = [0..0, 0..0, 0..0];
        for (at, &(value, test)) in bounds.iter().enumerate() {
            let (Some(wanted), [_, searched]) = (test.as_ordering(), self.lists(test, value))
            else {
                continue;
            };
            for &list in searched {
                let (rows, order, range) = (
                    &lists[list as usize],
                    &self.orders[list as usize],
                    &mut ranges[list as usize],
                );
                if at == 0 {
                    *range = 0..rows.len();
                }
                if range.start >= range.end {
                    continue;
                }
                let prefix = order.prefix(R::build(self.column + 1, |_| value).cells());
                let holds = |(theirs, row): &(u64, R)| {
                    wanted.holds(
                        prefix
                            .cmp(theirs)
                            .then_with(|| order.compare_first(value, row.cells()[self.column])),
                    )
                };
                match wanted.holds(std::cmp::Ordering::Greater) {
                    true => range.end = range.end.min(rows.rank(holds)),
                    false => range.start = range.start.max(rows.rank(|row| !holds(row))),
                }
            }
        }
        ranges
    }
}

/// Shows `logic` the kept rows of both sides and the updates of each, for each key with any.
fn each_key<'scope, T: Timestamp, R: Row>(
    [left, right]: [Collection<'scope, T, R>; 2],
    width: usize,
    job: &Job,
    mut logic: impl FnMut(&mut [Lists<R>; 2], [Vec<(R, Diff)>; 2], &mut dyn FnMut(R, Diff)) + 'static,
) -> Collection<'scope, T, R> {
    let (key, to_leader) = (move |row: &R| R::of(&row.cells()[..width]), job.to_leader());
    let both = left.map(|row| (false, row)).concat(right.map(|row| (true, row)));
    let (mut kept, is_live) = (HashMap::<R, [Lists<R>; 2]>::default(), job.settings.is_live());
    each_epoch(
        both,
        "Range",
        move |(_, row)| to_leader(key(row).hashed()),
        move |updates, give| {
            for (key, updates) in by_group(updates, |((_, row), _)| key(row)) {
                let (mut lists, mut sides) =
                    (kept.remove(&key).unwrap_or_default(), [Vec::new(), Vec::new()]);
                updates.into_iter().for_each(|((is_right, row), diff)| {
                    sides[usize::from(is_right)].push((row, diff))
                });
                logic(&mut lists, sides, give);
                kept.extend(
                    (is_live && lists.iter().flatten().any(|rows| rows.len() > 0))
                        .then_some((key, lists)),
                );
            }
            kept.shrink_if_sparse();
        },
    )
}

fn sides(range: &RangeJoin, labels: &Labels) -> [SortedSide; 2] {
    let (column, test) = range.bounds[0];
    [column, range.bounded].map(|column| SortedSide::new(column, test, labels))
}

pub(crate) fn range_join<'scope, T: Timestamp, R: Row>(
    inputs: [Collection<'scope, T, R>; 2],
    range: &RangeJoin,
    job: &Job,
) -> Collection<'scope, T, R> {
    let ([ours, theirs], mut meter) =
        (sides(range, &job.constants.labels), Meter::new(&job.budget));
    let RangeJoin { key, bounds, bounded, .. } = range.clone();
    let [width, their_width] = [range.left, range.right].map(|input| job.plan.node(input).arity);
    let is_live = job.settings.is_live();
    each_key(inputs, key, job, move |[left, right], [left_updates, right_updates], give| {
        let mut pair = |one: &R, other: &R, diff| {
            let (one, other) = (one.cells(), other.cells());
            let passes = |&(column, test): &(usize, Test)| {
                passes_test(test, one[column], other[bounded], &ours.labels)
            };
            if bounds.len() == 1 || bounds.iter().all(passes) {
                meter.count_row();
                give(
                    R::build(width + their_width - key, |at| {
                        if at < width { one[at] } else { other[at - width + key] }
                    }),
                    diff,
                );
            }
            !meter.is_stopped()
        };
        for (row, diff) in &right_updates {
            let ranges = ours.ranges(left, &[(row.cells()[bounded], bounds[0].1.flipped())]);
            left.iter()
                .zip(ranges)
                .flat_map(|(rows, ranks)| rows.range(ranks))
                .all(|one| pair(one, row, *diff));
        }
        theirs.apply(right, right_updates);
        for (row, diff) in &left_updates {
            let values: Vec<_> =
                bounds.iter().map(|&(column, test)| (row.cells()[column], test)).collect();
            let ranges = theirs.ranges(right, &values);
            right
                .iter()
                .zip(ranges)
                .flat_map(|(rows, ranks)| rows.range(ranks))
                .all(|other| pair(row, other, *diff));
        }
        ours.apply(left, if is_live { left_updates } else { Vec::new() });
    })
}

pub(crate) fn range_count<'scope, T: Timestamp, R: Row>(
    inputs: [Collection<'scope, T, R>; 2],
    range: &RangeJoin,
    job: &Job,
) -> Collection<'scope, T, R> {
    let ([ours, theirs], budget) = (sides(range, &job.constants.labels), job.budget.clone());
    let ((column, test), width) = (range.bounds[0], job.plan.node(range.left).arity);
    each_key(inputs, range.key, job, move |[left, right], [left_updates, right_updates], give| {
        // Where along each list of the left side the counts change, and by how much.
        let mut steps: [Vec<(usize, Diff)>; 3] = Default::default();
        for (row, diff) in &right_updates {
            let ranges = ours.ranges(left, &[(row.cells()[theirs.column], test.flipped())]);
            for (steps, ranks) in
                steps.iter_mut().zip(ranges).filter(|(_, ranks)| !ranks.is_empty())
            {
                steps.extend([(ranks.start, *diff), (ranks.end, -diff)]);
            }
        }
        theirs.apply(right, right_updates);
        let mut changes = Vec::new();
        let mut report = |row: &R, ago: Diff, diff: Diff| {
            let matches: usize = theirs
                .ranges(right, &[(row.cells()[column], test)])
                .into_iter()
                .map(|it| it.len())
                .sum();
            match u32::try_from(matches as Diff - ago).ok().and_then(Label::numeral) {
                Some(count) if count.as_numeral() == Some(0) => {}
                Some(count) => changes.push((row.with(width, count.into()), diff)),
                None => budget.fail(EngineError::CountOverflow),
            }
        };
        for (rows, mut steps) in left.iter().zip(steps) {
            consolidate(&mut steps);
            let mut growth = 0;
            for pair in steps.windows(2) {
                growth += pair[0].1;
                for row in rows.range(pair[0].0..pair[1].0).take_while(|_| growth != 0) {
                    report(row, growth, -1);
                    report(row, 0, 1);
                }
            }
        }
        left_updates.iter().for_each(|(row, diff)| report(row, 0, *diff));
        ours.apply(left, left_updates);
        consolidate(&mut changes);
        changes.into_iter().for_each(|(row, diff)| give(row, diff));
    })
}
