//! RDF: each IRI and blank node is the set of its `predicate:object` pairs.
//!
//! IRIs are only names here, and published data is full of invalid ones, so the parsers are lenient.

use foldhash::{HashMap, HashSet};
use oxrdf::{BlankNode, GraphName, Literal, NamedOrBlankNode, Quad, Term, Triple};
use oxrdfxml::RdfXmlParser;
use oxttl::{NQuadsParser, NTriplesParser, TriGParser, TurtleParser, TurtleSyntaxError};

use super::builder::{Builder, Input, Name};
use super::pieces::{Resumable, Stop, read_chunks};
use crate::store::Limits;
use crate::store::chunk::Boundary;
use crate::store::document::{Document, DocumentSet};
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
pub(super) fn read(input: Input<'_>, syntax: RdfSyntax) -> Result<Document, Fault> {
    let (text, mut builder) = (input.text, Builder::new(input, DocumentSet::Edges));
    if matches!(syntax, RdfSyntax::NTriples | RdfSyntax::NQuads) {
        read_chunks(&Statements { text, syntax }, Boundary::plain(0), &mut builder)?;
    } else {
        read_text(text, syntax, Some(long_hexadecimal_words(text)), &mut builder)?;
    }
    builder.finish()
}

/// One to a line, each by itself.
struct Statements<'a> {
    text: &'a str,
    syntax: RdfSyntax,
}

impl Resumable for Statements<'_> {
    type Notes = ();

    fn read(
        &self,
        from: &Boundary,
        stop: Stop,
        builder: &mut Builder<'_>,
        (): &mut (),
    ) -> Result<Option<Boundary>, Fault> {
        let end = stop.line_start(self.text);
        let read = read_text(&self.text[from.offset..end], self.syntax, None, builder);
        read.map_err(|fault| Fault { offset: from.offset + fault.offset, ..fault })?;
        Ok((end < self.text.len()).then(|| Boundary::plain(end)))
    }
}

fn read_text<'a>(
    text: &'a str,
    syntax: RdfSyntax,
    written_ids: Option<HashSet<&'a str>>,
    builder: &mut Builder<'_>,
) -> Result<(), Fault> {
    let limits = builder.input.limits;
    let room = limits.max_entity_expansion.saturating_add(text.len() as u64);
    let mut graph = Graph { text, builder, written_ids, anonymous: HashMap::default(), room };
    let placed = |error: TurtleSyntaxError| {
        Fault::new(error.location().start.offset as usize, error.message())
    };
    match syntax {
        RdfSyntax::NTriples => NTriplesParser::new()
            .lenient()
            .for_slice(text)
            .try_for_each(|it| graph.add(it.map_err(placed)?)),
        RdfSyntax::Turtle => TurtleParser::new()
            .lenient()
            .for_slice(text)
            .try_for_each(|it| graph.add(it.map_err(placed)?)),
        RdfSyntax::NQuads => NQuadsParser::new()
            .lenient()
            .for_slice(text)
            .try_for_each(|it| graph.add_quad(it.map_err(placed)?)),
        RdfSyntax::Trig => TriGParser::new()
            .lenient()
            .for_slice(text)
            .try_for_each(|it| graph.add_quad(it.map_err(placed)?)),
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
            Ok(())
        }
    }
}

struct Graph<'a, 'b, 'i> {
    text: &'a str,
    builder: &'b mut Builder<'i>,
    /// The words that could be taken for made-up ids, in a syntax that has those.
    written_ids: Option<HashSet<&'a str>>,
    anonymous: HashMap<BlankNode, usize>,
    /// How many bytes of long IRIs may yet come.
    room: u64,
}

impl Graph<'_, '_, '_> {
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
        let label = self.builder.label(predicate.as_str());
        self.builder.add_edge(subject, label, object);
        self.builder.record(|recorder| recorder.set_literal_type(kind));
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
        if !self.builder.input.has_occurrences {
            return Ok(LiteralTypeId::NONE);
        }
        let kind = LiteralType {
            language: literal.language().map(str::to_owned),
            datatype: literal.datatype().as_str().to_owned(),
        };
        self.builder.literal_type(kind)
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
