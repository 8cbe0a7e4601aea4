//! What can be wrong with data, and where.

use std::fmt;

use crate::model::Location;

/// Data that is missing, unreachable, malformed or over a limit.
#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum DataError {
    #[error("cannot read {file}: {reason}")]
    Unreadable { file: String, reason: String },
    #[error("{file}:{position}: {message}")]
    Malformed { file: String, position: FilePosition, message: String },
    #[error("{file} defines no set named `{name}`{}", suggestion(.nearest))]
    UndefinedSet { file: String, name: String, nearest: Option<String> },
    #[error("more than {0} files are linked; raise --max-files to follow them all")]
    TooManyFiles(usize),
    #[error("the data has more sets or labels than 32-bit ids can number")]
    OutOfIds,
    /// The link at this place leads to a file or a set that cannot be had.
    #[error("{file}:{position}: {cause}")]
    BrokenLink { file: String, position: FilePosition, cause: Box<DataError> },
}

impl DataError {
    pub(super) fn unreadable(file: &Location, reason: impl ToString) -> Self {
        Self::Unreadable { file: file.to_string(), reason: reason.to_string() }
    }

    /// A mistake at a byte of a file's text.
    pub(crate) fn at(file: &Location, text: &str, offset: usize, message: String) -> Self {
        Fault::new(offset, message).locate(file, text)
    }

    pub(super) fn undefined<'a>(
        file: &Location,
        name: &str,
        defined: impl Iterator<Item = &'a str>,
    ) -> Self {
        let nearest = nearest(name, defined);
        Self::UndefinedSet { file: file.to_string(), name: name.to_owned(), nearest }
    }

    pub(super) fn linked_from(self, file: &Location, position: FilePosition) -> Self {
        Self::BrokenLink { file: file.to_string(), position, cause: Box::new(self) }
    }
}

/// The candidate that `name` is most likely a slip for.
pub(super) fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<String> {
    const LONGEST_COMPARED: usize = 200;
    const MOST_COMPARED: usize = 100_000;
    let tolerance = (name.len() / 3).min(3);
    let close = candidates
        .take(if name.len() > LONGEST_COMPARED { 0 } else { MOST_COMPARED })
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= tolerance)
        .map(|candidate| (strsim::osa_distance(name, candidate), candidate))
        .filter(|&(distance, other)| distance <= tolerance || name.eq_ignore_ascii_case(other));
    close.min().map(|(_, candidate)| candidate.to_owned())
}

pub(super) fn suggestion(nearest: &Option<String>) -> String {
    nearest.as_ref().map(|name| format!("; did you mean `{name}`?")).unwrap_or_default()
}

/// A line and a column, both from 1. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FilePosition {
    line: u32,
    column: u32,
}

impl Default for FilePosition {
    fn default() -> Self {
        Self::START
    }
}

impl FilePosition {
    pub(super) const START: Self = Self { line: 1, column: 1 };

    pub(super) fn of(text: &str, offset: usize) -> Self {
        Self::START.after(&text[..text.floor_char_boundary(offset)])
    }

    /// Where one stands after reading `text` from here.
    pub(super) fn after(self, text: &str) -> Self {
        let breaks = memchr::memchr_iter(b'\n', text.as_bytes()).count() as u32;
        let (column, last_line) = match memchr::memrchr(b'\n', text.as_bytes()) {
            Some(at) => (1, &text[at + 1..]),
            None => (self.column, text),
        };
        Self {
            line: self.line.saturating_add(breaks),
            column: column.saturating_add(last_line.chars().count() as u32),
        }
    }

    /// Where one stands after a text that, by itself, would end at `extent`.
    pub(super) fn then(self, extent: Self) -> Self {
        let column = if extent.line == 1 {
            self.column.saturating_add(extent.column - 1)
        } else {
            extent.column
        };
        Self { line: self.line.saturating_add(extent.line - 1), column }
    }

    pub(super) fn line(self) -> u32 {
        self.line
    }
}

impl fmt::Display for FilePosition {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}", self.line, self.column)
    }
}

/// A reader's complaint about its text. Lines are counted only once there is one.
#[derive(Debug)]
pub(super) struct Fault {
    pub(super) offset: usize,
    pub(super) message: String,
}

impl Fault {
    #[cold]
    pub(super) fn new(offset: usize, message: impl ToString) -> Self {
        Self { offset, message: message.to_string() }
    }

    pub(super) fn locate(self, file: impl ToString, text: &str) -> DataError {
        let position = FilePosition::of(text, self.offset);
        DataError::Malformed { file: file.to_string(), position, message: self.message }
    }
}
