//! Cuts a line of an edge list into its fields.

use std::borrow::Cow;

use crate::store::read::table::{Delimiter, Syntax};

/// What a field of an edge list stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    From,
    To,
    Label,
    Dropped,
}

impl Role {
    pub(super) const USUAL: [Self; 3] = [Self::From, Self::To, Self::Label];
    pub(super) const ALL: [Self; 4] = [Self::From, Self::To, Self::Label, Self::Dropped];

    pub(super) fn name(self) -> &'static str {
        ["from", "to", "label", "_"][self as usize]
    }
}

/// What is left of a trimmed line.
pub(super) struct Fields<'a> {
    pub(super) rest: &'a str,
    pub(super) syntax: Syntax,
}

impl<'a> Fields<'a> {
    /// All the rest as one field, which may hold the delimiter.
    #[inline]
    pub(super) fn remainder(&mut self) -> Cow<'a, str> {
        let mut rest = std::mem::take(&mut self.rest);
        if let Delimiter::Char(delimiter) = self.syntax.delimiter {
            rest = rest.trim_end_matches(delimiter).trim_ascii();
        }
        match self.quoted(rest) {
            Some((field, "")) => field,
            _ => rest.into(),
        }
    }

    /// A quote that makes no field is text.
    #[inline]
    fn quoted(&self, text: &'a str) -> Option<(Cow<'a, str>, &'a str)> {
        let quote = self.syntax.quote.filter(|&quote| text.starts_with(quote))?;
        self.syntax.quoted_cell(text, quote).ok()
    }

    /// After an edge, only a mark that is a word by itself starts a comment: `#7` may be a label.
    #[inline]
    pub(super) fn drop_comment(&mut self, mark: char) {
        let rest = self.rest;
        if rest.is_empty() {
            return;
        }
        let start = self.quoted(rest).map_or(0, |(_, after)| rest.len() - after.len());
        let is_word = |&at: &usize| {
            let (before, after) =
                (&rest.as_bytes()[..at], &rest.as_bytes()[at + mark.len_utf8()..]);
            before.last().into_iter().chain(after.first()).all(u8::is_ascii_whitespace)
        };
        if let Some(at) = rest[start..].match_indices(mark).map(|(at, _)| start + at).find(is_word)
        {
            self.rest = rest[..at].trim_ascii_end();
        }
    }
}

impl<'a> Iterator for Fields<'a> {
    type Item = Cow<'a, str>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if self.rest.is_empty() {
            return None;
        }
        let delimiter = self.syntax.delimiter;
        let (field, rest) =
            self.quoted(self.rest).unwrap_or_else(|| match self.syntax.plain_cell(self.rest) {
                (Cow::Borrowed(field), rest) => (field.trim_ascii_end().into(), rest),
                escaped => escaped,
            });
        self.rest = delimiter.unpad(delimiter.strip(rest).unwrap_or_default());
        Some(field)
    }
}
