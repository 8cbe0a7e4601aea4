//! Decides which record of a new stretch of a file is which of the old.
//!
//! Any matching that keeps the order is correct; a good one makes the change small.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::quality::FixedState;

use super::record::{Marks, Record, child_records};
use crate::model::Label;

/// Gives each record of `new` that has a predecessor its order key, its shadow, and its version too
/// if they are equal.
pub(super) fn inherit_places(old: &[Record], new: &mut [Record]) {
    let (before, after) = (digests(old), digests(new));
    let mut pending = vec![(0, 0)];
    while let Some((was, is)) = pending.pop() {
        let len = new[is].end as usize - is;
        let is_equal = before[was] == after[is] && old[was].end as usize - was == len;
        for offset in 0..if is_equal { len } else { 1 } {
            let (former, placed) = (old[was + offset].member, &mut new[is + offset].member);
            placed.order = former.order;
            placed.version = if is_equal { former.version } else { placed.version };
            placed.target = if former.target == former.set { placed.set } else { former.target };
        }
        if !is_equal {
            let ours = Sibling::of(old, &before, was);
            pair_in_order(&ours, &Sibling::of(new, &after, is), &mut pending);
        }
    }
}

/// A hash of each record with all that is inside it.
fn digests(records: &[Record]) -> Vec<u64> {
    let (hasher, mut digests) = (FixedState::default(), vec![0; records.len()]);
    for (index, record) in records.iter().enumerate().rev() {
        let link =
            record.marks.intersects(Marks::LINK | Marks::SPREAD).then_some(record.member.set);
        let own = hasher.hash_one((record.label, record.text, record.marks, link));
        digests[index] = child_records(records, record.inside(index))
            .fold(own, |sum, child| hasher.hash_one((sum, digests[child])));
    }
    digests
}

#[derive(Clone, Copy)]
struct Sibling {
    index: usize,
    label: Label,
    digest: u64,
}

impl Sibling {
    fn of(records: &[Record], digests: &[u64], parent: usize) -> Vec<Self> {
        let sibling =
            |index: usize| Self { index, label: records[index].label, digest: digests[index] };
        child_records(records, records[parent].inside(parent)).map(sibling).collect()
    }
}

/// Equal ones pair first, and between those any with the same label.
fn pair_in_order(old: &[Sibling], new: &[Sibling], pairs: &mut Vec<(usize, usize)>) {
    let is_equal = |(was, is): &(&Sibling, &Sibling)| was.digest == is.digest;
    let front = old.iter().zip(new).take_while(is_equal).count();
    let back =
        old[front..].iter().rev().zip(new[front..].iter().rev()).take_while(is_equal).count();
    let (old_end, new_end) = (old.len() - back, new.len() - back);
    let mut equals: HashMap<u64, VecDeque<usize>> = HashMap::default();
    (front..old_end).for_each(|at| equals.entry(old[at].digest).or_default().push_back(at));
    let candidates =
        (front..new_end).filter_map(|at| Some((equals.get_mut(&new[at].digest)?.pop_front()?, at)));
    let anchors = (0..front)
        .map(|at| (at, at))
        .chain(longest_rising(candidates.collect()))
        .chain((old_end..=old.len()).zip(new_end..));
    let mut next = (0, 0);
    for (was, is) in anchors {
        let between = old[next.0..was].iter().zip(&new[next.1..is]);
        let alike =
            between.filter(|(was, is)| was.label == is.label).chain(old.get(was).zip(new.get(is)));
        pairs.extend(alike.map(|(was, is)| (was.index, is.index)));
        next = (was + 1, is + 1);
    }
}

/// A longest subsequence in which the first parts rise.
fn longest_rising(pairs: Vec<(usize, usize)>) -> Vec<(usize, usize)> {
    let (mut ends, mut before) = (Vec::<usize>::new(), Vec::with_capacity(pairs.len()));
    for (at, pair) in pairs.iter().enumerate() {
        let length = ends.partition_point(|&end| pairs[end].0 < pair.0);
        before.push(length.checked_sub(1).map(|shorter| ends[shorter]));
        if length == ends.len() { ends.push(at) } else { ends[length] = at }
    }
    let chain = std::iter::successors(ends.last().copied(), |&at| before[at]);
    let mut rising: Vec<_> = chain.map(|at| pairs[at]).collect();
    rising.reverse();
    rising
}
