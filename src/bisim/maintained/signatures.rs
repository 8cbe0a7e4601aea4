//! How the signature of a set changes from round to round.
//!
//! A small set is read whole. A large one keeps counts, so that a change costs O(log n).

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use foldhash::HashMap;
use siphasher::sip128::SipHasher13;

use super::blocks::{BlockId, Blocks, Difference, NEVER, Round, Stay};
use super::links::{Links, Node};
use crate::model::Label;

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
    present: Vec<(Label, BlockId)>,
    entered: Vec<(Label, BlockId)>,
}

fn hash(hasher: &SipHasher13, (label, block): (Label, BlockId)) -> Difference {
    hasher.hash(&(u64::from(label.bits()) << 32 | u64::from(block.0)).to_le_bytes()).as_u128()
}

impl Signatures {
    pub(super) fn new(key: HashKey) -> Self {
        let hasher = SipHasher13::new_with_keys(key.0, key.1);
        Self { hasher, large: HashMap::default(), present: Vec::new(), entered: Vec::new() }
    }

    /// Starts to keep counts for `set` if it has grown large.
    pub(super) fn review(&mut self, set: Node, links: &mut Links, blocks: &Blocks) {
        if links.elements(set).len() > MAX_SMALL && !links.is_large(set) {
            links.make_large(set);
            for element in links.elements(set) {
                self.count(set, element.label, blocks.path(element.member), 1);
            }
        }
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

    pub(super) fn step(&mut self, set: Node, round: Round, links: &Links, blocks: &Blocks) -> Step {
        let elements = links.elements(set);
        if !elements.is_empty() && links.is_large(set) {
            let differences = &self.large[&set].differences;
            let next = differences.range(round + 1..).next().map_or(NEVER, |(next, _)| *next);
            return Step { difference: differences.get(&round).copied().unwrap_or(0), next };
        }
        let mut step = Step { difference: 0, next: NEVER };
        self.present.clear();
        self.entered.clear();
        for element in elements {
            let (stay, _) = blocks.stay_at(element.member, round - 1);
            step.next = step.next.min(stay.until + 1);
            let pairs = if stay.from == round - 1 { &mut self.entered } else { &mut self.present };
            pairs.push((element.label, stay.block));
        }
        if self.entered.is_empty() {
            return step;
        }
        self.entered.sort_unstable();
        self.entered.dedup();
        for pair in &self.entered {
            step.difference = step.difference.wrapping_add(hash(&self.hasher, *pair));
        }
        self.entered
            .retain_mut(|(_, block)| blocks.parent(*block).map(|parent| *block = parent).is_some());
        self.entered.sort_unstable();
        self.entered.dedup();
        for left in self.entered.iter().filter(|pair| !self.present.contains(pair)) {
            step.difference = step.difference.wrapping_sub(hash(&self.hasher, *left));
        }
        step
    }
}

impl Counts {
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
