//! Tells a table from an edge list, for a name such as `.txt` that does not.

use super::cell::{Kind, is_digits};
use super::dialect::first_rows;
use super::header::second_header;
use super::rows::Row;
use super::sample::{has_no_value, heads};
use super::syntax::Delimiter;
use crate::store::FileOptions;

/// Words that end the names of columns, and seldom those of vertices.
#[rustfmt::skip]
const COLUMN_WORDS: [&str; 30] = [
    "id", "name", "title", "date", "time", "year", "type", "code", "value", "count", "price",
    "amount", "age", "city", "town", "country", "state", "email", "description", "category", "key",
    "status", "item", "score", "address", "label", "text", "number", "region", "surname",
];

/// The delimiter, if the text has the header of a table. `names_ends` tells that of an edge list.
pub(in crate::store::read) fn table_delimiter(
    text: &str,
    file: &FileOptions,
    names_ends: impl Fn(&[&str]) -> bool,
) -> Option<Delimiter> {
    let (best, _) = first_rows(text, Delimiter::Spaces, file, &mut Vec::new()).ok()?;
    let (header, rows) = best.table().split_first()?;
    let (delimiter, width) = (best.delimiter(), best.width());
    let names = Vec::from_iter(header.filled());
    let column_words = names.iter().filter(|name| is_column_name(name)).count();
    let has_numbered_ends = rows.iter().all(|row| is_digits(row.cell(0)) && is_digits(row.cell(1)));
    let is_comment = |row: &Row<'_>| text[row.offset..].starts_with(['#', '%', '/']);
    let is_marked_header =
        column_words > 1 && !has_numbered_ends && !header.cell(0).contains(' ') && width > 2;
    if second_header(best.table()).is_some_and(|row| {
        row.filled().any(is_column_name) && !names_ends(&Vec::from_iter(row.filled()))
    }) {
        return Some(delimiter);
    }
    let is_vertex = |name: &&str| rows.iter().any(|row| row.filled().any(|cell| cell == *name));
    if width < 2
        || is_comment(header) && !is_marked_header
        || names.iter().any(is_vertex)
        || width <= 3 && names_ends(&names)
    {
        return None;
    }
    let may_be_edges = delimiter.is_blank() || delimiter == Delimiter::TAB;
    let has_edge_above = best.sample.rows[..best.layout.titles]
        .iter()
        .any(|row| !is_comment(row) && row.width() > 1);
    if may_be_edges && (has_edge_above || !best.is_even()) && !heads(header, rows) {
        return None;
    }
    let is_table = if file.header == Some(false) {
        false
    } else if heads(header, rows) {
        !may_be_edges || width > 3 || column_words > 0 || !has_numbered_ends
    } else if has_no_value(header) {
        2 * column_words >= width && column_words > usize::from(may_be_edges)
            || width > 3 && !delimiter.is_blank() && (column_words > 0 || !may_be_edges)
    } else {
        // Such as `country,2019,2020`.
        width > 2 && Kind::of(header.cell(1)).is_value() && is_column_name(header.cell(0))
    };
    is_table.then_some(delimiter)
}

pub(crate) fn is_column_name(name: &str) -> bool {
    let last = name.rsplit(['_', ' ', '.', '-']).next().unwrap_or(name);
    COLUMN_WORDS.iter().any(|word| word.eq_ignore_ascii_case(last))
}
