//! N-Triples: each IRI and blank node is the set of its `predicate:object` pairs.

use oxrdf::{BlankNode, NamedOrBlankNode, Term};
use oxttl::NTriplesParser;

use super::builder::{Builder, Name};
use crate::store::document::Document;
use crate::store::error::Fault;

pub(super) fn read(text: &str, mut builder: Builder<'_>) -> Result<Document, Fault> {
    let mut edges = Vec::new();
    // IRIs are only names here, and published data is full of invalid ones.
    for triple in NTriplesParser::new().lenient().for_slice(text) {
        let triple = triple
            .map_err(|error| Fault::new(error.location().start.offset as usize, error.message()))?;
        let subject = match &triple.subject {
            NamedOrBlankNode::NamedNode(iri) => vertex(&mut builder, iri.as_str()),
            NamedOrBlankNode::BlankNode(node) => blank_vertex(&mut builder, node),
        };
        let object = match &triple.object {
            Term::NamedNode(iri) => vertex(&mut builder, iri.as_str()).into(),
            Term::BlankNode(node) => blank_vertex(&mut builder, node).into(),
            Term::Literal(literal) => builder.atom(literal.value()),
        };
        edges.push((subject, builder.label(triple.predicate.as_str()), object));
    }
    builder.finish_graph(&edges)
}

/// A name cannot be empty, so the empty IRI keeps its brackets.
fn vertex(builder: &mut Builder<'_>, iri: &str) -> Name {
    builder.vertex(if iri.is_empty() { "<>" } else { iri })
}

fn blank_vertex(builder: &mut Builder<'_>, node: &BlankNode) -> Name {
    builder.vertex(&node.to_string())
}
