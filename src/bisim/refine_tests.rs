use std::collections::{BTreeMap, BTreeSet};

use super::refine::{mix, refine_with};
use super::{Partition, Summary, refine};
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

/// Two copies, entangled at random, so that many vertices are equal. Some hang from long chains,
/// which rounds do not get to the end of.
fn random_graph(seed: u64) -> Graph {
    let mut random = fastrand::Rng::with_seed(seed);
    let (len, labels) = (random.u32(1..24), random.u32(1..4));
    let mut edges = Vec::new();
    for _ in 0..random.u32(0..3 * len) {
        let (set, label, member) = (random.u32(..len), random.u32(..labels), random.u32(..len));
        for copy in [0, len] {
            edges.push((set + copy, label, member + len * random.u32(..2)));
        }
    }
    edges.truncate(edges.len().saturating_sub(random.usize(..2)));
    let chain = if random.u32(..8) == 0 { 2 * len..2 * len + 30 } else { 0..0 };
    edges.extend(chain.clone().map(|set| (set, 0, set - 1)));
    graph(chain.end.max(2 * len), edges)
}

fn assert_right(graph: &Graph, partition: &Partition, seed: u64) {
    let expected = naive_classes(graph);
    let classes = numbered(graph.vertices().map(|vertex| partition.class(vertex)));
    assert_eq!(classes, expected, "seed {seed}");
    assert_eq!(partition.quotient(graph).len(), expected.iter().max().unwrap() + 1);
}

#[test]
fn agrees_with_naive_refinement_on_random_graphs() {
    for seed in 0..1500 {
        let graph = random_graph(seed);
        assert_right(&graph, &refine(&graph), seed);
        assert_right(&graph, &refine_with(&graph, mix), seed);
    }
}

#[test]
fn stays_exact_when_hashes_collide() {
    for seed in 0..600 {
        let (graph, kept) = (random_graph(seed), (1 << (seed % 10)) - 1);
        assert_right(&graph, &refine_with(&graph, |pair| mix(pair) & kept), seed);
    }
}

#[test]
fn counts_as_a_naive_quotient_does() {
    for seed in 0..300 {
        let graph = random_graph(seed);
        let class = naive_classes(&graph);
        let between_classes = |(set, label, member): (Vertex, Label, Vertex)| {
            (class[set.index()], label, class[member.index()])
        };
        let expected = Summary {
            sets: graph.len(),
            edges: BTreeSet::from_iter(graph.edges()).len(),
            classes: BTreeSet::from_iter(&class).len(),
            quotient_edges: BTreeSet::from_iter(graph.edges().map(between_classes)).len(),
        };
        assert_eq!(Summary::of(&graph), expected, "seed {seed}");
    }
}

#[test]
fn one_wide_set_equals_many_narrow_ones() {
    let len = 100_000;
    let wide = (len..2 * len).map(|member| (0, 0, member));
    let narrow = (1..len).flat_map(|set| [(set, 0, len), (set, 0, len + set)]);
    assert_eq!(refine(&graph(2 * len, wide.chain(narrow))).len(), 2);
}

#[test]
fn separates_every_set_of_a_long_chain_and_of_a_long_marked_ring() {
    let len = 200_000;
    let chain = graph(len, (1..len).map(|set| (set - 1, 0, set)));
    let ring = graph(len, (0..len).map(|set| (set, u32::from(set == 0), (set + 1) % len)));
    let ladder = graph(
        len,
        (2..len).flat_map(|set| [(set, 0, set - 1), (set, 1, set - 2)]).chain([(1, 0, 0)]),
    );
    for graph in [chain, ring, ladder] {
        assert_eq!(refine(&graph).representatives().len(), len as usize);
    }
}

#[test]
fn accepts_a_graph_without_vertices() {
    assert!(refine(&graph(0, [])).representatives().is_empty());
}
