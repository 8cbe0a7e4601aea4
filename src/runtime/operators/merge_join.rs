//! Indexes and joins for times in a total order. Neither is run in an epoch that brings it no
//! rows.

use std::collections::VecDeque;
use std::rc::Rc;

use differential_dataflow::Hashable;
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::{CapabilitySet, Operator};

use super::Combiner;
use super::gather::gather;
use super::runs::{Run, RunBuilder, Runs, Slice};
use crate::ir::Index;
use crate::model::Value;
use crate::runtime::row::Row;
use crate::runtime::strategy::Side;
use crate::runtime::timestamp::{Collection, Diff, Timestamp};

/// After so many pairs a join lets its readers consume them.
const PAIRS_PER_TURN: usize = 1 << 16;

/// An index after a time that has changed it. Each row has its key first, and inside a loop its
/// round last.
#[derive(Clone)]
pub(crate) struct IndexVersion<T> {
    time: T,
    change: Rc<Run>,
    rows: Runs,
}

pub(crate) type SortedIndex<'scope, T> = Stream<'scope, T, Vec<IndexVersion<T>>>;

pub(crate) fn sorted_index<'scope, T: Timestamp, R: Row>(
    rows: Collection<'scope, T, R>,
    index: &Index,
    is_in_loop: bool,
) -> SortedIndex<'scope, T> {
    let (key, columns) = (index.key.clone(), [&index.key[..], &index.rest].concat());
    let mut all = Runs::new();
    gather(
        rows,
        "Index",
        move |row| row.pick(&key).hashed(),
        RunBuilder::new(columns.len() + usize::from(is_in_loop)),
        move |builder, row, round, diff| {
            let cells = columns.iter().map(|&at| row.cells()[at]);
            builder.push(cells.chain(is_in_loop.then_some(Value(round))), diff)
        },
        move |builder, time, give| {
            let change = builder.finish();
            if change.len() > 0 {
                all.add(change.clone());
                give(IndexVersion { time: time.clone(), change, rows: all.clone() });
            }
        },
    )
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pairing {
    Matches,
    /// The left rows that have no match. The right ones are only keys, and do not repeat.
    Unmatched,
}

/// Each change of one side meets the other side as it has been seen so far, so any two changes
/// meet once, whichever comes first.
pub(crate) fn merge_join<'scope, T: Timestamp, R: Row>(
    [left, right]: [SortedIndex<'scope, T>; 2],
    pairing: Pairing,
    mut combiner: Combiner,
) -> Collection<'scope, T, R> {
    let scope = left.scope();
    Collection::new(left.binary(right, Pipeline, Pipeline, "MergeJoin", |_, info| {
        let activator = scope.activator_for(info.address);
        let (mut seen, mut pending) = ([Runs::new(), Runs::new()], VecDeque::new());
        move |left, right, output| {
            // With the right side first, an antijoin takes back fewer of its rows.
            for (input, own, side) in [(right, 1, Side::Left), (left, 0, Side::Right)] {
                input.for_each(|stamp, versions: &mut Vec<IndexVersion<T>>| {
                    for IndexVersion { time, change, rows } in versions.drain(..) {
                        seen[own] = rows;
                        let other = seen[1 - own].clone();
                        if !other.is_empty() || (pairing, side) == (Pairing::Unmatched, Side::Right)
                        {
                            let matching = Matching { time, change, done: 0, other, side, pairing };
                            pending.push_back((stamp.retain_stamp(0), matching));
                        }
                    }
                });
            }
            while let Some((times, matching)) = pending.front_mut() {
                let mut session = output.session::<CapabilitySet<T>>(times);
                if !matching.advance(&mut combiner, |update| session.give(update)) {
                    return activator.activate();
                }
                drop(session);
                pending.pop_front();
            }
        }
    }))
}

/// A change that is being matched.
struct Matching<T> {
    time: T,
    change: Rc<Run>,
    /// How many of its rows have been.
    done: usize,
    other: Runs,
    /// That of `other`.
    side: Side,
    pairing: Pairing,
}

impl<T: Timestamp> Matching<T> {
    /// Takes one turn, and tells whether it was the last.
    fn advance<R: Row>(
        &mut self,
        combiner: &mut Combiner,
        mut give: impl FnMut((R, T, Diff)),
    ) -> bool {
        let mut ahead = self.change.rows().range(self.done..self.change.len());
        let (mut cursor, mut partners, mut pairs) = (self.other.cursor(), Vec::new(), 0);
        let [width, rest] = combiner.arities(self.side);
        while ahead.len() > 0 && !combiner.is_stopped() {
            let key = &ahead.row(0)[..width];
            let (group, others) = (ahead.take_group(key), cursor.group(key));
            self.find_partners(others, width + rest, &mut partners);
            for (ours, diff) in group.iter() {
                if pairs >= PAIRS_PER_TURN {
                    return false;
                }
                for &Partner { index, round, diff: factor } in &partners {
                    let theirs = if rest == 0 { &[] } else { &others.row(index)[width..] };
                    if let Some(row) =
                        combiner.combine_cells(key, &ours[width..], theirs, self.side)
                    {
                        give((row, self.time.in_round(round), diff * factor));
                    }
                }
                (self.done, pairs) = (self.done + 1, pairs + partners.len());
            }
        }
        true
    }

    /// What a row of the change is paired with, given the other side's rows of its key. No pair is
    /// earlier than the change, so the rounds until then are added up.
    fn find_partners(&self, others: Slice<'_>, arity: usize, partners: &mut Vec<Partner>) {
        let (now, is_negated) = (self.time.round(), self.pairing == Pairing::Unmatched);
        partners.clear();
        if is_negated && self.side == Side::Right {
            // The row stays, but for as long as it has a match.
            partners.push(Partner { index: 0, round: now, diff: 1 });
        }
        for (index, (row, diff)) in others.iter().enumerate() {
            let round = row.get(arity).map_or(now, |round| round.0.max(now));
            let diff = if is_negated { -diff } else { diff };
            match partners.last_mut() {
                Some(last)
                    if last.round == round && others.row(last.index)[..arity] == row[..arity] =>
                {
                    last.diff += diff;
                    partners.pop_if(|last| last.diff == 0);
                }
                _ => partners.push(Partner { index, round, diff }),
            }
        }
    }
}

struct Partner {
    /// Among the other side's rows of the key.
    index: usize,
    round: u32,
    diff: Diff,
}
