//! An order of sets that depends on what they hold, never on their ids.

use std::ops::Range;

use crate::bisim::{Numbering, stabilise};
use crate::model::{Graph, Vertex};

/// How deep sets are compared as a dictionary would. Each level costs a sort, so those that
/// differ only further down get an order that is as stable but means nothing to a reader.
const DICTIONARY_DEPTH: usize = 6;

/// A sort key for each vertex of a minimal graph, whose elements are sorted by label.
pub(super) fn sort_keys(graph: &Graph) -> Vec<u64> {
    let elements = |vertex: usize| graph.elements(Vertex(vertex as u32));
    let repeats_a_label = |vertex| elements(vertex).windows(2).any(|pair| pair[0].0 == pair[1].0);
    if !(0..graph.len()).any(repeats_a_label) {
        return vec![0; graph.len()];
    }
    let ranks = dictionary_ranks(graph);
    let blocks =
        stabilise(ranks.clone(), |vertex| elements(vertex).iter().copied(), Numbering::Canonical);
    ranks
        .iter()
        .zip(blocks)
        .map(|(&rank, block)| u64::from(rank) << 32 | u64::from(block))
        .collect()
}

/// For each vertex, how many others come strictly before it.
fn dictionary_ranks(graph: &Graph) -> Vec<u32> {
    let mut ranks = vec![0; graph.len()];
    let mut tied: Vec<_> = (0..graph.len() as u32).map(Vertex).collect();
    for _ in 0..DICTIONARY_DEPTH {
        let mut pairs = Vec::new();
        let mut entries: Vec<(u32, Range<usize>, Vertex)> = Vec::with_capacity(tied.len());
        let mut own = Vec::new();
        for vertex in tied.drain(..) {
            let elements = graph.elements(vertex).iter();
            own.extend(elements.map(|&(label, member)| (label, ranks[member.index()])));
            own.sort_unstable();
            own.dedup();
            entries.push((ranks[vertex.index()], pairs.len()..pairs.len() + own.len(), vertex));
            pairs.append(&mut own);
        }
        let key = |entry: &(u32, Range<usize>, Vertex)| (entry.0, &pairs[entry.1.clone()]);
        entries.sort_unstable_by(|a, b| key(a).cmp(&key(b)));
        for formerly_tied in entries.chunk_by(|a, b| a.0 == b.0) {
            let mut rank = formerly_tied[0].0;
            for run in formerly_tied.chunk_by(|a, b| key(a) == key(b)) {
                run.iter().for_each(|entry| ranks[entry.2.index()] = rank);
                rank += run.len() as u32;
                if run.len() > 1 {
                    tied.extend(run.iter().map(|entry| entry.2));
                }
            }
        }
    }
    ranks
}
