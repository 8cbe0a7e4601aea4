//! Well-formed XML as starts, texts and ends, with entities and attribute defaults filled in.
//!
//! quick-xml only cuts out the tokens that are not plain. It would accept a half-written file, so the
//! checks are here.

use std::borrow::Cow;

use quick_xml::events::Event;
use smallvec::SmallVec;

use super::attribute_list::Declared;
use super::body::Body;
use super::characters::excerpt;
use super::entities::{Expander, MAX_NESTING, Replacement, Scope, endless};
use super::handler::{Attribute, Handler, Tag};
use super::markup::{
    SeenNames, TagParser, check_comment, check_instruction, lone_ampersand, malformed,
    misplaced_declaration, tokenizer,
};
use super::names::name_length;
use crate::store::chunk::{Boundary, Nesting};
use crate::store::error::{Fault, FilePosition};
use crate::store::read::pieces::Stop;

impl Body<'_> {
    /// Goes on to a start tag that follows its sibling and that `stop` allows, or else to the end.
    /// `spent` counts the bytes that entities add.
    pub(super) fn walk(
        &self,
        from: &Boundary,
        stop: Stop,
        handler: &mut impl Handler,
        spent: &mut u64,
    ) -> Result<Option<Boundary>, Fault> {
        let Self { text, prolog, dtd, files, limits, ref uses_xhtml } = *self;
        let scope = Scope {
            text,
            prolog,
            entities: &dtd.entities,
            unread_dtds: &dtd.unread,
            files,
            uses_xhtml,
        };
        let tags = if let Nesting::Xml { tags, .. } = &from.nesting { &tags[..] } else { &[] };
        let mut walk = Walk {
            body: self,
            handler,
            expander: Expander::new(scope, limits.max_entity_expansion, *spent),
            open: tags.iter().map(|tag| (&**tag, 0)).collect(),
            expanding: Vec::new(),
            follows_sibling: false,
            run: "",
            joined: String::new(),
            run_offset: 0,
        };
        let end = walk
            .content(&Source { text, start: from.offset, reference: None, is_paid: false }, stop)?;
        *spent = walk.expander.spent;
        let tags = walk.open.iter().map(|&(tag, _)| tag.into()).collect();
        Ok(end.map(|offset| Boundary {
            offset,
            nesting: Nesting::Xml { tags, bindings: walk.handler.bindings() },
        }))
    }
}

/// The document or the text of an entity. The offsets of faults are into `text`, and those that
/// the handler is given are into the document.
struct Source<'a> {
    text: &'a str,
    start: usize,
    /// Of an entity: the reference in the document that has led to it.
    reference: Option<usize>,
    /// Whether its references have already counted towards the limit on expansion.
    is_paid: bool,
}

impl Source<'_> {
    fn in_document(&self, offset: usize) -> usize {
        self.reference.unwrap_or(offset)
    }

    /// Places a fault that the handler has found while this source is at `offset`.
    fn adopt(&self, fault: Fault, offset: usize) -> Fault {
        if self.reference.is_some() { Fault { offset, ..fault } } else { fault }
    }
}

struct Walk<'a, H> {
    body: &'a Body<'a>,
    handler: &'a mut H,
    expander: Expander<'a>,
    open: Vec<(&'a str, usize)>,
    /// The texts of the entities that are being walked, innermost last.
    expanding: Vec<&'a str>,
    /// Whether the last tag has ended an element.
    follows_sibling: bool,
    /// The text since the last tag is `joined` and then `run`. Mostly it is one piece, not copied.
    run: &'a str,
    joined: String,
    run_offset: usize,
}

impl<'a, H: Handler> Walk<'a, H> {
    /// Gives the boundary at which it has stopped, if it has.
    fn content(&mut self, source: &Source<'a>, stop: Stop) -> Result<Option<usize>, Fault> {
        let (text, bytes, mut offset) = (source.text, source.text.as_bytes(), source.start);
        let floor = source.reference.map_or(0, |_| self.open.len());
        loop {
            if bytes.get(offset) != Some(&b'<') {
                let end = end_of_text(text, offset)?;
                if end > offset {
                    self.push_text(text[offset..end].into(), source, offset)?;
                }
                offset = end;
            }
            offset += match &bytes[offset..] {
                [] => {
                    return self.open[floor..].last().map_or(Ok(None), |&(name, offset)| {
                        Err(Fault::new(offset, format!("element <{name}> is never closed")))
                    });
                }
                [b'<', b'/', rest @ ..] => match self.open[floor..].last() {
                    Some(&(name, _))
                        if rest.get(name.len()) == Some(&b'>')
                            && rest.starts_with(name.as_bytes()) =>
                    {
                        self.close(source, offset)?;
                        name.len() + "</>".len()
                    }
                    _ => self.token(floor, source, offset)?,
                },
                [b'<', b'!' | b'?', ..] | [b'&', ..] => self.token(floor, source, offset)?,
                _ if offset >= stop.earliest && self.stops(offset, stop) => {
                    return self.flush_text().map(|()| Some(offset));
                }
                _ => {
                    let name = &text[offset + 1..][..name_length(&text[offset + 1..])];
                    if name.is_empty() || bytes.get(offset + 1 + name.len()) != Some(&b'>') {
                        self.token(floor, source, offset)?
                    } else {
                        self.start(TagParser::bare(name, offset + 1), source, offset)?;
                        name.len() + "<>".len()
                    }
                }
            };
        }
    }

    fn stops(&self, offset: usize, stop: Stop) -> bool {
        let allows = |&(_, opened_at): &_| stop.allows(offset, opened_at, self.open.len());
        self.follows_sibling && self.open.last().is_some_and(allows)
    }

    /// Reads the markup or the reference at `offset`, and gives its length.
    fn token(&mut self, floor: usize, source: &Source<'a>, offset: usize) -> Result<usize, Fault> {
        let mut reader = tokenizer(&source.text[offset..]);
        let event = match reader.read_event() {
            Ok(event) => event,
            Err(it) => return Err(malformed(&it, offset + reader.error_position() as usize)),
        };
        match event {
            Event::Start(ref tag) | Event::Empty(ref tag) => {
                let inside = &source.text[offset + 1..][..tag.len()];
                self.start(TagParser::new(inside, offset + 1)?, source, offset)?;
                if matches!(event, Event::Empty(_)) {
                    self.close(source, offset)?;
                }
            }
            Event::End(tag) => self.end(&tag, floor, source, offset)?,
            Event::CData(_) | Event::GeneralRef(_) if self.open.is_empty() => {
                return Err(after_root(offset));
            }
            Event::CData(run) => self.push_text(run.into_inner(), source, offset)?,
            Event::GeneralRef(name) => self.reference(&name, source, offset)?,
            Event::Comment(inside) => check_comment(&inside, offset)?,
            Event::PI(inside) => check_instruction(&inside, offset)?,
            Event::Decl(_) => return Err(misplaced_declaration(offset)),
            Event::DocType(_) => {
                return Err(Fault::new(offset, "<!DOCTYPE …> must precede the root element"));
            }
            Event::Text(_) | Event::Eof => return Err(lone_ampersand(offset)),
        }
        Ok(reader.buffer_position() as usize)
    }

    fn reference(&mut self, name: &str, source: &Source<'a>, offset: usize) -> Result<(), Fault> {
        let (text, external) = match self.expander.resolve(name, offset, source.is_paid)? {
            Replacement::Character(character) => {
                return self.push_text(character.to_string().into(), source, offset);
            }
            Replacement::Text(text) => return self.push_text(text.into(), source, offset),
            Replacement::Markup(text) => (text, None),
            Replacement::External(external) => (&*external.text, Some(external)),
        };
        if self.expanding.len() >= MAX_NESTING
            || self.expanding.iter().any(|&outer| std::ptr::eq(outer, text))
        {
            return Err(endless(name, offset));
        }
        self.expanding.push(text);
        let walked = self.content(
            &Source {
                text,
                start: external.map_or(0, |external| external.start),
                reference: Some(source.in_document(offset)),
                is_paid: external.is_none(),
            },
            Stop::NEVER,
        );
        self.expanding.pop();
        walked.map(drop).map_err(|fault| match external {
            Some(external) => Fault::new(offset, external.locate(fault)),
            None => Fault { offset, ..fault },
        })
    }

    #[inline]
    fn start(
        &mut self,
        mut parser: TagParser<'a>,
        source: &Source<'a>,
        offset: usize,
    ) -> Result<(), Fault> {
        let name = parser.name();
        if self.open.is_empty() && offset != self.body.prolog.root_offset {
            return Err(Fault::new(offset, format!("<{name}> is a second root element")));
        }
        self.flush_text().map_err(|fault| source.adopt(fault, offset))?;
        let declarations = self.body.dtd.attributes_of(name);
        if parser.is_bare() && declarations.is_none() {
            return self.open(name, &[], source, offset);
        }
        let mut attributes = SmallVec::<[Attribute<'_>; 8]>::new();
        let mut seen = SeenNames::default();
        while let Some(written) = parser.attribute()? {
            let name = written.name;
            if seen.repeats(name, attributes.iter().map(|attribute| attribute.name)) {
                return Err(parser.repeated(&written));
            }
            let value = self.expander.attribute_value(
                written.value,
                written.value_offset,
                source.is_paid,
            )?;
            let declared = declarations.map_or(Declared::Text, |list| list.kind_of(name));
            attributes.push(Attribute { name, value, declared });
        }
        if let Some(list) = declarations.filter(|list| !list.defaults.is_empty()) {
            self.expander.charge_defaults(list.default_bytes, offset)?;
            let written = attributes.len();
            for (name, default) in &list.defaults {
                if attributes[..written].iter().all(|attribute| attribute.name != name) {
                    let value = self.expander.attribute_value(default, 0, false);
                    let value = value.map_err(|fault| Fault { offset, ..fault })?;
                    attributes.push(Attribute { name, value, declared: list.kind_of(name) });
                }
            }
        }
        self.open(name, &attributes, source, offset)
    }

    #[inline]
    fn open(
        &mut self,
        name: &'a str,
        attributes: &[Attribute<'_>],
        source: &Source<'a>,
        offset: usize,
    ) -> Result<(), Fault> {
        self.open.push((name, offset));
        self.follows_sibling = false;
        let tag = Tag { name, attributes, offset: source.in_document(offset) };
        self.handler.start(&tag).map_err(|fault| source.adopt(fault, offset))
    }

    /// `floor` elements were open before `source` began, and it may not close those.
    fn end(
        &mut self,
        name: &str,
        floor: usize,
        source: &Source<'a>,
        offset: usize,
    ) -> Result<(), Fault> {
        match self.open[floor..].last() {
            Some(&(open, _)) if open == name => {}
            Some(&(open, start)) => {
                let (line, name) = (FilePosition::of(source.text, offset).line(), excerpt(name));
                let message = format!(
                    "element <{open}> is never closed: </{name}> on line {line} comes first"
                );
                return Err(Fault::new(start, message));
            }
            None => {
                return Err(Fault::new(offset, format!("</{}> closes no element", excerpt(name))));
            }
        }
        self.close(source, offset)
    }

    #[inline]
    fn close(&mut self, source: &Source<'a>, offset: usize) -> Result<(), Fault> {
        self.flush_text().map_err(|fault| source.adopt(fault, offset))?;
        self.open.pop();
        self.follows_sibling = true;
        self.handler.end();
        Ok(())
    }

    fn push_text(
        &mut self,
        text: Cow<'a, str>,
        source: &Source<'a>,
        offset: usize,
    ) -> Result<(), Fault> {
        let mut blanks = 0;
        if self.run.is_empty() && self.joined.is_empty() {
            blanks = text.len() - text.trim_ascii_start().len();
            if blanks > 0 {
                self.handler.space();
            }
            if blanks == text.len() {
                return Ok(());
            }
            self.run_offset = source.in_document(offset + blanks);
            if self.open.is_empty() {
                return Err(after_root(self.run_offset));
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

/// Where the next markup or reference starts.
#[inline]
fn end_of_text(text: &str, start: usize) -> Result<usize, Fault> {
    let (bytes, mut at) = (text.as_bytes(), start);
    loop {
        let Some(distance) = memchr::memchr3(b'<', b'&', b'>', &bytes[at..]) else {
            return Ok(bytes.len());
        };
        at += distance;
        if bytes[at] != b'>' {
            return Ok(at);
        }
        if bytes[start..at].ends_with(b"]]") {
            return Err(Fault::new(at - 2, "text may not hold `]]>`; write it as `]]&gt;`"));
        }
        at += 1;
    }
}

fn after_root(offset: usize) -> Fault {
    Fault::new(offset, "stray text after the root element")
}
