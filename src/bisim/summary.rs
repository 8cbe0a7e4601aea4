//! The size of a graph and of its quotient.

use std::ops::Range;

use rayon::prelude::*;

use super::pairs::PairReader;
use super::refine::{PARALLEL_EDGES, refine};
use crate::model::{Graph, Vertex, on_all_cores};

/// An edge that is listed twice counts once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub(crate) struct Summary {
    pub(crate) sets: usize,
    pub(crate) edges: usize,
    pub(crate) classes: usize,
    pub(crate) quotient_edges: usize,
}

impl Summary {
    pub(crate) fn of(graph: &Graph) -> Self {
        let all_edges = || count_elements(graph, graph.len(), |at| Vertex(at as u32), |it| it);
        // A deep graph is refined on one core, which leaves the others free.
        let (partition, edges) = match graph.edge_count() < PARALLEL_EDGES {
            true => (refine(graph), all_edges()),
            false => on_all_cores(|| rayon::join(|| refine(graph), all_edges)),
        };
        let quotient_edges = if partition.len() == graph.len() {
            edges
        } else {
            let sets = partition.representatives();
            count_elements(graph, sets.len(), |at| sets[at], |member| partition.class(member))
        };
        Self { sets: graph.len(), edges, classes: partition.len(), quotient_edges }
    }
}

/// Adds up the elements of the first `len` of `sets`. Members with one `identity` count as one.
fn count_elements(
    graph: &Graph,
    len: usize,
    sets: impl Fn(usize) -> Vertex + Sync,
    identity: impl Fn(Vertex) -> Vertex + Sync,
) -> usize {
    let count = |places: Range<usize>| {
        let (mut count, mut several) = (0, Vec::new());
        for set in places.map(&sets) {
            match graph.elements(set).len() {
                few @ ..=1 => count += few,
                _ => several.push(set),
            }
        }
        let identity = |member| identity(member).0;
        PairReader::default().read(graph, &several, identity, |_, pairs| count += pairs.len());
        count
    };
    if graph.edge_count() < PARALLEL_EDGES {
        return count(0..len);
    }
    let step = len.div_ceil(graph.edge_count() / (PARALLEL_EDGES / 4));
    let shares = (0..len).into_par_iter().step_by(step);
    on_all_cores(|| shares.map(|start| count(start..len.min(start + step))).sum())
}
