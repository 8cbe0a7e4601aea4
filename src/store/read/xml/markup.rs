//! The syntax inside tags, comments and processing instructions, which quick-xml does not check.

use foldhash::HashSet;
use memchr::memmem;
use quick_xml::Reader;
use quick_xml::errors::{Error, IllFormedError};

use super::characters::excerpt;
use super::names::{is_name, name_length};
use crate::store::error::Fault;

pub(super) fn tokenizer(text: &str) -> Reader<&[u8]> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().check_end_names = false;
    reader.config_mut().allow_unmatched_ends = true;
    reader
}

pub(super) fn malformed(error: &Error, offset: usize) -> Fault {
    match error {
        Error::IllFormed(IllFormedError::UnclosedReference) => lone_ampersand(offset),
        Error::IllFormed(error) => Fault::new(offset, error),
        Error::Syntax(error) => Fault::new(offset, error),
        _ => Fault::new(offset, error),
    }
}

pub(super) fn lone_ampersand(offset: usize) -> Fault {
    Fault::new(offset, "this `&` starts no reference; write it as `&amp;`")
}

/// `inside` is between the `<!--` at `offset` and its `-->`.
pub(super) fn check_comment(inside: &str, offset: usize) -> Result<(), Fault> {
    let last = inside.strip_suffix('-').map(str::len);
    match memmem::find(inside.as_bytes(), b"--").or(last) {
        Some(at) => Err(Fault::new(offset + "<!--".len() + at, "a comment may not hold `--`")),
        None => Ok(()),
    }
}

/// `inside` is between the `<?` at `offset` and its `?>`.
pub(super) fn check_instruction(inside: &str, offset: usize) -> Result<(), Fault> {
    match inside.split([' ', '\t', '\n', '\r']).next().unwrap_or_default() {
        "xml" => Err(misplaced_declaration(offset)),
        target if target.eq_ignore_ascii_case("xml") => {
            Err(Fault::new(offset, format!("`<?{target}` must be written `<?xml`")))
        }
        target if is_name(target) => Ok(()),
        _ => Err(Fault::new(offset, "a name and then a space must follow `<?`")),
    }
}

pub(super) fn misplaced_declaration(offset: usize) -> Fault {
    Fault::new(offset, "the declaration `<?xml …?>` may stand only at the start of the file")
}

/// An attribute as it stands in its tag.
pub(super) struct Written<'a> {
    pub(super) name: &'a str,
    pub(super) value: &'a str,
    pub(super) offset: usize,
    pub(super) value_offset: usize,
}

/// Reads a start tag or an XML declaration, without its brackets.
pub(super) struct TagParser<'a> {
    text: &'a str,
    /// Of `text` in its source.
    start: usize,
    name_end: usize,
    done: usize,
}

impl<'a> TagParser<'a> {
    pub(super) fn new(text: &'a str, start: usize) -> Result<Self, Fault> {
        let name_end = name_length(text);
        if name_end == 0 {
            return Err(Fault::new(start - 1, "this `<` starts no element; write it as `&lt;`"));
        }
        let parser = Self { text, start, name_end, done: name_end };
        match text.as_bytes().get(name_end) {
            Some(next) if !next.is_ascii_whitespace() => Err(parser.stray(name_end)),
            _ => Ok(parser),
        }
    }

    /// For a tag that is just a name.
    pub(super) fn bare(name: &'a str, start: usize) -> Self {
        Self { text: name, start, name_end: name.len(), done: name.len() }
    }

    pub(super) fn is_bare(&self) -> bool {
        self.name_end == self.text.len()
    }

    pub(super) fn name(&self) -> &'a str {
        &self.text[..self.name_end]
    }

    #[inline]
    pub(super) fn attribute(&mut self) -> Result<Option<Written<'a>>, Fault> {
        let bytes = self.text.as_bytes();
        let after_spaces = |at: usize| bytes.len() - bytes[at..].trim_ascii_start().len();
        let first = after_spaces(self.done);
        if first == bytes.len() {
            return Ok(None);
        }
        let name = &self.text[first..first + name_length(&self.text[first..])];
        if name.is_empty() {
            return Err(self.stray(first));
        }
        if first == self.done {
            return Err(self.flaw(first, name, "needs a space before it"));
        }
        let equals = after_spaces(first + name.len());
        match bytes.get(equals) {
            Some(b'=') => {}
            Some(_) if equals == first + name.len() => return Err(self.stray(equals)),
            _ => return Err(self.flaw(first, name, "has no value")),
        }
        let open = after_spaces(equals + 1);
        let quote = bytes.get(open).filter(|quote| matches!(quote, b'"' | b'\''));
        let Some(length) = quote.and_then(|&quote| memchr::memchr(quote, &bytes[open + 1..]))
        else {
            return Err(self.flaw(first, name, "lacks a quote"));
        };
        self.done = open + length + 2;
        let (offset, value_offset) = (self.start + first, self.start + open + 1);
        Ok(Some(Written { name, value: &self.text[open + 1..self.done - 1], offset, value_offset }))
    }

    #[cold]
    pub(super) fn repeated(&self, attribute: &Written<'_>) -> Fault {
        self.flaw(attribute.offset - self.start, attribute.name, "is given twice")
    }

    #[cold]
    fn flaw(&self, at: usize, attribute: &str, flaw: &str) -> Fault {
        let message = format!("the attribute `{}` of <{}> {flaw}", excerpt(attribute), self.name());
        Fault::new(self.start + at, message)
    }

    #[cold]
    fn stray(&self, at: usize) -> Fault {
        let found = self.text[at..].chars().next().unwrap_or('>');
        Fault::new(self.start + at, format!("unexpected {found:?} in the tag <{}>", self.name()))
    }
}

/// Finds a repeated name in one tag, in linear time however many it has.
#[derive(Default)]
pub(super) struct SeenNames<'a>(Option<HashSet<&'a str>>);

impl<'a> SeenNames<'a> {
    const MOST_COMPARED: usize = 32;

    /// `earlier` are the names of all earlier calls.
    #[inline]
    pub(super) fn repeats(
        &mut self,
        name: &'a str,
        mut earlier: impl ExactSizeIterator<Item = &'a str>,
    ) -> bool {
        if earlier.len() <= Self::MOST_COMPARED {
            return earlier.any(|other| other == name);
        }
        !self.0.get_or_insert_with(|| earlier.collect()).insert(name)
    }
}
