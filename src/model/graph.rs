//! An immutable labelled graph on flat arrays.

use super::Label;

/// An index into a [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Vertex(pub(crate) u32);

impl Vertex {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Vertices `0..len`, each with its elements side by side. An element may occur twice.
#[derive(Clone, Debug)]
pub(crate) struct Graph {
    starts: Vec<u32>,
    elements: Vec<(Label, Vertex)>,
}

impl Graph {
    pub(crate) fn from_edges(len: usize, edges: &[(Vertex, Label, Vertex)]) -> Self {
        let mut starts = vec![0; len + 2];
        for (set, _, _) in edges {
            starts[set.index() + 2] += 1;
        }
        for index in 2..starts.len() {
            starts[index] += starts[index - 1];
        }
        let mut elements = vec![(Label::interned(0), Vertex(0)); edges.len()];
        for &(set, label, member) in edges {
            let next = &mut starts[set.index() + 1];
            elements[*next as usize] = (label, member);
            *next += 1;
        }
        starts.pop();
        Self { starts, elements }
    }

    /// Takes the elements of each vertex in turn from `next`, which adds them to a list, until it
    /// says that there is no such vertex.
    pub(super) fn grown(mut next: impl FnMut(Vertex, &mut Vec<(Label, Vertex)>) -> bool) -> Self {
        let (mut starts, mut elements) = (vec![0], Vec::new());
        while next(Vertex(starts.len() as u32 - 1), &mut elements) {
            starts.push(elements.len() as u32);
        }
        Self { starts, elements }
    }

    /// The graph in which each vertex has the sets that hold it as its members.
    pub(crate) fn turned(&self) -> Self {
        let edges: Vec<_> = self.edges().map(|(set, label, member)| (member, label, set)).collect();
        Self::from_edges(self.len(), &edges)
    }

    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn edge_count(&self) -> usize {
        self.elements.len()
    }

    pub(crate) fn vertices(&self) -> impl Iterator<Item = Vertex> + use<> {
        (0..self.len() as u32).map(Vertex)
    }

    pub(crate) fn edges(&self) -> impl Iterator<Item = (Vertex, Label, Vertex)> {
        let own = |set| self.elements(set).iter().map(move |&(label, member)| (set, label, member));
        self.vertices().flat_map(own)
    }

    pub(crate) fn elements(&self, set: Vertex) -> &[(Label, Vertex)] {
        &self.elements[self.starts[set.index()] as usize..self.starts[set.index() + 1] as usize]
    }
}
