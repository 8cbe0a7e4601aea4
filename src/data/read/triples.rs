//! N-Triples: each IRI and blank node is the set of its `predicate:object` pairs.

use oxrdf::{BlankNode, NamedOrBlankNode, Term};
use oxttl::NTriplesParser;

use crate::data::builder::{Builder, Name};
use crate::data::document::Document;
use crate::data::error::Fault;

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

#[cfg(test)]
mod tests {
    use crate::data::testing::{assert_starts, shown, shown_document};

    const TRIPLES: &str = "# A comment.\n<u:a#1> <u:p> _:n .\n\n_:n <u:q> \"caf\\u00E9\\n\"@fr .\n\
                           _:n <u:q> \"1\"^^<u:int> .";

    #[test]
    fn resources_are_named_sets_and_literals_are_atoms() {
        assert_eq!(shown("a.nt", TRIPLES), "u:a#1={u:p:#_:n} _:n={u:q:{1},u:q:{café\n}}");
    }

    #[test]
    fn pairs_hold_names_and_the_texts_of_literals() {
        assert_eq!(
            shown_document("a.nt", TRIPLES),
            "{u:p:{fst:{u:a#1},snd:{_:n}},u:q:{fst:{_:n},snd:{1}},u:q:{fst:{_:n},snd:{café\n}}}"
        );
    }

    #[test]
    fn an_unfinished_triple_is_placed() {
        assert_starts(&shown("a.nt", "<u:a> <u:p> <u:b> .\n<u:a> <u:p> <u:b"), "a.nt:2:");
        assert_starts(&shown("a.nt", "<u:a> <u:p> <u:b> .\n<u:a> <u:p> <u:b>"), "a.nt:2:");
    }
}
