//! How well the first rows of a table fit one syntax.

use super::cell::Kind;
use super::layout::Layout;
use super::rows::Row;
use super::sample::{Sample, column_kind};
use super::syntax::{Delimiter, Syntax};
use crate::store::FileOptions;

pub(super) const USUAL_DELIMITERS: [char; 4] = [',', ';', '\t', '|'];

/// One way to read the first rows.
pub(super) struct Candidate<'a> {
    pub(super) sample: Sample<'a>,
    pub(super) layout: Layout,
    pub(super) even_rows: usize,
}

impl<'a> Candidate<'a> {
    pub(super) fn of(text: &'a str, start: usize, syntax: Syntax, file: &FileOptions) -> Self {
        let sample = Sample::of(text, start, syntax);
        let layout = Layout::of(&sample, file);
        Self { even_rows: layout.even_rows(&sample), sample, layout }
    }

    pub(super) fn table(&self) -> &[Row<'a>] {
        self.layout.table(&self.sample)
    }

    pub(super) fn width(&self) -> usize {
        self.layout.width(&self.sample)
    }

    pub(super) fn delimiter(&self) -> Delimiter {
        self.sample.syntax.delimiter
    }

    pub(super) fn is_even(&self) -> bool {
        self.even_rows == self.table().len()
    }

    /// Whether other quotes or escapes are worth a try.
    pub(super) fn is_odd(&self) -> bool {
        !self.is_even() || self.layout.has_row_names
    }

    /// Among readings with one delimiter, the greater is the better.
    pub(super) fn merit(&self) -> (usize, bool) {
        (self.even_rows, !self.layout.has_row_names)
    }

    pub(super) fn body(&self) -> &[Row<'a>] {
        self.table().get(1..).unwrap_or_default()
    }

    pub(super) fn value_columns(&self) -> usize {
        (0..self.width()).filter(|&column| column_kind(self.body(), column).is_some()).count()
    }

    /// Whether the first row is not split, as the header of one column would not be.
    pub(super) fn starts_with_one_cell(&self) -> bool {
        self.sample.rows.first().is_none_or(|row| row.width() == 1)
    }

    /// A header that is split outweighs ragged rows. One found below a title proves less.
    pub(super) fn fit(&self) -> usize {
        let is_table = self.width() > 1
            && (self.layout.titles == 0 || 2 * self.even_rows > self.table().len());
        let is_table = is_table && !self.sample.is_broken(&self.table()[0]);
        if is_table { self.even_rows } else { 0 }
    }

    /// The cells that hold another delimiter, and are no numbers.
    pub(super) fn mixed_cells(&self) -> usize {
        let cells = self.body().iter().flat_map(Row::filled);
        cells
            .filter(|cell| cell.contains(USUAL_DELIMITERS) && Kind::of(cell) != Kind::Figure)
            .count()
    }
}
