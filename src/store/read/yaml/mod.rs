//! YAML.

mod offsets;
mod schema;

use foldhash::{HashMap, HashSet};
use saphyr_parser::{Event, Parser, ScalarStyle, Tag};

use self::offsets::Offsets;
use self::schema::{foreign_name, type_of};
use super::builder::Input;
use super::tree::{Events, NodeId, Scalar, TextId, TopLevel, ValueGraph, finish};
use crate::store::FileOptions;
use crate::store::chunk::Shape;
use crate::store::document::Document;
use crate::store::error::Fault;

/// The parser takes hundreds of bytes for a level that the file spells in two.
const MAX_DEPTH: usize = 10_000;

pub(super) fn read(input: Input<'_>, file: &FileOptions) -> Result<Document, Fault> {
    let text = input.text;
    // The parser would take it for the end of the file.
    if let Some(offset) = memchr::memchr(0, text.as_bytes()) {
        return Err(Fault::new(
            offset,
            "YAML cannot hold a zero byte; the file may be half written",
        ));
    }
    let (anchored, open, key_start, tags) = Default::default();
    let graph = ValueGraph::new(input);
    let mut reader = Reader { text, graph, anchored, open, key_start, tags, end: 0 };
    let mut offsets = Offsets::new(text);
    for event in Parser::new_from_str(text) {
        let (event, span) = event.map_err(|error| {
            let message = match error.info() {
                "recursion limit exceeded" => "brackets nest more than 255 deep",
                other => other,
            };
            Fault::new(offsets.of(*error.marker()), message)
        })?;
        let (start, end) = (offsets.of(span.start), offsets.of(span.end));
        reader.event(event, start)?;
        if start < end {
            reader.end = end;
        }
    }
    finish(reader.graph, text, TopLevel::Value, file)
}

struct Reader<'a> {
    text: &'a str,
    graph: ValueGraph<'a>,
    /// By the parser's numbers, of which an anchor gets a new one each time that it is defined.
    anchored: HashMap<usize, Anchored>,
    open: Vec<Collection>,
    /// The depth and the offset of a collection that is a key.
    key_start: Option<(usize, usize)>,
    /// Those that have had their warning.
    tags: HashSet<String>,
    /// Of the last event that took up any text.
    end: usize,
}

#[derive(Clone, Copy)]
enum Anchored {
    Scalar(TypedText),
    Collection(NodeId),
}

#[derive(Clone, Copy)]
struct TypedText {
    /// What it is as a key.
    written: TextId,
    value: TextId,
    kind: Scalar,
}

enum Collection {
    Sequence,
    Mapping { keys: HashSet<TextId>, awaits_key: bool },
}

impl Reader<'_> {
    fn event(&mut self, event: Event<'_>, offset: usize) -> Result<(), Fault> {
        match event {
            Event::Scalar(text, style, anchor, tag) => {
                self.note_tag(tag.as_deref(), offset);
                let is_plain = style == ScalarStyle::Plain;
                // Templates and concatenation leave documents with nothing in them.
                if self.open.is_empty() && is_plain && text.is_empty() && anchor == 0 {
                    return Ok(());
                }
                let scalar = self.typed(&text, type_of(&text, style, tag.as_deref()));
                self.anchored.extend((anchor != 0).then_some((anchor, Anchored::Scalar(scalar))));
                match self.takes_key() {
                    true if is_plain && text == "<<" => self.graph.merge_key(offset),
                    true => self.key(scalar.written, offset),
                    false => self.graph.interned_scalar(scalar.value, scalar.kind, offset),
                }
            }
            Event::Alias(anchor) => self.alias(anchor, offset)?,
            Event::SequenceStart(anchor, tag) => {
                self.open(Shape::Array, anchor, tag.as_deref(), offset)?;
            }
            Event::MappingStart(anchor, tag) => {
                self.open(Shape::Object, anchor, tag.as_deref(), offset)?;
            }
            Event::SequenceEnd | Event::MappingEnd => self.close(offset)?,
            _ => {}
        }
        Ok(())
    }

    fn typed(&mut self, text: &str, kind: Scalar) -> TypedText {
        let written = self.graph.intern(text);
        let value = match kind {
            Scalar::Boolean => self.graph.intern(&text.to_ascii_lowercase()),
            _ => written,
        };
        TypedText { written, value, kind }
    }

    fn note_tag(&mut self, tag: Option<&Tag>, offset: usize) {
        if let Some(name) = tag.and_then(foreign_name).filter(|it| self.tags.insert(it.clone())) {
            let message =
                format!("the tag `{name}` is left out, and its values are read as written");
            self.graph.warn(offset, message);
        }
    }

    /// Whether the node that begins is a key.
    fn takes_key(&mut self) -> bool {
        match self.open.last_mut() {
            Some(Collection::Mapping { awaits_key, .. }) => {
                std::mem::replace(awaits_key, !*awaits_key)
            }
            _ => false,
        }
    }

    fn key(&mut self, text: TextId, offset: usize) {
        if let Some(Collection::Mapping { keys, .. }) = self.open.last_mut()
            && !keys.insert(text)
        {
            let message = "this key is repeated in its mapping, and each of its values is kept";
            self.graph.warn(offset, message.to_owned());
        }
        self.graph.interned_key(text, offset);
    }

    fn collection_as_key(&mut self, written: &str, offset: usize) {
        let message = "this key is a mapping or a sequence, and its text is taken as the label; \
                       a template's `{{ }}` needs quotes";
        self.graph.warn(offset, message.to_owned());
        let text = self.graph.intern(&Vec::from_iter(written.split_ascii_whitespace()).join(" "));
        self.key(text, offset);
    }

    fn alias(&mut self, anchor: usize, offset: usize) -> Result<(), Fault> {
        let anchored = self.anchored.get(&anchor).copied();
        let anchored = anchored.ok_or_else(|| Fault::new(offset, "this alias has no anchor"))?;
        match (anchored, self.takes_key()) {
            (Anchored::Scalar(it), true) => self.key(it.written, offset),
            (Anchored::Scalar(it), false) => self.graph.interned_scalar(it.value, it.kind, offset),
            (Anchored::Collection(_), true) => {
                self.collection_as_key(first_word(&self.text[offset..]), offset);
            }
            (Anchored::Collection(node), false) => self.graph.alias(node, offset),
        }
        Ok(())
    }

    fn open(
        &mut self,
        shape: Shape,
        anchor: usize,
        tag: Option<&Tag>,
        offset: usize,
    ) -> Result<(), Fault> {
        self.note_tag(tag, offset);
        if self.open.len() >= MAX_DEPTH {
            return Err(Fault::new(offset, format!("YAML may nest at most {MAX_DEPTH} deep")));
        }
        if self.takes_key() && self.key_start.replace((self.open.len(), offset)).is_some() {
            let message = "a key within a key cannot be a mapping or a sequence";
            return Err(Fault::new(offset, message));
        }
        self.graph.open(shape, offset)?;
        if anchor != 0 {
            // The parser gives no names, but a node starts with its tag and its anchor.
            let name = self.text[offset..].split_once('&').map_or("", |(_, it)| first_word(it));
            self.anchored.insert(anchor, Anchored::Collection(self.graph.anchor(name)));
        }
        self.open.push(match shape {
            Shape::Array => Collection::Sequence,
            Shape::Object => Collection::Mapping { keys: HashSet::default(), awaits_key: true },
        });
        Ok(())
    }

    fn close(&mut self, offset: usize) -> Result<(), Fault> {
        self.open.pop();
        self.graph.close()?;
        if let Some((_, start)) = self.key_start.take_if(|(depth, _)| *depth == self.open.len()) {
            self.graph.detach();
            let end =
                if self.text[offset..].starts_with([']', '}']) { offset + 1 } else { self.end };
            self.collection_as_key(self.text.get(start..end).unwrap_or_default(), start);
        }
        Ok(())
    }
}

fn first_word(text: &str) -> &str {
    text.split([' ', '\t', '\n', ',', '[', ']', '{', '}']).next().unwrap_or(text)
}
