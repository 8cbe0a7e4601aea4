//! A graph of sets, with the way from ids to vertices and back.

use super::{Edge, Graph, SetId, SetMap, Vertex};

pub(crate) struct Numbered {
    pub(crate) graph: Graph,
    numbers: Numbers,
}

/// Sets numbered in the order in which they are met.
#[derive(Default)]
struct Numbers {
    sets: Vec<SetId>,
    vertices: SetMap<Vertex>,
}

impl Numbers {
    fn starting_with(sets: &[SetId]) -> Self {
        let mut numbers = Self::default();
        sets.iter().for_each(|set| _ = numbers.of(*set));
        numbers
    }

    fn of(&mut self, set: SetId) -> Vertex {
        self.vertices.get_or_insert_with(set, || {
            self.sets.push(set);
            Vertex(self.sets.len() as u32 - 1)
        })
    }
}

impl Numbered {
    /// The graph of `given` and of the ends of `edges`.
    pub(crate) fn new(given: &[SetId], edges: impl Iterator<Item = Edge>) -> Self {
        let mut numbers = Numbers::starting_with(given);
        let edges: Vec<_> =
            edges.map(|edge| (numbers.of(edge.set), edge.label, numbers.of(edge.member))).collect();
        Self { graph: Graph::from_edges(numbers.sets.len(), &edges), numbers }
    }

    /// The graph of `given` and all that they reach. `edges_of` shows a visitor a set's edges.
    pub(crate) fn reachable(
        given: &[SetId],
        edges_of: impl Fn(SetId, &mut dyn FnMut(&Edge)),
    ) -> Self {
        let mut numbers = Numbers::starting_with(given);
        let graph = Graph::grown(|vertex, elements| {
            let Some(&set) = numbers.sets.get(vertex.index()) else { return false };
            edges_of(set, &mut |edge| elements.push((edge.label, numbers.of(edge.member))));
            true
        });
        Self { graph, numbers }
    }

    pub(crate) fn set(&self, vertex: Vertex) -> SetId {
        self.numbers.sets[vertex.index()]
    }

    pub(crate) fn vertex(&self, set: SetId) -> Option<Vertex> {
        self.numbers.vertices.get(set)
    }
}
