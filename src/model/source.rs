//! A text of Δ, with what is needed to point into it.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Location;

/// A range of bytes in a [`Source`].
pub(crate) type Span = chumsky::span::SimpleSpan;

/// A cheap handle to a query or library text.
#[derive(Clone, Debug)]
pub(crate) struct Source(Arc<Contents>);

#[derive(Debug)]
struct Contents {
    name: Arc<str>,
    text: String,
    base: Location,
    line_starts: Vec<usize>,
}

/// A line and a column, both from 1. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Position {
    pub(crate) line: usize,
    pub(crate) column: usize,
}

impl Source {
    /// Messages call the text `name`, and relative set names in it start from `base`.
    pub(crate) fn new(name: &str, mut text: String, base: Location) -> Self {
        if text.starts_with('\u{feff}') {
            text.remove(0);
        }
        let bytes = text.as_bytes();
        let line_ends = memchr::memchr2_iter(b'\n', b'\r', bytes)
            .filter(|&at| !bytes[at..].starts_with(b"\r\n"));
        let line_starts = std::iter::once(0).chain(line_ends.map(|at| at + 1)).collect();
        Self(Arc::new(Contents { name: name.into(), text, base, line_starts }))
    }

    pub(super) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub(crate) fn name(&self) -> &Arc<str> {
        &self.0.name
    }

    pub(crate) fn text(&self) -> &str {
        &self.0.text
    }

    pub(crate) fn base(&self) -> &Location {
        &self.0.base
    }

    pub(crate) fn position(&self, offset: usize) -> Position {
        let line = self.0.line_starts.partition_point(|&start| start <= offset);
        let before = &self.text()[self.0.line_starts[line - 1]..offset];
        Position { line, column: before.chars().count() + 1 }
    }

    /// The bytes of a line, without its ending.
    pub(super) fn line(&self, line: usize) -> Range<usize> {
        let start = self.0.line_starts[line - 1];
        let next = self.0.line_starts.get(line).copied().unwrap_or(self.text().len());
        start..start + self.text()[start..next].trim_end_matches(['\r', '\n']).len()
    }
}

/// Where a construct is written. All places are equal, so trees compare by meaning alone.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Place {
    /// The name of the source as messages show it.
    pub(crate) source: Arc<str>,
    pub(crate) line: u32,
    pub(crate) column: u32,
}

impl Place {
    pub(crate) fn of(source: &Source, span: Span) -> Self {
        let position = source.position(span.start);
        let (line, column) = (position.line as u32, position.column as u32);
        Self { source: source.name().clone(), line, column }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}:{}", self.source, self.line, self.column)
    }
}

impl PartialEq for Place {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
