//! Decides which anonymous set of a file's new version is which of the old.
//!
//! Any matching is correct, since edges are compared afterwards; a good one makes the change small.
//! It works down from the roots. Among the members of two matched sets, equal subtrees pair
//! first, then those that share the most elements, then any with the same label. Subtrees that
//! remain may have moved, and pair with an equal one from anywhere.

use std::cmp::{Ordering, Reverse};
use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::quality::FixedState;

use super::forest::{Forest, anonymous};
use crate::model::{Label, Value};

/// For each set of `new`, its index in `old`. The roots of `new` are the first sets of `old`.
pub(super) fn predecessors(old: &Forest, new: &Forest) -> Vec<Option<u32>> {
    let mut predecessors = vec![None; new.len()];
    new.roots.iter().zip(0..).for_each(|(&root, old)| predecessors[root as usize] = Some(old));
    if old.len() == old.roots.len() {
        return predecessors;
    }
    let (old, new) = (Side::new(old), Side::new(new));
    let mut matcher =
        Matcher { old, new, predecessors, unvisited: Vec::new(), scratch: Default::default() };
    for (old, &root) in matcher.new.sets.roots.iter().enumerate() {
        matcher.unvisited.push((old, root as usize));
        matcher.descend();
    }
    matcher.pair_moved();
    matcher.predecessors
}

struct Side<'a> {
    sets: &'a Forest,
    /// The anonymous sets, each before its members.
    anonymous: Vec<u32>,
    /// A hash of each anonymous set's whole subtree.
    digests: Vec<u64>,
    paired: Vec<bool>,
}

/// An anonymous member of a set.
#[derive(Clone, Copy)]
struct Child {
    label: Label,
    digest: u64,
    index: usize,
}

impl Child {
    fn content(&self) -> (Label, u64) {
        (self.label, self.digest)
    }
}

impl<'a> Side<'a> {
    fn new(sets: &'a Forest) -> Self {
        let (digests, paired) = (vec![0; sets.len()], vec![false; sets.len()]);
        let mut version = Self { sets, anonymous: sets.holders_first(), digests, paired };
        for at in (0..version.anonymous.len()).rev() {
            let index = version.anonymous[at] as usize;
            version.digests[index] = version.features(index).fold(0, u64::wrapping_add);
        }
        version
    }

    /// A hash of each element.
    fn features(&self, index: usize) -> impl Iterator<Item = u64> {
        let digest = |member| {
            anonymous(member).map_or(Value::from(member).0.into(), |index| self.digests[index])
        };
        let hash = move |&(label, member)| FixedState::default().hash_one((label, digest(member)));
        self.sets.targets(index).iter().map(hash)
    }

    fn unpaired_children(&self, index: usize, children: &mut Vec<Child>) {
        children.clear();
        children.extend(self.sets.targets(index).iter().filter_map(|&(label, target)| {
            let index = anonymous(target).filter(|&index| !self.paired[index])?;
            Some(Child { label, digest: self.digests[index], index })
        }));
    }

    fn unpaired(&self) -> impl Iterator<Item = usize> {
        self.anonymous.iter().map(|&index| index as usize).filter(|&index| !self.paired[index])
    }
}

struct Matcher<'a> {
    old: Side<'a>,
    new: Side<'a>,
    predecessors: Vec<Option<u32>>,
    /// Pairs whose members have yet to be paired.
    unvisited: Vec<(usize, usize)>,
    scratch: (Vec<Child>, Vec<Child>),
}

impl Matcher<'_> {
    /// Does nothing if either set is taken.
    fn pair(&mut self, old: usize, new: usize) {
        if !self.old.paired[old] && !self.new.paired[new] {
            (self.old.paired[old], self.new.paired[new]) = (true, true);
            self.predecessors[new] = Some(old as u32);
            self.unvisited.push((old, new));
        }
    }

    fn descend(&mut self) {
        let (mut before, mut after) = std::mem::take(&mut self.scratch);
        while let Some((old, new)) = self.unvisited.pop() {
            self.old.unpaired_children(old, &mut before);
            self.new.unpaired_children(new, &mut after);
            for round in [Self::pair_ends, Self::pair_equal, Self::pair_similar, Self::pair_rest] {
                if before.is_empty() || after.is_empty() {
                    break;
                }
                round(self, &mut before, &mut after);
                before.retain(|child| !self.old.paired[child.index]);
                after.retain(|child| !self.new.paired[child.index]);
            }
        }
        self.scratch = (before, after);
    }

    /// Most edits leave a long run at each end alone, and those need no sorting.
    fn pair_ends(&mut self, before: &mut [Child], after: &mut [Child]) {
        let same = |(old, new): &(&Child, &Child)| old.content() == new.content();
        let front = before.iter().zip(&*after).take_while(same);
        let back = before.iter().rev().zip(after.iter().rev()).take_while(same);
        front.chain(back).for_each(|(old, new)| self.pair(old.index, new.index));
    }

    fn pair_equal(&mut self, before: &mut [Child], after: &mut [Child]) {
        self.pair_by(before, after, Child::content);
    }

    fn pair_rest(&mut self, before: &mut [Child], after: &mut [Child]) {
        self.pair_by(before, after, |child| child.label);
    }

    /// Pairs children with the same key, in the order of the file.
    fn pair_by<K: Ord>(&mut self, before: &mut [Child], after: &mut [Child], key: fn(&Child) -> K) {
        before.sort_unstable_by_key(|child| (key(child), child.index));
        after.sort_unstable_by_key(|child| (key(child), child.index));
        let (mut left, mut right) = (0, 0);
        while let (Some(old), Some(new)) = (before.get(left), after.get(right)) {
            let order = key(old).cmp(&key(new));
            if order == Ordering::Equal {
                self.pair(old.index, new.index);
            }
            left += usize::from(order.is_le());
            right += usize::from(order.is_ge());
        }
    }

    /// An element that only one old child has is a vote for that child. That keeps this linear.
    fn pair_similar(&mut self, before: &mut [Child], after: &mut [Child]) {
        let mut owners: HashMap<(Label, u64), Option<usize>> = HashMap::default();
        for child in &*before {
            for feature in self.old.features(child.index) {
                let owner = owners.entry((child.label, feature)).or_insert(Some(child.index));
                owner.take_if(|owner| *owner != child.index);
            }
        }
        let mut votes: HashMap<(usize, usize), u32> = HashMap::default();
        for child in &*after {
            for feature in self.new.features(child.index) {
                if let Some(&Some(owner)) = owners.get(&(child.label, feature)) {
                    *votes.entry((owner, child.index)).or_default() += 1;
                }
            }
        }
        let mut ranking: Vec<_> = votes.into_iter().collect();
        ranking.sort_unstable_by_key(|&(pair, votes)| (Reverse(votes), pair));
        ranking.into_iter().for_each(|((old, new), _)| self.pair(old, new));
    }

    fn pair_moved(&mut self) {
        let mut candidates: HashMap<u64, Vec<usize>> = HashMap::default();
        for index in self.old.unpaired() {
            candidates.entry(self.old.digests[index]).or_default().push(index);
        }

        for new in self.new.unpaired().collect::<Vec<_>>() {
            let Some(equals) = candidates.get_mut(&self.new.digests[new]) else { continue };
            while !self.new.paired[new]
                && let Some(old) = equals.pop()
            {
                self.pair(old, new);
            }
            self.descend();
        }
    }
}
