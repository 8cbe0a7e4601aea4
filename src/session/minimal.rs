//! The strongly extensional form of a graph file.

use crate::bisim::refine;
use crate::data::GraphFile;
use crate::model::Vertex;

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
