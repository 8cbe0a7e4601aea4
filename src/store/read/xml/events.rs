//! Well-formed XML as starts, texts and ends, with entities and attribute defaults filled in.
//!
//! quick-xml only cuts text into tokens. It would accept a half-written file, so the checks are here.

use std::borrow::Cow;

use memchr::memmem;
use quick_xml::events::Event;
use smallvec::SmallVec;

use super::attribute_list::Declared;
use super::characters::excerpt;
use super::dtd::Dtd;
use super::entities::{Expander, MAX_NESTING, Replacement, Scope, endless};
use super::files::ExternalFiles;
use super::handler::{Attribute, Handler, Tag};
use super::markup::{
    SeenNames, TagParser, check_comment, check_instruction, malformed, misplaced_declaration,
    tokenizer,
};
use super::prolog::Prolog;
use crate::store::Limits;
use crate::store::error::{Fault, FilePosition};

/// A document from its root element on.
pub(super) struct Body<'a> {
    pub(super) text: &'a str,
    pub(super) prolog: &'a Prolog<'a>,
    pub(super) dtd: &'a Dtd,
    pub(super) files: Option<&'a ExternalFiles<'a>>,
    pub(super) limits: &'a Limits,
}

impl Body<'_> {
    pub(super) fn walk(&self, handler: &mut impl Handler) -> Result<(), Fault> {
        let Self { text, prolog, dtd, files, limits } = *self;
        let scope =
            Scope { text, prolog, entities: &dtd.entities, unread_dtds: &dtd.unread, files };
        let mut walk = Walk {
            body: self,
            handler,
            expander: Expander::new(scope, limits.max_entity_expansion),
            open: Vec::new(),
            expanding: Vec::new(),
            run: "",
            joined: String::new(),
            run_offset: 0,
        };
        walk.content(&Source { text, start: prolog.root_offset, reference: None, is_paid: false })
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
    /// The text since the last tag is `joined` and then `run`. Mostly it is one piece, not copied.
    run: &'a str,
    joined: String,
    run_offset: usize,
}

impl<'a, H: Handler> Walk<'a, H> {
    fn content(&mut self, source: &Source<'a>) -> Result<(), Fault> {
        let Source { text, mut start, .. } = *source;
        // quick-xml would take it for a byte-order mark.
        while text[start..].starts_with('\u{feff}') {
            self.push_text("\u{feff}".into(), source, start)?;
            start += '\u{feff}'.len_utf8();
        }
        let (mut reader, depth) = (tokenizer(&text[start..]), self.open.len());
        // The next `]]>` is searched for only when the last one has been passed.
        let find_section_end = |from: usize| {
            memmem::find(&text.as_bytes()[from..], b"]]>").map_or(usize::MAX, |at| from + at)
        };
        let mut section_end = find_section_end(start);
        loop {
            let offset = start + reader.buffer_position() as usize;
            let event = match reader.read_event() {
                Ok(event) => event,
                Err(it) => return Err(malformed(&it, start + reader.error_position() as usize)),
            };
            match event {
                Event::Start(ref tag) | Event::Empty(ref tag) => {
                    self.start(&text[offset + 1..][..tag.len()], source, offset)?;
                    if matches!(event, Event::Empty(_)) {
                        self.open.pop();
                        self.handler.end();
                    }
                }
                Event::End(tag) => self.end(&tag, depth, source, offset)?,
                Event::Text(run) => {
                    if section_end < offset {
                        section_end = find_section_end(offset);
                    }
                    if section_end < offset + run.len() {
                        let message = "text may not hold `]]>`; write it as `]]&gt;`";
                        return Err(Fault::new(section_end, message));
                    }
                    self.push_text(run.into_inner(), source, offset)?;
                }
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
                Event::Eof => {
                    return self.open[depth..].last().map_or(Ok(()), |&(name, offset)| {
                        Err(Fault::new(offset, format!("element <{name}> is never closed")))
                    });
                }
            }
        }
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
        let walked = self.content(&Source {
            text,
            start: external.map_or(0, |external| external.start),
            reference: Some(source.in_document(offset)),
            is_paid: external.is_none(),
        });
        self.expanding.pop();
        walked.map_err(|fault| match external {
            Some(external) => Fault::new(offset, external.locate(fault)),
            None => Fault { offset, ..fault },
        })
    }

    /// `tag` is what stands between the brackets.
    fn start(&mut self, tag: &'a str, source: &Source<'a>, offset: usize) -> Result<(), Fault> {
        let mut parser = TagParser::new(tag, offset + 1)?;
        let name = parser.name();
        if self.open.is_empty() && offset != self.body.prolog.root_offset {
            return Err(Fault::new(offset, format!("<{name}> is a second root element")));
        }
        self.flush_text().map_err(|fault| source.adopt(fault, offset))?;
        let declarations = self.body.dtd.attributes_of(name);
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
        self.open.push((name, offset));
        let tag = Tag { name, attributes: &attributes, offset: source.in_document(offset) };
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
        self.flush_text().map_err(|fault| source.adopt(fault, offset))?;
        self.open.pop();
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

fn after_root(offset: usize) -> Fault {
    Fault::new(offset, "stray text after the root element")
}
