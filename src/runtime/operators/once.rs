//! Operators for a run that has one epoch. Where rows are only ever added, nothing has to be
//! sorted, kept by time or waited for, and hash tables do.

use std::collections::VecDeque;
use std::ops::Range;

use differential_dataflow::Hashable;
use foldhash::{HashMap, HashSet};
use timely::container::CapacityContainerBuilder;
use timely::dataflow::channels::pact::{Exchange, Pipeline};
use timely::dataflow::operators::generic::OutputBuilderSession;
use timely::dataflow::operators::{CapabilitySet, Operator};
use timely::scheduling::Activator;

use crate::runtime::row::Row;
use crate::runtime::timestamp::{Collection, Diff, Timestamp, Updates};

/// Lets each row through the first time that it comes. Rows must never be taken back.
pub(crate) fn distinct<'scope, T: Timestamp, R: Row>(
    rows: Collection<'scope, T, R>,
    arity: usize,
) -> Collection<'scope, T, R> {
    let by_row = Exchange::new(|(row, _, _): &(R, T, Diff)| row.hashed());
    Collection::new(rows.inner.unary_frontier(by_row, "DistinctOnce", |_, _| {
        let mut seen: (HashSet<u64>, HashSet<R>) = Default::default();
        move |(input, frontier), output| {
            input.for_each(|stamp, updates: &mut Updates<T, R>| {
                updates.retain_mut(|(row, _, diff)| {
                    *diff = 1;
                    match row.cells()[..arity] {
                        [only] => seen.0.insert(only.0.into()),
                        [first, second] => {
                            seen.0.insert(u64::from(first.0) << 32 | u64::from(second.0))
                        }
                        _ => seen.1.insert(row.clone()),
                    }
                });
                output.session(&stamp).give_iterator(updates.drain(..));
            });
            if frontier.is_empty() {
                seen = Default::default();
            }
        }
    }))
}

/// Input that waits its turn, so that what it expands to is consumed before more is made.
struct Backlog<T: Timestamp, D> {
    batches: VecDeque<(CapabilitySet<T>, Updates<T, D>)>,
    activator: Activator,
}

impl<T: Timestamp, D> Backlog<T, D> {
    fn work_off<R: Row>(
        &mut self,
        output: &mut OutputBuilderSession<'_, T, CapacityContainerBuilder<Updates<T, R>>>,
        mut expand: impl FnMut(&D, &mut Vec<R>),
    ) {
        const ROWS_PER_TURN: usize = 1 << 16;
        let (mut made, mut rows) = (0, Vec::new());
        while made < ROWS_PER_TURN {
            let Some((times, updates)) = self.batches.pop_front() else { return };
            let mut session = output.session(&times);
            for (data, time, diff) in &updates {
                expand(data, &mut rows);
                made += rows.len();
                session.give_iterator(rows.drain(..).map(|row| (row, time.clone(), *diff)));
            }
        }
        self.activator.activate();
    }
}

/// Replaces each row by those that `expand` adds to a list.
pub(super) fn expand<'scope, T: Timestamp, R: Row>(
    rows: Collection<'scope, T, R>,
    mut expand: impl FnMut(&R, &mut Vec<R>) + 'static,
) -> Collection<'scope, T, R> {
    let scope = rows.scope();
    Collection::new(rows.inner.unary(Pipeline, "Expand", |_, info| {
        let mut backlog =
            Backlog { batches: VecDeque::new(), activator: scope.activator_for(info.address) };
        move |input, output| {
            input.for_each(|stamp, updates| {
                backlog.batches.push_back((stamp.retain_stamp(0), std::mem::take(updates)))
            });
            backlog.work_off(output, &mut expand);
        }
    }))
}

/// Rows grouped by key.
struct Groups<R> {
    ranges: HashMap<R, Range<u32>>,
    rests: Vec<R>,
}

impl<R: Row> Groups<R> {
    fn new(rows: Vec<(R, R)>) -> Self {
        let mut ranges: HashMap<R, Range<u32>> = HashMap::default();
        rows.iter().for_each(|(key, _)| ranges.entry(key.clone()).or_default().end += 1);
        let mut start = 0;
        for range in ranges.values_mut() {
            (*range, start) = (start..start, start + range.end);
        }
        let mut rests = vec![R::default(); rows.len()];
        for (key, rest) in rows {
            let range = ranges.entry(key).or_default();
            rests[range.end as usize] = rest;
            range.end += 1;
        }
        Self { ranges, rests }
    }

    #[inline]
    fn get(&self, key: &R) -> &[R] {
        self.ranges
            .get(key)
            .map_or(&[], |range| &self.rests[range.start as usize..range.end as usize])
    }
}

/// What [`probe`] shows its logic.
pub(super) struct Match<'a, R> {
    pub(super) key: &'a R,
    pub(super) rest: &'a R,
    /// The rests of the other side's rows with this key.
    pub(super) others: &'a [R],
    /// Whether `rest` is of the fixed side, and `others` of the streamed one.
    pub(super) is_swapped: bool,
}

/// Looks each row of `streamed` up in `fixed`, which lies outside all loops. If `may_swap`, so
/// does `streamed`, and the table is built of whichever is smaller.
pub(super) fn probe<'scope, T: Timestamp, R: Row>(
    streamed: Collection<'scope, T, (R, R)>,
    fixed: Collection<'scope, T, (R, R)>,
    may_swap: bool,
    mut logic: impl FnMut(Match<R>, &mut Vec<R>) + 'static,
) -> Collection<'scope, T, R> {
    const BATCH: usize = 1 << 10;
    let scope = streamed.scope();
    let by_key = || Exchange::new(|((key, _), _, _): &((R, R), T, Diff)| key.hashed());
    Collection::new(streamed.inner.binary_frontier(
        fixed.inner,
        by_key(),
        by_key(),
        "Probe",
        |_, info| {
            let mut backlog =
                Backlog { batches: VecDeque::new(), activator: scope.activator_for(info.address) };
            let (mut gathered, mut groups, mut is_swapped) = (Vec::new(), None, false);
            move |(streamed, streamed_frontier), (fixed, fixed_frontier), output| {
                streamed.for_each(|stamp, updates| {
                    backlog.batches.push_back((stamp.retain_stamp(0), std::mem::take(updates)))
                });
                fixed.for_each(|_, updates: &mut Updates<T, (R, R)>| {
                    gathered.extend(updates.drain(..).map(|(row, _, _)| row))
                });
                if !fixed_frontier.is_empty() || may_swap && !streamed_frontier.is_empty() {
                    return;
                }
                let table: &Groups<R> = groups.get_or_insert_with(|| {
                    let waiting: usize =
                        backlog.batches.iter().map(|(_, updates)| updates.len()).sum();
                    is_swapped = may_swap && waiting < gathered.len();
                    if !is_swapped {
                        return Groups::new(std::mem::take(&mut gathered));
                    }
                    let (times, batches): (Vec<_>, Vec<_>) = backlog.batches.drain(..).unzip();
                    for rows in std::mem::take(&mut gathered).chunks(BATCH) {
                        let updates =
                            || rows.iter().map(|row| (row.clone(), T::minimum(), 1)).collect();
                        backlog
                            .batches
                            .extend(times.first().map(|times| (times.clone(), updates())));
                    }
                    Groups::new(batches.into_iter().flatten().map(|(row, _, _)| row).collect())
                });
                backlog.work_off(output, |(key, rest), rows| {
                    logic(Match { key, rest, others: table.get(key), is_swapped }, rows)
                });
                if streamed_frontier.is_empty() && backlog.batches.is_empty() {
                    groups = None;
                }
            }
        },
    ))
}
