//! RDF: each IRI and blank node is the set of its `predicate:object` pairs.
//!
//! IRIs are only names here, and published data is full of invalid ones, so the parsers are lenient.

use foldhash::{HashMap, HashSet};
use oxrdf::{BlankNode, GraphName, Literal, NamedOrBlankNode, Quad, Term, Triple};
use oxrdfxml::RdfXmlParser;
use oxttl::{NQuadsParser, NTriplesParser, TriGParser, TurtleParser, TurtleSyntaxError};

use super::builder::{Builder, Name};
use crate::model::Label;
use crate::store::Limits;
use crate::store::document::{Document, Member};
use crate::store::error::Fault;
use crate::store::occurrence::{LiteralType, LiteralTypeId};

/// An IRI beyond this length counts as expanded text, since a prefix can multiply it.
const LONG_IRI: usize = 1 << 10;
/// The ids that parsers make up have more hexadecimal digits than this.
const MADE_UP_DIGITS: usize = 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RdfSyntax {
    NTriples,
    NQuads,
    Turtle,
    Trig,
    Xml,
}

/// RDF/XML must have been found well-formed: its parser takes the end of a cut file for the end.
pub(super) fn read<'a>(
    text: &'a str,
    builder: Builder<'a>,
    syntax: RdfSyntax,
    limits: &Limits,
) -> Result<Document, Fault> {
    let (edges, edge_types, types, anonymous) = Default::default();
    let is_explicit = matches!(syntax, RdfSyntax::NTriples | RdfSyntax::NQuads);
    let mut graph = Graph {
        text,
        builder,
        edges,
        edge_types,
        types,
        anonymous,
        written_ids: (!is_explicit).then(|| long_hexadecimal_words(text)),
        room: limits.max_entity_expansion.saturating_add(text.len() as u64),
    };
    let placed = |error: TurtleSyntaxError| {
        Fault::new(error.location().start.offset as usize, error.message())
    };
    match syntax {
        RdfSyntax::NTriples => NTriplesParser::new()
            .lenient()
            .for_slice(text)
            .try_for_each(|it| graph.add(it.map_err(placed)?))?,
        RdfSyntax::Turtle => TurtleParser::new()
            .lenient()
            .for_slice(text)
            .try_for_each(|it| graph.add(it.map_err(placed)?))?,
        RdfSyntax::NQuads => NQuadsParser::new()
            .lenient()
            .for_slice(text)
            .try_for_each(|it| graph.add_quad(it.map_err(placed)?))?,
        RdfSyntax::Trig => TriGParser::new()
            .lenient()
            .for_slice(text)
            .try_for_each(|it| graph.add_quad(it.map_err(placed)?))?,
        RdfSyntax::Xml => {
            check_entities(text, limits)?;
            // The text is UTF-8 by now, whatever it declares.
            let declaration =
                text.trim_start().starts_with("<?xml").then(|| text.find("?>")).flatten();
            let start = declaration.map_or(0, |end| end + "?>".len());
            let mut triples = RdfXmlParser::new().lenient().for_slice(&text[start..]);
            while let Some(triple) = triples.next() {
                let offset = start + triples.buffer_position() as usize;
                graph.add(triple.map_err(|error| {
                    Fault::new(offset, format!("{error}; to read plain XML, use --read format=xml"))
                })?)?;
            }
        }
    }
    graph.finish()
}

struct Graph<'a> {
    text: &'a str,
    builder: Builder<'a>,
    edges: Vec<(Name, Label, Member)>,
    /// For each edge, if occurrences are recorded.
    edge_types: Vec<LiteralTypeId>,
    types: HashMap<LiteralType<String>, LiteralTypeId>,
    /// The words that could be taken for made-up ids, in a syntax that has those.
    written_ids: Option<HashSet<&'a str>>,
    anonymous: HashMap<BlankNode, usize>,
    /// How many bytes of long IRIs may yet come.
    room: u64,
}

impl Graph<'_> {
    /// All graphs of a file are taken together.
    fn add_quad(&mut self, quad: Quad) -> Result<(), Fault> {
        if let GraphName::NamedNode(name) = &quad.graph_name {
            self.check(name.as_str())?;
        }
        self.add(quad.into())
    }

    fn add(&mut self, Triple { subject, predicate, object }: Triple) -> Result<(), Fault> {
        let subject = match subject {
            NamedOrBlankNode::NamedNode(iri) => self.vertex(iri.as_str())?,
            NamedOrBlankNode::BlankNode(node) => self.blank_vertex(node),
        };
        let (object, kind) = match object {
            Term::NamedNode(iri) => (self.vertex(iri.as_str())?.into(), LiteralTypeId::NONE),
            Term::BlankNode(node) => (self.blank_vertex(node).into(), LiteralTypeId::NONE),
            Term::Literal(literal) => (self.builder.atom(literal.value()), self.type_of(&literal)?),
        };
        self.check(predicate.as_str())?;
        self.edges.push((subject, self.builder.label(predicate.as_str()), object));
        self.edge_types.extend(self.builder.is_recording().then_some(kind));
        Ok(())
    }

    /// A name cannot be empty, so the empty IRI keeps its brackets.
    fn vertex(&mut self, iri: &str) -> Result<Name, Fault> {
        self.check(iri)?;
        Ok(self.builder.vertex(if iri.is_empty() { "<>" } else { iri }))
    }

    /// A parser gives `[]` a random id. Here it is numbered, under a name that no file can write.
    fn blank_vertex(&mut self, node: BlankNode) -> Name {
        let id = node.as_str();
        if self.written_ids.as_ref().is_none_or(|it| !is_long_hexadecimal(id) || it.contains(id)) {
            return self.builder.vertex(&node.to_string());
        }
        let next = self.anonymous.len() + 1;
        self.builder.vertex(&format!("_:[{}]", self.anonymous.entry(node).or_insert(next)))
    }

    fn type_of(&mut self, literal: &Literal) -> Result<LiteralTypeId, Fault> {
        self.check(literal.datatype().as_str())?;
        if !self.builder.is_recording() {
            return Ok(LiteralTypeId::NONE);
        }
        let kind = LiteralType {
            language: literal.language().map(str::to_owned),
            datatype: literal.datatype().as_str().to_owned(),
        };
        let next = LiteralTypeId::at(self.types.len());
        let next =
            next.ok_or_else(|| Fault::new(0, "the file has over 65,000 languages and datatypes"))?;
        Ok(*self.types.entry(kind).or_insert(next))
    }

    /// A lenient parser reads a line that was cut on into the next.
    fn check(&mut self, iri: &str) -> Result<(), Fault> {
        if let Some((before, _)) = iri.split_once('\n') {
            let ends = self.text.match_indices('\n').map(|(end, _)| end);
            let offset = ends.into_iter().find(|&end| {
                let line = self.text[..end].rsplit('\n').next().unwrap_or_default();
                line.rsplit_once('<').is_some_and(|(_, open)| before.ends_with(open))
            });
            return Err(Fault::new(offset.unwrap_or(0), "the line ends inside an IRI"));
        }
        if iri.len() > LONG_IRI {
            self.room = self.room.checked_sub(iri.len() as u64).ok_or_else(|| too_much_text(0))?;
        }
        Ok(())
    }

    fn finish(self) -> Result<Document, Fault> {
        let mut document = self.builder.finish_graph(&self.edges)?;
        for record in document.records.iter_mut().flatten().filter(|record| record.parent > 0) {
            record.literal_type =
                self.edge_types.get(record.line as usize).copied().unwrap_or(LiteralTypeId::NONE);
        }
        let mut types = Vec::from_iter(self.types);
        types.sort_unstable_by_key(|(_, id)| id.index());
        document.literal_types = types.into_iter().map(|(kind, _)| kind).collect();
        Ok(document)
    }
}

fn is_long_hexadecimal(word: &str) -> bool {
    word.len() > MADE_UP_DIGITS && word.bytes().all(|byte| byte.is_ascii_hexdigit())
}

fn long_hexadecimal_words(text: &str) -> HashSet<&str> {
    text.split(|letter: char| !letter.is_ascii_hexdigit())
        .filter(|it| is_long_hexadecimal(it))
        .collect()
}

fn too_much_text(offset: usize) -> Fault {
    Fault::new(offset, "entities or prefixes add too much text; raise --max-entity-expansion")
}

/// The RDF/XML parser expands every entity that is declared, used or not, and has no limit.
fn check_entities(text: &str, limits: &Limits) -> Result<(), Fault> {
    let (mut sizes, mut total, mut offset) = (HashMap::<&str, u64>::default(), 0_u64, 0);
    for piece in text.split('<') {
        let names = piece.split('&').skip(1).filter_map(|rest| Some(rest.split_once(';')?.0));
        let added =
            names.filter_map(|name| sizes.get(name)).fold(0, |sum, &it| it.saturating_add(sum));
        total = total.saturating_add(added);
        if total > limits.max_entity_expansion {
            return Err(too_much_text(offset));
        }
        if let Some(declaration) = piece.strip_prefix("!ENTITY") {
            let name =
                declaration.trim_start().trim_start_matches('%').split_ascii_whitespace().next();
            sizes.extend(name.map(|name| (name, added + declaration.len() as u64)));
        }
        offset += piece.len() + 1;
    }
    Ok(())
}
