//! The outcome of refinement from scratch.

use crate::model::{Graph, Vertex};

/// Stands for the class of a vertex until refinement has found it.
pub(super) const UNKNOWN: u32 = u32::MAX;

/// The classes of a graph's vertices, numbered from 0 without gaps.
#[derive(Clone, Debug)]
pub(crate) struct Partition {
    pub(super) classes: Vec<u32>,
    pub(super) count: usize,
}

impl Partition {
    /// One in which no vertex has a class yet.
    pub(super) fn unknown(graph: &Graph) -> Self {
        Self { classes: vec![UNKNOWN; graph.len()], count: 0 }
    }

    /// The class of `vertex`, as a vertex of the quotient.
    pub(crate) fn class(&self, vertex: Vertex) -> Vertex {
        Vertex(self.classes[vertex.index()])
    }

    pub(crate) fn len(&self) -> usize {
        self.count
    }

    /// The same classes, numbered in the order of their first vertices.
    pub(crate) fn in_order_of_vertices(mut self) -> Self {
        let (mut numbers, mut unused) = (vec![None; self.count], 0..);
        for class in &mut self.classes {
            let number = &mut numbers[*class as usize];
            *number = number.or_else(|| unused.next());
            *class = number.unwrap_or_default();
        }
        self
    }

    /// The first vertex of each class.
    pub(crate) fn representatives(&self) -> Vec<Vertex> {
        let mut representatives = vec![Vertex(0); self.count];
        for (vertex, &class) in self.classes.iter().enumerate().rev() {
            representatives[class as usize] = Vertex(vertex as u32);
        }
        representatives
    }

    /// The graph of the classes, in which no element occurs twice.
    pub(crate) fn quotient(&self, graph: &Graph) -> Graph {
        let mut edges = Vec::new();
        let mut own = Vec::new();
        for vertex in self.representatives() {
            let elements = graph.elements(vertex).iter();
            own.extend(elements.map(|&(label, member)| (label, self.class(member))));
            own.sort_unstable();
            own.dedup();
            edges.extend(own.drain(..).map(|(label, member)| (self.class(vertex), label, member)));
        }
        Graph::from_edges(self.count, &edges)
    }
}
