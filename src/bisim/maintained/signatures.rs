//! How the signature of a set changes from round to round.
//!
//! A small set is read whole. A large one keeps counts, so that a change costs O(log n).

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use foldhash::HashMap;
use rayon::prelude::*;
use siphasher::sip128::SipHasher13;
use smallvec::SmallVec;

use super::blocks::{BlockId, Blocks, Difference, NEVER, Round, Stay};
use super::links::{Element, Links, Node};
use crate::model::{Label, on_all_cores, sort_in_parallel};

/// Tests reach the counting code with small graphs.
const MAX_SMALL: usize = if cfg!(test) { 3 } else { 128 };

/// What a set shows in one round.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) difference: Difference,
    /// No round before this one has another difference, unless a member moves.
    pub(super) next: Round,
}

#[derive(Default)]
struct Counts {
    /// The elements by label, by a block of the member, and by the round in which it leaves.
    stays: BTreeMap<(Label, BlockId, Round), i32>,
    differences: BTreeMap<Round, Difference>,
}

pub(super) struct Signatures {
    hasher: SipHasher13,
    large: HashMap<Node, Counts>,
}

type Pairs = SmallVec<[(Label, BlockId); 16]>;

/// What one thread needs to take steps.
#[derive(Default)]
pub(super) struct Buffers {
    present: Pairs,
    entered: Pairs,
    left: Pairs,
}

fn hash(hasher: &SipHasher13, (label, block): (Label, BlockId)) -> Difference {
    hasher.hash(&(u64::from(label.bits()) << 32 | u64::from(block.0)).to_le_bytes()).as_u128()
}

impl Signatures {
    pub(super) fn new(key: HashKey) -> Self {
        let hasher = SipHasher13::new_with_keys(key.0, key.1);
        Self { hasher, large: HashMap::default() }
    }

    pub(super) fn has_counts(&self) -> bool {
        !self.large.is_empty()
    }

    /// Starts to keep counts for those of `sets` that have grown large.
    pub(super) fn start_counting(&mut self, sets: &[Node], links: &mut Links, blocks: &Blocks) {
        const PARALLEL_SETS: usize = 16;
        let mut grown = Vec::new();
        for &set in sets {
            if links.elements(set).len() > MAX_SMALL && !links.is_large(set) {
                links.make_large(set);
                grown.push(set);
            }
        }
        if grown.is_empty() {
            return;
        }
        let counted = |&set: &Node| (set, Counts::of(links.elements(set), blocks, &self.hasher));
        let counts: Vec<_> = match grown.len() < PARALLEL_SETS {
            true => grown.iter().map(counted).collect(),
            false => on_all_cores(|| grown.par_iter().map(counted).collect()),
        };
        self.large.extend(counts);
    }

    /// Whether the elements of `set` all have one label and equal members.
    pub(super) fn is_uniform(&self, set: Node, links: &Links, blocks: &Blocks) -> bool {
        let [first, others @ ..] = links.elements(set) else { return true };
        if links.is_large(set) {
            return self.large[&set].stays.len() == blocks.path(first.member).count();
        }
        let block = blocks.last(first.member);
        others.iter().all(|it| it.label == first.label && blocks.last(it.member) == block)
    }

    /// Adds or takes away the stays of one member of a large set.
    pub(super) fn count(
        &mut self,
        set: Node,
        label: Label,
        stays: impl Iterator<Item = Stay>,
        sign: i32,
    ) {
        let counts = self.large.entry(set).or_default();
        for Stay { block, from, until } in stays {
            // All members enter a block together, so the pair is there until the last one leaves.
            let last_exit = |counts: &Counts| {
                counts
                    .stays
                    .range((label, block, 0)..=(label, block, NEVER))
                    .next_back()
                    .map(|(key, _)| key.2)
            };
            let crossed_zero = match counts.stays.entry((label, block, until)) {
                Entry::Occupied(entry) if *entry.get() == -sign => Some(entry.remove()),
                Entry::Occupied(entry) => {
                    *entry.into_mut() += sign;
                    None
                }
                Entry::Vacant(_) => Some(0),
            };
            if crossed_zero.is_none() {
                continue;
            }
            let of_others = last_exit(counts);
            if sign > 0 {
                counts.stays.insert((label, block, until), 1);
            }
            if of_others.is_none_or(|exit| exit < until) {
                let pair = hash(&self.hasher, (label, block));
                let change = if sign > 0 { pair } else { pair.wrapping_neg() };
                counts.shift(of_others.unwrap_or(from), change);
                counts.shift(until, change.wrapping_neg());
            }
        }
        if counts.stays.is_empty() {
            self.large.remove(&set);
        }
    }

    pub(super) fn step(
        &self,
        (set, round): (Node, Round),
        links: &Links,
        blocks: &Blocks,
        Buffers { present, entered, left }: &mut Buffers,
    ) -> Step {
        let elements = links.elements(set);
        if !elements.is_empty() && links.is_large(set) {
            let differences = &self.large[&set].differences;
            let next = differences.range(round + 1..).next().map_or(NEVER, |(next, _)| *next);
            return Step { difference: differences.get(&round).copied().unwrap_or(0), next };
        }
        let mut step = Step { difference: 0, next: NEVER };
        present.clear();
        entered.clear();
        for element in elements {
            let (stay, _) = blocks.stay_at(element.member, round - 1);
            step.next = step.next.min(stay.until + 1);
            let pairs = if stay.from == round - 1 { &mut *entered } else { &mut *present };
            pairs.push((element.label, stay.block));
        }
        if entered.is_empty() {
            return step;
        }
        entered.sort_unstable();
        entered.dedup();
        left.clear();
        for &(label, block) in &*entered {
            step.difference = step.difference.wrapping_add(hash(&self.hasher, (label, block)));
            left.extend(blocks.parent(block).map(|parent| (label, parent)));
        }
        left.sort_unstable();
        left.dedup();
        present.sort_unstable();
        for pair in left.iter().filter(|pair| present.binary_search(pair).is_err()) {
            step.difference = step.difference.wrapping_sub(hash(&self.hasher, *pair));
        }
        step
    }
}

impl Counts {
    /// What counting `elements` one by one would give.
    fn of(elements: &[Element], blocks: &Blocks, hasher: &SipHasher13) -> Self {
        let mut stays = Vec::new();
        for &Element { label, member, .. } in elements {
            stays.extend(blocks.path(member).map(|it| ((label, it.block, it.until), it.from)));
        }
        sort_in_parallel(&mut stays, Ord::cmp);
        let counted = stays.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.len() as i32));
        let mut counts = Self { stays: counted.collect(), differences: BTreeMap::new() };
        for in_block in stays.chunk_by(|(a, _), (b, _)| (a.0, a.1) == (b.0, b.1)) {
            let ((label, block, last_exit), from) = in_block[in_block.len() - 1];
            let pair = hash(hasher, (label, block));
            counts.shift(from, pair);
            counts.shift(last_exit, pair.wrapping_neg());
        }
        counts
    }

    /// Members that move in `round` change the signature of the round after.
    fn shift(&mut self, round: Round, change: Difference) {
        if round != NEVER {
            let difference = self.differences.entry(round + 1).or_default();
            *difference = difference.wrapping_add(change);
            if *difference == 0 {
                self.differences.remove(&(round + 1));
            }
        }
    }
}

/// Keys the 128-bit hashes. It is drawn afresh for each run, so no data set is unlucky twice.
pub(crate) type HashKey = (u64, u64);
