//! The first rows of a table under one syntax, and what their columns hold.

use super::cell::Kind;
use super::rows::{Row, Rows, lone_row, next_line};
use super::syntax::Syntax;

const SAMPLE_ROWS: usize = 128;
const SAMPLE_BYTES: usize = 1 << 20;
/// Of the rows, those that tell a column's kind.
const TYPED_ROWS: usize = 32;

pub(super) struct Sample<'a> {
    pub(super) syntax: Syntax,
    /// Without comments.
    pub(super) rows: Vec<Row<'a>>,
    /// The offsets of the rows whose quotes are amiss.
    pub(super) broken: Vec<usize>,
}

impl<'a> Sample<'a> {
    pub(super) fn of(text: &'a str, offset: usize, syntax: Syntax) -> Self {
        let text = &text[..text.floor_char_boundary(offset + SAMPLE_BYTES)];
        let mut sample = Self { syntax, rows: Vec::new(), broken: Vec::new() };
        let (mut rows, mut row) = (Rows { text, offset, syntax }, Row::default());
        while sample.rows.len() < SAMPLE_ROWS {
            match rows.read(&mut row) {
                Ok(false) => break,
                Ok(true) if row.cells.is_empty() => {}
                Ok(true) => sample.rows.push(row.clone()),
                Err(_) => {
                    sample.broken.push(row.offset);
                    sample.rows.push(lone_row(text, row.offset, syntax));
                    rows.offset = next_line(text, row.offset);
                }
            }
        }
        sample
    }

    pub(super) fn is_broken(&self, row: &Row<'_>) -> bool {
        self.broken.contains(&row.offset)
    }

    pub(super) fn quoted_cells(&self) -> usize {
        self.rows.iter().map(|row| row.quoted_cells).sum()
    }
}

/// The lines that a sample is mostly taken from, to rule characters out without cutting rows.
pub(super) fn head(text: &str, offset: usize) -> &str {
    let text = &text[..text.floor_char_boundary(offset + SAMPLE_BYTES)];
    &text[offset..(0..SAMPLE_ROWS).fold(offset, |at, _| next_line(text, at))]
}

/// The kind of value that nearly all of a column's cells are, if there is one.
pub(super) fn column_kind(rows: &[Row<'_>], column: usize) -> Option<Kind> {
    let kinds = rows.iter().take(TYPED_ROWS).map(|row| Kind::of(row.cell(column)));
    let mut kinds = kinds.filter(|&kind| kind != Kind::Missing);
    let first = kinds.next().filter(|kind| kind.is_value())?;
    let (same, all) =
        kinds.fold((1, 1), |(same, all), kind| (same + usize::from(kind == first), all + 1));
    (5 * same >= 4 * all).then_some(first)
}

/// Whether `row` has names above the columns of values in `below`, and no value itself.
pub(super) fn heads(row: &Row<'_>, below: &[Row<'_>]) -> bool {
    let names_values =
        |column| Kind::of(row.cell(column)) == Kind::Text && column_kind(below, column).is_some();
    has_no_value(row) && (0..row.width()).any(names_values)
}

pub(super) fn has_no_value(row: &Row<'_>) -> bool {
    !row.filled().any(|cell| Kind::of(cell).is_value())
}

/// Of the sizes above 1, the one whose rows hold the most cells. The first wins a tie.
pub(super) fn usual_size(sizes: impl Iterator<Item = usize>) -> usize {
    let mut totals: Vec<(usize, usize)> = Vec::new();
    for size in sizes.filter(|&size| size > 1) {
        match totals.iter_mut().find(|(own, _)| *own == size) {
            Some((_, total)) => *total += size,
            // One row that is far too wide is not the table.
            None => totals.push((size, 1)),
        }
    }
    totals.iter().rev().max_by_key(|(_, total)| total).map_or(1, |&(size, _)| size)
}
