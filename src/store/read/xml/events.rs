//! Well-formed XML as starts, texts and ends, with entities and attribute defaults filled in.
//!
//! quick-xml only cuts text into tokens. It would accept a half-written file, so the checks are here.

use std::borrow::Cow;
use std::ops::Range;

use quick_xml::Reader;
use quick_xml::errors::{Error, IllFormedError};
use quick_xml::events::attributes::AttrError;
use quick_xml::events::{BytesStart, Event};
use smallvec::SmallVec;

use super::dtd::{Declared, Dtd};
use super::entities::{Expander, Replacement};
use super::names::is_name;
use crate::store::Limits;
use crate::store::error::{Fault, FilePosition};

pub(super) struct Tag<'a> {
    pub(super) name: &'a str,
    pub(super) attributes: &'a [Attribute<'a>],
    pub(super) offset: usize,
}

pub(super) struct Attribute<'a> {
    pub(super) name: &'a str,
    pub(super) value: Cow<'a, str>,
    pub(super) declared: Declared,
}

impl Attribute<'_> {
    /// The prefix that this attribute binds to a namespace; empty for the default one.
    pub(super) fn bound_prefix(&self) -> Option<&str> {
        let rest = self.name.strip_prefix("xmlns")?;
        if rest.is_empty() { Some(rest) } else { rest.strip_prefix(':') }
    }
}

pub(super) trait Handler {
    fn start(&mut self, tag: &Tag<'_>) -> Result<(), Fault>;
    /// All the text between two tags, unless it is only white space.
    fn text(&mut self, text: &str, offset: usize) -> Result<(), Fault>;

    /// White space that comes before any text since the last tag.
    fn space(&mut self) {}

    fn end(&mut self);
}

/// What comes before the root element, and a first look at that.
pub(super) struct Prolog<'a> {
    /// All of `<!DOCTYPE …>`.
    pub(super) doctype: Option<Range<usize>>,
    pub(super) root: BytesStart<'a>,
    pub(super) root_offset: usize,
}

impl<'a> Prolog<'a> {
    pub(super) fn read(text: &'a str) -> Result<Self, Fault> {
        let mut reader = tokenizer(text);
        let mut doctype = None;
        loop {
            let offset = reader.buffer_position() as usize;
            let event = reader.read_event();
            match event.map_err(|error| malformed(&error, reader.error_position() as usize))? {
                Event::Start(root) | Event::Empty(root) => {
                    return Ok(Self { doctype, root, root_offset: offset });
                }
                Event::DocType(_) if doctype.is_none() => {
                    doctype = Some(offset..reader.buffer_position() as usize);
                }
                Event::Decl(_) | Event::PI(_) | Event::Comment(_) => {}
                Event::Text(blank) if blank.trim_ascii().is_empty() => {}
                Event::Eof => return Err(Fault::new(offset, "the file has no root element")),
                _ => {
                    let offset = text.len() - text.get(offset..).unwrap_or("").trim_start().len();
                    return Err(Fault::new(offset, "stray text before the root element"));
                }
            }
        }
    }
}

/// A document from its root element on.
pub(super) struct Body<'a> {
    pub(super) text: &'a str,
    pub(super) start: usize,
    pub(super) dtd: &'a Dtd,
    pub(super) limits: &'a Limits,
}

impl Body<'_> {
    pub(super) fn walk(&self, handler: &mut impl Handler) -> Result<(), Fault> {
        let mut walk = Walk {
            body: self,
            handler,
            expander: Expander::new(&self.dtd.entities, &self.dtd.unread, self.limits),
            open: Vec::new(),
            run: "",
            joined: String::new(),
            run_offset: 0,
        };
        walk.content(&self.text[self.start..], None)
    }
}

struct Walk<'a, H> {
    body: &'a Body<'a>,
    handler: &'a mut H,
    expander: Expander<'a>,
    open: Vec<(&'a str, usize)>,
    /// The text since the last tag is `joined` and then `run`. Mostly it is one piece, not copied.
    run: &'a str,
    joined: String,
    run_offset: usize,
}

impl<'a, H: Handler> Walk<'a, H> {
    /// Walks the document, or the replacement text of the entity reference at `reference`.
    fn content(&mut self, source: &'a str, reference: Option<usize>) -> Result<(), Fault> {
        let start = self.body.start;
        let place = |position: usize| reference.unwrap_or(start + position);
        let (mut reader, depth) = (tokenizer(source), self.open.len());
        loop {
            let position = reader.buffer_position() as usize;
            let event = match reader.read_event() {
                Ok(event) => event,
                Err(error) => return Err(malformed(&error, place(reader.error_position() as _))),
            };
            let offset = place(position);
            match event {
                Event::Start(ref tag) | Event::Empty(ref tag) => {
                    let name = source.get(position + 1..=position + tag.name().0.len());
                    self.start(name.unwrap_or_default(), tag, offset, reference.is_some())?;
                    if matches!(event, Event::Empty(_)) {
                        self.open.pop();
                        self.handler.end();
                    }
                }
                Event::End(tag) => self.end(&tag, depth, offset)?,
                Event::Text(text) => self.push_text(text.into_inner(), offset)?,
                Event::CData(text) => self.push_text(text.into_inner(), offset)?,
                Event::GeneralRef(name) => {
                    match self.expander.resolve(&name, offset, reference.is_some())? {
                        Replacement::Character(character) => {
                            self.push_text(character.to_string().into(), offset)?;
                        }
                        Replacement::Text(text) => self.push_text(text.into(), offset)?,
                        Replacement::Markup(markup) => self.content(markup, Some(offset))?,
                    }
                }
                Event::Comment(_) | Event::PI(_) => {}
                Event::Decl(_) | Event::DocType(_) => {
                    return Err(Fault::new(offset, "a declaration must precede the root element"));
                }
                Event::Eof => {
                    return self.open[depth..].last().map_or(Ok(()), |&(name, offset)| {
                        Err(Fault::new(offset, format!("element <{name}> is never closed")))
                    });
                }
            }
        }
    }

    fn start(
        &mut self,
        name: &'a str,
        tag: &BytesStart<'_>,
        offset: usize,
        in_entity: bool,
    ) -> Result<(), Fault> {
        if !is_name(name) {
            return Err(Fault::new(offset, "this `<` starts no element; write it as `&lt;`"));
        }
        if self.open.is_empty() && offset != self.body.start {
            return Err(Fault::new(offset, format!("<{name}> is a second root element")));
        }
        self.flush_text()?;
        let declarations = self.body.dtd.attributes_of(name);
        let mut attributes = SmallVec::<[Attribute<'_>; 8]>::new();
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(|error| bad_attribute(&error, name, offset))?;
            let name = attribute.key.0;
            if !is_name(name) {
                return Err(Fault::new(offset, format!("`{name}` is not an attribute's name")));
            }
            let value = self.expander.attribute_value(attribute.value, offset, in_entity)?;
            let declared = declarations.map_or(Declared::Text, |list| list.kind_of(name));
            attributes.push(Attribute { name, value, declared });
        }
        if let Some(list) = declarations.filter(|list| !list.defaults.is_empty()) {
            self.expander.charge_defaults(list.default_bytes, offset)?;
            let written = attributes.len();
            for (name, default) in &list.defaults {
                if attributes[..written].iter().all(|attribute| attribute.name != name) {
                    let value = self.expander.attribute_value(default.into(), offset, false)?;
                    attributes.push(Attribute { name, value, declared: list.kind_of(name) });
                }
            }
        }
        self.open.push((name, offset));
        self.handler.start(&Tag { name, attributes: &attributes, offset })
    }

    /// `floor` elements were open before the current entity began, and it may not close those.
    fn end(&mut self, name: &str, floor: usize, offset: usize) -> Result<(), Fault> {
        match self.open[floor..].last() {
            Some(&(open, _)) if open == name => {}
            Some(&(open, start)) => {
                let line = FilePosition::of(self.body.text, offset).line();
                let message = format!(
                    "element <{open}> is never closed: </{name}> on line {line} comes first"
                );
                return Err(Fault::new(start, message));
            }
            None => return Err(Fault::new(offset, format!("</{name}> closes no element"))),
        }
        self.flush_text()?;
        self.open.pop();
        self.handler.end();
        Ok(())
    }

    fn push_text(&mut self, text: Cow<'a, str>, offset: usize) -> Result<(), Fault> {
        let mut blanks = 0;
        if self.run.is_empty() && self.joined.is_empty() {
            blanks = text.len() - text.trim_ascii_start().len();
            if blanks > 0 {
                self.handler.space();
            }
            if blanks == text.len() {
                return Ok(());
            }
            self.run_offset = offset + blanks;
            if self.open.is_empty() {
                return Err(Fault::new(self.run_offset, "stray text after the root element"));
            }
        }
        self.joined.push_str(std::mem::take(&mut self.run));
        match text {
            Cow::Borrowed(text) => self.run = &text[blanks..],
            Cow::Owned(text) => self.joined.push_str(&text),
        }
        Ok(())
    }

    fn flush_text(&mut self) -> Result<(), Fault> {
        let run = std::mem::take(&mut self.run);
        if !self.joined.is_empty() {
            self.joined.push_str(run);
            self.handler.text(&self.joined, self.run_offset)?;
            self.joined.clear();
        } else if !run.is_empty() {
            self.handler.text(run, self.run_offset)?;
        }
        Ok(())
    }
}

fn tokenizer(text: &str) -> Reader<&[u8]> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().check_end_names = false;
    reader.config_mut().allow_unmatched_ends = true;
    reader
}

fn malformed(error: &Error, offset: usize) -> Fault {
    match error {
        Error::IllFormed(IllFormedError::UnclosedReference) => {
            super::entities::lone_ampersand(offset)
        }
        Error::IllFormed(error) => Fault::new(offset, error),
        Error::Syntax(error) => Fault::new(offset, error),
        _ => Fault::new(offset, error),
    }
}

fn bad_attribute(error: &AttrError, element: &str, offset: usize) -> Fault {
    let flaw = match error {
        AttrError::Duplicated(..) => "is given twice",
        AttrError::ExpectedEq(_) | AttrError::ExpectedValue(_) => "has no value",
        AttrError::UnquotedValue(_) | AttrError::ExpectedQuote(..) => "lacks a quote",
    };
    Fault::new(offset, format!("an attribute of <{element}> {flaw}"))
}
