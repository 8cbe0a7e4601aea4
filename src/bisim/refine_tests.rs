use std::collections::{BTreeMap, BTreeSet};

use super::refine;
use crate::model::{Graph, Label, Vertex};

fn graph(len: u32, edges: impl IntoIterator<Item = (u32, u32, u32)>) -> Graph {
    let edge = |(set, label, member)| (Vertex(set), Label::numeral(label).unwrap(), Vertex(member));
    Graph::from_edges(len as usize, &edges.into_iter().map(edge).collect::<Vec<_>>())
}

/// Numbers the keys by first occurrence, so that equal partitions give equal lists.
fn numbered<K: Ord>(keys: impl Iterator<Item = K>) -> Vec<usize> {
    let mut numbers = BTreeMap::new();
    keys.map(|key| {
        let next = numbers.len();
        *numbers.entry(key).or_insert(next)
    })
    .collect()
}

fn naive_classes(graph: &Graph) -> Vec<usize> {
    let mut classes = vec![0; graph.len()];
    loop {
        let next = numbered((0..graph.len() as u32).map(|vertex| {
            let elements = graph.elements(Vertex(vertex)).iter();
            elements
                .map(|(label, member)| (label, classes[member.index()]))
                .collect::<BTreeSet<_>>()
        }));
        if next == classes {
            return classes;
        }
        classes = next;
    }
}

#[test]
fn agrees_with_naive_refinement_on_random_graphs() {
    for seed in 0..3000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (len, labels) = (random.u32(1..24), random.u32(1..4));
        let mut edges = Vec::new();
        // Two copies, entangled at random, so that many vertices are equal.
        for _ in 0..random.u32(0..3 * len) {
            let (set, label, member) = (random.u32(..len), random.u32(..labels), random.u32(..len));
            for copy in [0, len] {
                edges.push((set + copy, label, member + len * random.u32(..2)));
            }
        }
        edges.truncate(edges.len().saturating_sub(random.usize(..2)));
        let graph = graph(2 * len, edges);
        let partition = refine(&graph);
        let expected = naive_classes(&graph);
        let classes = numbered((0..2 * len).map(|vertex| partition.class(Vertex(vertex))));
        assert_eq!(classes, expected, "seed {seed}");
        assert_eq!(partition.quotient(&graph).len(), expected.iter().max().unwrap() + 1);
    }
}

#[test]
fn separates_every_set_of_a_long_chain_and_of_a_long_marked_ring() {
    let len = 200_000;
    let chain = graph(len, (1..len).map(|set| (set - 1, 0, set)));
    let ring = graph(len, (0..len).map(|set| (set, u32::from(set == 0), (set + 1) % len)));
    for graph in [chain, ring] {
        assert_eq!(refine(&graph).representatives().len(), len as usize);
    }
}

#[test]
fn accepts_a_graph_without_vertices() {
    assert!(refine(&graph(0, [])).representatives().is_empty());
}
