//! Where a table starts among its first rows, and whether it has a column of row names.

use super::cell::Kind;
use super::rows::Row;
use super::sample::{Sample, has_no_value, heads, usual_size};
use super::syntax::Delimiter;
use crate::store::FileOptions;

#[derive(Clone, Copy, Default)]
pub(super) struct Layout {
    /// The rows above the table.
    pub(super) titles: usize,
    /// Whether the header is one cell short of every row.
    pub(super) has_row_names: bool,
}

impl Layout {
    pub(super) fn of(sample: &Sample<'_>, file: &FileOptions) -> Self {
        if file.header == Some(false) {
            return Self::default();
        }
        let titles = if file.skip.is_some() { 0 } else { count_titles(sample) };
        // A header above row names is as narrow as a title.
        let is_above_names = titles > 0 && {
            let (above, rows) = (&sample.rows[titles - 1], &sample.rows[titles..]);
            let is_title = heads(&rows[0], &rows[1..])
                || rows[0].follows_blank
                || above.width() == 1 && has_no_value(&rows[0]);
            !is_title && has_row_names(&sample.rows[titles - 1..])
        };
        let titles = titles - usize::from(is_above_names);
        Self { titles, has_row_names: has_row_names(&sample.rows[titles..]) }
    }

    /// The rows from the header on.
    pub(super) fn table<'s, 'a>(&self, sample: &'s Sample<'a>) -> &'s [Row<'a>] {
        &sample.rows[self.titles..]
    }

    pub(super) fn width(&self, sample: &Sample<'_>) -> usize {
        self.table(sample).first().map_or(0, Row::width) + usize::from(self.has_row_names)
    }

    /// How many rows are as wide as the header, itself included.
    pub(super) fn even_rows(&self, sample: &Sample<'_>) -> usize {
        let extent = self.table(sample).first().map_or(0, Row::extent);
        let width = self.width(sample);
        let is_even = |row: &&Row<'_>| {
            let has_extent = row.extent() == extent && extent > 1;
            (self.has_row_names || row.width() == width || has_extent) && !sample.is_broken(row)
        };
        self.table(sample).iter().filter(is_even).count()
    }
}

fn has_row_names(table: &[Row<'_>]) -> bool {
    let [header, rows @ ..] = table else { return false };
    let width = header.width() + 1;
    rows.iter().all(|row| row.width() == width && !row.cell(0).is_empty())
        && rows.iter().any(|row| row.extent() == width)
        && !header.filled().all(|cell| Kind::of(cell).is_value())
}

/// The rows above the first that is as wide as the table, if that one could be its header.
fn count_titles(sample: &Sample<'_>) -> usize {
    let rows = &sample.rows[..];
    // A header that is set apart may be the only row to fill all columns.
    let is_apart = |&first: &usize| {
        let (above, header) = (&rows[..first], &rows[first]);
        header.follows_blank
            && above.iter().all(|row| row.extent() < header.extent())
            && heads(header, &rows[first + 1..])
    };
    if let Some(first) = (1..rows.len()).find(is_apart) {
        return first;
    }
    let extent = usual_size(rows.iter().map(Row::extent));
    let widest = rows.iter().map(Row::extent).max().unwrap_or(0);
    let width = usual_size(rows.iter().map(Row::width)).min(widest);
    let is_full =
        |row: &Row<'_>| row.extent() >= extent && row.width() >= width && !sample.is_broken(row);
    if let Some(first @ 1..) = rows.iter().position(is_full) {
        let (above, header, below) = (&rows[..first], &rows[first], &rows[first + 1..]);
        let is_sparse = |row: &Row<'_>| 2 * row.filled().count() <= extent;
        let is_set_apart = header.follows_blank || above.iter().all(is_sparse);
        // Where a row of the table is too wide, those above it are no titles.
        let is_table_above = first > 1 && above[0].extent() > 1 && heads(&above[0], &above[1..]);
        if heads(header, below) && (header.follows_blank || !is_table_above)
            || has_no_value(header) && is_set_apart && !below.is_empty()
        {
            return first;
        }
    }
    let is_title = |row: &&Row<'_>| row.extent() == 1;
    let titles = rows.iter().take_while(is_title).count();
    let is_one_column = match &rows[titles..] {
        [] => true,
        // Cells of one column that hold a comma: `4,5` or `Lee, Ada`.
        table if sample.syntax.delimiter == Delimiter::COMMA && table[0].width() == 2 => {
            titles > 1 && table.len() == 1 || table[0].filled().all(|it| Kind::of(it).is_value())
        }
        table => titles > 1 && table.len() == 1,
    };
    if is_one_column { 0 } else { titles }
}
