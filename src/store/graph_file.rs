//! A graph as a file lists it.

use crate::bisim::refine;
use crate::model::{Graph, Label, LabelTable, Vertex};

/// The label of an element that is written without one.
pub(crate) const DEFAULT_LABEL: &str = "null";

/// Under which a vertex holds its own name, if asked to.
pub(super) const IDENTITY_LABEL: &str = "@id";

/// A graph file by itself, without the lasting ids that a store would give it.
pub(crate) struct GraphFile {
    pub(crate) graph: Graph,
    pub(crate) labels: LabelTable,
    /// The name of each vertex, in `name_table`.
    pub(crate) names: Vec<Label>,
    pub(crate) name_table: LabelTable,
    /// The state that an `.aut` header starts from, or else the first vertex.
    pub(crate) initial: Vertex,
}

/// Each class takes the name and the place of its first vertex.
pub(crate) fn minimal_graph(file: GraphFile) -> GraphFile {
    let partition = refine(&file.graph).in_order_of_vertices();
    let name = |vertex: &Vertex| file.names[vertex.index()];
    GraphFile {
        graph: partition.quotient(&file.graph),
        names: partition.representatives().iter().map(name).collect(),
        initial: if file.names.is_empty() { file.initial } else { partition.class(file.initial) },
        ..file
    }
}
