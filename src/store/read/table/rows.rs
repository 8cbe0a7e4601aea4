//! Cuts text into rows and cells, under one syntax. It can start at any row.

use std::borrow::Cow;

use super::syntax::{Syntax, first_byte};
use crate::store::error::Fault;

#[derive(Clone, Default)]
pub(super) struct Row<'a> {
    pub(super) offset: usize,
    /// Trimmed. A comment has none.
    pub(super) cells: Vec<Cow<'a, str>>,
    pub(super) quoted_cells: usize,
    pub(super) follows_blank: bool,
}

impl Row<'_> {
    pub(super) fn width(&self) -> usize {
        self.cells.len()
    }

    /// The width without the empty cells at the end.
    pub(super) fn extent(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    pub(super) fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| &**cell).filter(|cell| !cell.is_empty())
    }

    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }
}

/// The comments, and the rows that are not blank.
pub(super) struct Rows<'a> {
    pub(super) text: &'a str,
    pub(super) offset: usize,
    pub(super) syntax: Syntax,
}

impl<'a> Rows<'a> {
    /// Fills `row` with the next one, and tells whether there was one.
    pub(super) fn read(&mut self, row: &mut Row<'a>) -> Result<bool, Fault> {
        row.follows_blank = false;
        while self.offset < self.text.len() {
            row.cells.clear();
            (row.offset, row.quoted_cells) = (self.offset, 0);
            if self.syntax.comment.is_some_and(|mark| self.text[self.offset..].starts_with(mark)) {
                self.offset = next_line(self.text, self.offset);
                return Ok(true);
            }
            self.read_cells(row)?;
            if row.filled().next().is_some() {
                return Ok(true);
            }
            row.follows_blank = true;
        }
        Ok(false)
    }

    fn read_cells(&mut self, row: &mut Row<'a>) -> Result<(), Fault> {
        let (syntax, mut rest) = (&self.syntax, &self.text[self.offset..]);
        let quote_byte = syntax.quote.map(first_byte);
        loop {
            let start = syntax.delimiter.unpad(rest);
            let opens = start.as_bytes().first().copied() == quote_byte;
            let quote = syntax.quote.filter(|&quote| opens && start.starts_with(quote));
            let (cell, after) = match quote.map(|quote| syntax.quoted_cell(start, quote)) {
                Some(Ok(found)) => {
                    row.quoted_cells += 1;
                    found
                }
                // Behind a space, a quote that makes no cell is text.
                Some(Err(fault)) if start.len() == rest.len() => {
                    return Err(fault.at(self.text.len() - start.len()));
                }
                _ => syntax.plain_cell(start),
            };
            row.cells.push(match cell {
                Cow::Borrowed(cell) => trimmed(cell).into(),
                Cow::Owned(cell) => cell.trim().to_owned().into(),
            });
            let Some(next) = syntax.delimiter.strip(after) else {
                self.offset = self.text.len() - after.len().saturating_sub(1);
                break;
            };
            rest = next;
        }
        if syntax.delimiter.is_blank() {
            row.cells.truncate(row.extent());
        }
        Ok(())
    }
}

/// Most cells are seen at a glance to need no trimming.
#[inline]
fn trimmed(cell: &str) -> &str {
    let is_bare = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_graphic);
    if is_bare(cell.as_bytes().first()) && is_bare(cell.as_bytes().last()) {
        cell
    } else {
        cell.trim()
    }
}

/// The line at `offset` by itself. One whose quotes are amiss is cut as if it had none.
pub(super) fn lone_row(text: &str, offset: usize, syntax: Syntax) -> Row<'_> {
    let (text, mut row) = (&text[..next_line(text, offset)], Row::default());
    let mut read = |quote| {
        Rows { text, offset, syntax: Syntax { quote, comment: None, ..syntax } }.read(&mut row)
    };
    _ = read(syntax.quote).or_else(|_| read(None));
    row
}

pub(crate) fn next_line(text: &str, offset: usize) -> usize {
    memchr::memchr(b'\n', &text.as_bytes()[offset..]).map_or(text.len(), |end| offset + end + 1)
}

pub(super) fn line_start(text: &str, offset: usize) -> usize {
    memchr::memrchr(b'\n', &text.as_bytes()[..offset]).map_or(0, |end| end + 1)
}

/// The offset past the first `lines`.
pub(in crate::store) fn skip_lines(text: &str, lines: usize) -> Result<usize, Fault> {
    let offset = text.split_inclusive('\n').take(lines).map(str::len).sum();
    if lines > 0 && offset == text.len() {
        return Err(Fault::new(0, format!("`--read skip={lines}` leaves nothing of this file")));
    }
    Ok(offset)
}

/// The start of the line at `offset`, for a message.
pub(crate) fn excerpt(text: &str, offset: usize) -> String {
    let line = text[offset..next_line(text, offset)].trim();
    let shown = &line[..line.floor_char_boundary(40)];
    format!("`{}{}`", shown.replace('\t', " "), if shown.len() < line.len() { "…" } else { "" })
}
