//! Bisimulation from scratch, exactly, in O(m log n).
//!
//! Rounds on all cores settle what is shallow, which in most data is everything. What they would
//! take long over is left to an algorithm that depth does not slow.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;

use super::partition::Partition;
use super::refine_deep::complete;
use super::refine_rounds::{Settled, settle};
use crate::model::{Graph, on_all_cores};

/// Fewer edges are dealt with before a second thread would have started.
pub(super) const PARALLEL_EDGES: usize = 50_000;

/// Groups the vertices of `graph` by bisimilarity. The same graph gets the same numbers on any
/// number of cores.
pub(crate) fn refine(graph: &Graph) -> Partition {
    // With no more edges than vertices it is nearly a forest, and takes one pass from the leaves.
    if graph.edge_count() < PARALLEL_EDGES || graph.edge_count() <= graph.len() {
        return complete(graph, Partition::unknown(graph));
    }
    refine_with(graph, mix)
}

/// A poor `hash` costs only time.
pub(super) fn refine_with(graph: &Graph, hash: impl Fn(u64) -> u64 + Sync) -> Partition {
    match on_all_cores(|| settle(graph, &hash)) {
        Settled::All(partition) => partition,
        Settled::Some(known) => complete(graph, known),
    }
}

pub(super) fn mix(pair: u64) -> u64 {
    FixedState::default().hash_one(pair)
}
