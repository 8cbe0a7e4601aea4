//! The size of a graph and of its quotient.

use rayon::prelude::*;

use super::refine;
use crate::model::{Graph, Vertex, on_all_cores};

/// Fewer edges are counted before a second thread would have started.
const PARALLEL_EDGES: usize = 50_000;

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
        let all_edges = || count_elements(graph, graph.vertices(), |member| member);
        let is_large = graph.edge_count() >= PARALLEL_EDGES;
        let (partition, edges) = match is_large {
            true => on_all_cores(|| rayon::join(|| refine(graph), all_edges)),
            false => (refine(graph), all_edges()),
        };
        let count = |sets: &[Vertex]| {
            count_elements(graph, sets.iter().copied(), |member| partition.class(member))
        };
        let representatives = partition.representatives();
        let quotient_edges = match is_large {
            true => on_all_cores(|| representatives.par_chunks(1 << 12).map(count).sum()),
            false => count(&representatives),
        };
        Self { sets: graph.len(), edges, classes: partition.len(), quotient_edges }
    }
}

/// Adds up the elements of `sets`. Members with the same `identity` count as one.
fn count_elements(
    graph: &Graph,
    sets: impl Iterator<Item = Vertex>,
    identity: impl Fn(Vertex) -> Vertex,
) -> usize {
    let mut own = Vec::new();
    let count = |set| match graph.elements(set) {
        few @ ([] | [_]) => few.len(),
        elements => {
            own.clear();
            own.extend(elements.iter().map(|&(label, member)| (label, identity(member))));
            own.sort_unstable();
            own.dedup();
            own.len()
        }
    };
    sets.map(count).sum()
}
