//! The characters that part, quote and escape cells.

use std::borrow::Cow;
use std::fmt;

use crate::store::error::Fault;
use crate::store::file_options::DialectChar;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Delimiter {
    /// Each line is one cell.
    None,
    Char(char),
    /// Any run of spaces and tabs.
    Spaces,
    /// A tab, or two spaces or more, as between aligned columns.
    Gaps,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Syntax {
    pub(crate) delimiter: Delimiter,
    pub(crate) quote: Option<char>,
    /// A doubled quote is a quote, whatever this is.
    pub(crate) escape: Option<char>,
    pub(crate) comment: Option<char>,
}

impl Delimiter {
    pub(crate) const TAB: Self = Self::Char('\t');
    pub(crate) const COMMA: Self = Self::Char(',');

    pub(crate) fn of(given: Option<char>) -> Self {
        match given {
            None => Self::None,
            Some(' ') => Self::Spaces,
            Some(character) => Self::Char(character),
        }
    }

    pub(crate) fn is_blank(self) -> bool {
        matches!(self, Self::Spaces | Self::Gaps)
    }

    /// What follows the delimiter, if `text` starts with it.
    #[inline]
    pub(crate) fn strip(self, text: &str) -> Option<&str> {
        let is_here = match self {
            Self::None => false,
            Self::Char(own) if own.is_ascii() => text.as_bytes().first() == Some(&(own as u8)),
            Self::Char(own) => return text.strip_prefix(own),
            Self::Spaces => text.starts_with([' ', '\t']),
            Self::Gaps => matches!(text.as_bytes(), [b'\t', ..] | [b' ', b' ' | b'\t', ..]),
        };
        is_here.then(|| &text[1..])
    }

    /// Whether `byte` may stand around a cell without being part of it.
    #[inline]
    pub(crate) fn is_padding(self, byte: u8) -> bool {
        byte == b' ' || byte == b'\t' && self != Self::TAB
    }

    #[inline]
    pub(crate) fn unpad(self, text: &str) -> &str {
        &text[text.bytes().position(|byte| !self.is_padding(byte)).unwrap_or(text.len())..]
    }
}

/// As `--read` takes it.
impl fmt::Display for Delimiter {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::None => spell(None),
            Self::Char(character) => spell(Some(character)),
            Self::Spaces | Self::Gaps => spell(Some(' ')),
        }
        .fmt(out)
    }
}

impl Syntax {
    /// The cell whose quote opens `text`, and what follows it: a delimiter or the end of a line.
    pub(crate) fn quoted_cell<'a>(
        &self,
        text: &'a str,
        quote: char,
    ) -> Result<(Cow<'a, str>, &'a str), QuoteFault> {
        let inside = &text[quote.len_utf8()..];
        let (quote_byte, escape_byte) =
            (first_byte(quote), first_byte(self.escape.unwrap_or(quote)));
        let (mut cell, mut copied, mut at) = (String::new(), 0, 0);
        let rest = loop {
            at += memchr::memchr2(quote_byte, escape_byte, &inside.as_bytes()[at..])
                .ok_or(QuoteFault::Unclosed)?;
            let mut characters = inside[at..].chars();
            let (this, rest) = (characters.next().unwrap_or(quote), characters.as_str());
            match characters.next() {
                Some(next) if this == quote && next == quote || self.escapes(this, next) => {
                    cell.push_str(&inside[copied..at]);
                    copied = at + this.len_utf8();
                    at = copied + next.len_utf8();
                }
                _ if this == quote => break rest,
                _ => at += this.len_utf8(),
            }
        };
        let unpadded = self.delimiter.unpad(rest);
        let rest = match unpadded.as_bytes().first() {
            None | Some(b'\n') => unpadded,
            _ if self.delimiter.strip(unpadded).is_some() => unpadded,
            _ if self.delimiter.strip(rest).is_some() => rest,
            _ => return Err(QuoteFault::TextFollows),
        };
        let last = &inside[copied..at];
        Ok((if copied == 0 { last.into() } else { (cell + last).into() }, rest))
    }

    /// The cell without quotes that starts `text`, and what follows it.
    #[inline]
    pub(crate) fn plain_cell<'a>(&self, text: &'a str) -> (Cow<'a, str>, &'a str) {
        let end = match (self.delimiter, self.escape) {
            (Delimiter::Char(own), None) if own.is_ascii() => {
                text.bytes().position(|byte| byte == own as u8 || byte == b'\n')
            }
            (Delimiter::Spaces, None) => {
                text.bytes().position(|byte| byte.is_ascii_whitespace() && byte != 0x0c)
            }
            _ => return self.plain_cell_by_characters(text),
        };
        let (cell, rest) = text.split_at(end.unwrap_or(text.len()));
        (cell.into(), rest)
    }

    fn plain_cell_by_characters<'a>(&self, text: &'a str) -> (Cow<'a, str>, &'a str) {
        let (mut cell, mut copied, mut end) = (String::new(), 0, text.len());
        let mut characters = text.char_indices().peekable();
        while let Some((at, this)) = characters.next() {
            if this == '\n' || self.delimiter.strip(&text[at..]).is_some() {
                end = at;
                break;
            }
            if let Some((next, _)) = characters.next_if(|&(_, next)| self.escapes(this, next)) {
                cell.push_str(&text[copied..at]);
                copied = next;
            }
        }
        let last = &text[copied..end];
        (if copied == 0 { last.into() } else { (cell + last).into() }, &text[end..])
    }

    /// Before any other character an escape is itself, as in `C:\data`.
    fn escapes(&self, this: char, next: char) -> bool {
        self.escape == Some(this)
            && self.quote != Some(this)
            && (next == this
                || next == '\n'
                || self.quote == Some(next)
                || self.delimiter == Delimiter::of(Some(next)))
    }
}

#[derive(Clone, Copy)]
pub(crate) enum QuoteFault {
    Unclosed,
    TextFollows,
}

impl QuoteFault {
    pub(super) fn at(self, offset: usize) -> Fault {
        let cause = match self {
            Self::Unclosed => "this quote is never closed",
            Self::TextFollows => {
                "text follows this quoted cell; a quote within a cell is written twice, or as \
                 `--read escape=CHARACTER` says"
            }
        };
        Fault::new(offset, format!("{cause}; with `--read quote=none`, quotes are ordinary text"))
    }
}

pub(super) fn first_byte(character: char) -> u8 {
    character.encode_utf8(&mut [0; 4]).as_bytes()[0]
}

/// What the user has said of a character, if anything.
pub(in crate::store) fn given(option: Option<DialectChar>) -> Option<Option<char>> {
    option.map(|given| match given {
        DialectChar::None => None,
        DialectChar::Is(character) => Some(character),
    })
}

pub(in crate::store) fn spell(character: Option<char>) -> DialectChar {
    character.map_or(DialectChar::None, DialectChar::Is)
}

/// A `--read` to paste into a shell.
pub(crate) fn flag(key: &str, value: impl fmt::Display) -> String {
    let value = value.to_string();
    match value.as_str() {
        "'" => format!("`--read \"{key}='\"`"),
        ";" | "|" | "\"" | "\\" | "#" | "~" | "^" => format!("`--read '{key}={value}'`"),
        _ => format!("`--read {key}={value}`"),
    }
}
