//! The sets under review in one round, and the order in which they are moved.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::blocks::{BlockId, Difference, Round};
use super::links::Node;
use crate::model::sort_in_parallel;

/// So few sets lie in the cache in any order.
const FEW: usize = if cfg!(test) { 4 } else { 256 };

#[derive(Clone, Copy)]
pub(super) struct Review {
    /// Its block after the round before.
    pub(super) block: BlockId,
    pub(super) difference: Difference,
    pub(super) node: Node,
    /// Its block after this round, as things stood.
    pub(super) went_to: BlockId,
    pub(super) next: Round,
}

/// Fills `grouped` with `reviews`, block by block, and within a block by difference.
///
/// Many keep their order as far as that allows. So the blocks that they make lie in memory as the
/// sets do, whereas the order of hashes would scatter both.
pub(super) fn group(reviews: &[Review], grouped: &mut Vec<Review>) {
    grouped.clear();
    if reviews.len() <= FEW {
        grouped.extend(reviews);
        return grouped.sort_unstable_by_key(|review| (review.block, review.difference));
    }
    let key = |at: u32| (reviews[at as usize].block, reviews[at as usize].difference);
    let hasher = RandomState::default();
    let hash = |at: &u32| hasher.hash_one(key(*at));
    let mut firsts = HashTable::with_capacity(reviews.len());
    let place = |at: u32| {
        let first = firsts.entry(hash(&at), |other| key(*other) == key(at), hash).or_insert(at);
        (u64::from(key(at).0.0) << 32 | u64::from(*first.get()), at)
    };
    let mut places: Vec<_> = (0..reviews.len() as u32).map(place).collect();
    sort_in_parallel(&mut places, Ord::cmp);
    grouped.extend(places.into_iter().map(|(_, at)| reviews[at as usize]));
}
