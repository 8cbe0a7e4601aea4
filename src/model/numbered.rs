//! A graph of sets, with the way from ids to vertices and back.

use super::{Edge, Graph, SetId, SetMap, Vertex};

pub(crate) struct Numbered {
    pub(crate) graph: Graph,
    sets: Vec<SetId>,
    vertices: SetMap<Vertex>,
}

impl Numbered {
    /// The graph of `given` and of the ends of `edges`.
    pub(crate) fn new(given: &[SetId], edges: impl Iterator<Item = Edge>) -> Self {
        let (mut sets, mut vertices) = (Vec::new(), SetMap::default());
        let mut vertex = |set| {
            vertices.get_or_insert_with(set, || {
                sets.push(set);
                Vertex(sets.len() as u32 - 1)
            })
        };
        given.iter().for_each(|set| _ = vertex(*set));
        let edges: Vec<_> =
            edges.map(|edge| (vertex(edge.set), edge.label, vertex(edge.member))).collect();
        Self { graph: Graph::from_edges(sets.len(), &edges), sets, vertices }
    }

    pub(crate) fn set(&self, vertex: Vertex) -> SetId {
        self.sets[vertex.index()]
    }

    pub(crate) fn vertex(&self, set: SetId) -> Option<Vertex> {
        self.vertices.get(set)
    }
}
