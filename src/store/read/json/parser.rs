//! The grammar of JSON, with comments, trailing commas, `NaN` and `Infinity`.

use super::string::read_string;
use crate::store::chunk::Shape;
use crate::store::error::Fault;
use crate::store::read::pieces::Stop;
use crate::store::read::tree::{Events, Scalar};

const BYTE_ORDER_MARK: char = '\u{feff}';

pub(super) struct Parser<'a> {
    text: &'a str,
    at: usize,
    /// Whether `text` ends with a line of JSON Lines.
    is_line: bool,
    /// Each with its offset, or 0 if it began before the parser did.
    open: Vec<(Shape, usize)>,
    stop: Stop,
    has_stopped: bool,
    /// The latest string that had escapes.
    unescaped: String,
}

impl<'a> Parser<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self::within(text, 0, [], Stop::NEVER)
    }

    /// One that starts at a value, or its key, inside `open`.
    pub(super) fn within(
        text: &'a str,
        at: usize,
        open: impl IntoIterator<Item = Shape>,
        stop: Stop,
    ) -> Self {
        let open = open.into_iter().map(|shape| (shape, 0)).collect();
        Self { text, at, is_line: false, open, stop, has_stopped: false, unescaped: String::new() }
    }

    /// The boundary before which it has left off, if it has.
    pub(super) fn stopped_at(&self) -> Option<usize> {
        self.has_stopped.then_some(self.at)
    }

    /// It is at a value, or its key, that follows another.
    #[inline]
    fn stops(&mut self) -> bool {
        let opened_at = || self.open.last().map_or(0, |&(_, offset)| offset);
        self.has_stopped = self.at >= self.stop.earliest
            && self.stop.allows(self.at, opened_at(), self.open.len());
        self.has_stopped
    }

    /// Goes on with the line that runs from `start` to the end of `text`.
    pub(super) fn confine_to_line(&mut self, text: &'a str, start: usize) {
        (self.text, self.at, self.is_line) = (text, start, true);
    }

    /// Whether more than white space and comments is left.
    pub(super) fn has_more(&mut self) -> Result<bool, Fault> {
        loop {
            // Files that are joined bring their marks along, and an empty line may hold a form feed.
            self.at += match self.peek()? {
                Some(0xef) if self.text[self.at..].starts_with(BYTE_ORDER_MARK) => 3,
                Some(b'\x0c') => 1,
                next => return Ok(next.is_some()),
            };
        }
    }

    /// Reads all that is left.
    pub(super) fn values(&mut self, events: &mut impl Events) -> Result<(), Fault> {
        while !self.has_stopped && self.has_more()? && !self.stops() {
            self.value(events)?;
        }
        Ok(())
    }

    /// Reads one outermost value, or what is left of one.
    pub(super) fn value(&mut self, events: &mut impl Events) -> Result<(), Fault> {
        if let Some((Shape::Object, _)) = self.open.last() {
            if self.peek()? != Some(b'"') {
                return Err(self.expected("a key in double quotes"));
            }
            self.key(events)?;
        }
        loop {
            let next = self.peek()?;
            let start = self.at;
            let mut needs_comma = true;
            match next {
                Some(b'"') => {
                    let text = read_string(self.text, &mut self.at, &mut self.unescaped, events)?;
                    events.scalar(text, Scalar::Text, start);
                }
                Some(bracket @ (b'{' | b'[')) => {
                    let shape = if bracket == b'{' { Shape::Object } else { Shape::Array };
                    events.open(shape, start)?;
                    self.open.push((shape, start));
                    self.at += 1;
                    needs_comma = false;
                }
                _ => {
                    let kind = self.bare_scalar()?;
                    events.scalar(&self.text[start..self.at], kind, start);
                }
            }
            let mut is_first = !needs_comma;
            // On to the start of the next value.
            loop {
                let Some(&(shape, _)) = self.open.last() else { return Ok(()) };
                match (self.peek()?, shape) {
                    (Some(b','), _) if needs_comma => needs_comma = false,
                    (Some(b'}'), Shape::Object) | (Some(b']'), Shape::Array) => {
                        self.open.pop();
                        events.close()?;
                        (needs_comma, is_first) = (true, false);
                    }
                    (_, Shape::Object) if needs_comma => return Err(self.expected("`,` or `}`")),
                    (_, Shape::Array) if needs_comma => return Err(self.expected("`,` or `]`")),
                    (Some(_), _) if !is_first && self.stops() => return Ok(()),
                    (Some(b'"'), Shape::Object) => break self.key(events)?,
                    (_, Shape::Object) => return Err(self.expected("a key in double quotes")),
                    (_, Shape::Array) => break,
                }
                self.at += 1;
            }
        }
    }

    #[inline]
    fn key(&mut self, events: &mut impl Events) -> Result<(), Fault> {
        let start = self.at;
        let text = read_string(self.text, &mut self.at, &mut self.unescaped, events)?;
        events.key(text, start);
        if self.peek()? != Some(b':') {
            return Err(self.expected("`:` after the key"));
        }
        self.at += 1;
        Ok(())
    }

    /// The first byte after white space and comments.
    #[inline]
    fn peek(&mut self) -> Result<Option<u8>, Fault> {
        let bytes = self.text.as_bytes();
        while self.at < bytes.len() {
            match bytes[self.at] {
                b' ' | b'\n' | b'\t' | b'\r' => self.at += 1,
                b'/' => self.skip_comment()?,
                byte => return Ok(Some(byte)),
            }
        }
        Ok(None)
    }

    #[cold]
    fn skip_comment(&mut self) -> Result<(), Fault> {
        self.at += match &self.text.as_bytes()[self.at..] {
            [b'/', b'/', rest @ ..] => 2 + memchr::memchr(b'\n', rest).unwrap_or(rest.len()),
            [b'/', b'*', rest @ ..] => match memchr::memmem::find(rest, b"*/") {
                Some(length) => length + 4,
                None if self.is_line => return Err(self.unfinished_line()),
                None => return Err(Fault::new(self.at, "this comment is never closed")),
            },
            _ => return Err(Fault::new(self.at, "a comment starts with `//` or `/*`")),
        };
        Ok(())
    }

    /// Passes over a number or a word.
    #[inline]
    fn bare_scalar(&mut self) -> Result<Scalar, Fault> {
        let rest = &self.text.as_bytes()[self.at..];
        let (length, kind) = match rest {
            [b't', b'r', b'u', b'e', ..] => (4, Scalar::Boolean),
            [b'f', b'a', b'l', b's', b'e', ..] => (5, Scalar::Boolean),
            [b'n', b'u', b'l', b'l', ..] => (4, Scalar::Null),
            _ => match number_length(rest) {
                Some(length) => (length, Scalar::Number),
                // These are texts, since strict JSON, which output keeps to, has no such numbers.
                None => ["NaN", "-NaN", "Infinity", "-Infinity", "+Infinity"]
                    .into_iter()
                    .find(|word| rest.starts_with(word.as_bytes()))
                    .map_or((0, Scalar::Text), |word| (word.len(), Scalar::Text)),
            },
        };
        if length == 0 || rest.get(length).is_some_and(|&byte| is_in_word(byte)) {
            return Err(self.expected("a value"));
        }
        self.at += length;
        Ok(kind)
    }

    #[cold]
    fn expected(&self, wanted: &str) -> Fault {
        const LONGEST_QUOTED: usize = 30;
        let rest = &self.text[self.at..];
        let word = rest.bytes().take(LONGEST_QUOTED).take_while(|&it| is_in_word(it)).count();
        let found = match rest.chars().next() {
            None if self.is_line => return self.unfinished_line(),
            None => "the end of the file".to_owned(),
            Some(first) if first.is_ascii_graphic() || first.is_alphanumeric() => {
                format!("`{}`", &rest[..word.max(first.len_utf8())])
            }
            Some(first) => format!("U+{:04X}", u32::from(first)),
        };
        Fault::new(self.at, format!("expected {wanted}, but found {found}"))
    }

    fn unfinished_line(&self) -> Fault {
        let message = "this line's value is unfinished; for values over several lines, \
                       use --read format=json or --input-format json";
        Fault::new(self.text.len(), message)
    }
}

/// A number or a word ends before no such byte, or `2024-01` would be two values.
#[inline]
fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'+' | b'-' | b'_')
}

/// Whether strict JSON allows `text` as a number.
pub(crate) fn is_number(text: &str) -> bool {
    number_length(text.as_bytes()) == Some(text.len())
}

#[inline]
fn number_length(bytes: &[u8]) -> Option<usize> {
    let after_digits = |start: usize| {
        let mut end = start;
        while end < bytes.len() && bytes[end].is_ascii_digit() {
            end += 1;
        }
        (end > start).then_some(end)
    };
    let mut at = usize::from(bytes.first() == Some(&b'-'));
    at = if bytes.get(at) == Some(&b'0') { at + 1 } else { after_digits(at)? };
    if bytes.get(at) == Some(&b'.') {
        at = after_digits(at + 1)?;
    }
    if let Some(b'e' | b'E') = bytes.get(at) {
        at = after_digits(at + 1 + usize::from(matches!(bytes.get(at + 1), Some(b'+' | b'-'))))?;
    }
    Some(at)
}
