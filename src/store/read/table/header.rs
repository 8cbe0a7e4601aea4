//! Whether a table's first row names its columns.

use super::cell::{Kind, is_digits};
use super::rows::Row;
use super::sample::{column_kind, has_no_value, heads};

/// How far down a second header is looked for.
const MOST_METADATA_ROWS: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FirstRow {
    /// Names above columns of values.
    Names,
    /// Text above text, which is all that many tables have.
    Text,
    /// It could be names, but is like the rows below.
    Doubtful,
    /// Values like those below.
    Values,
}

impl FirstRow {
    pub(super) fn of(table: &[Row<'_>]) -> Self {
        let [first, below @ ..] = table else { return Self::Text };
        let mut values = Vec::new();
        for (column, cell) in first.cells.iter().enumerate() {
            match (Kind::of(cell), column_kind(below, column)) {
                (Kind::Text, Some(_)) => return Self::Names,
                (own, Some(kind)) if own == kind => values.push(column),
                _ => {}
            }
        }
        if values.is_empty() {
            let is_alike = (0..first.width()).any(|column| is_like_column(first, below, column));
            return if is_alike { Self::Doubtful } else { Self::Text };
        }
        // Years and dates name columns too, above numbers of another sort.
        let is_period = |&column: &usize| {
            is_period(first.cell(column)) && !below.iter().all(|row| is_period(row.cell(column)))
        };
        let has_corner =
            first.cell(0).is_empty() && below.iter().all(|row| !row.cell(0).is_empty());
        let has_periods = values.iter().all(is_period);
        if has_corner || has_periods && values.len() > 1 {
            Self::Names
        } else if has_periods || is_scale(first, &values) {
            Self::Doubtful
        } else {
            Self::Values
        }
    }
}

fn is_period(cell: &str) -> bool {
    let is_year =
        |part: &str| part.len() == 4 && ("1800".."2200").contains(&part) && is_digits(part);
    is_year(cell)
        || cell.contains(['-', '/']) && cell.split(['-', '/']).any(is_year)
        || cell.split('/').count() == 3
}

/// Whether the numbers go up in equal steps, as in `0,1,2` or `dose,10,20`.
fn is_scale(row: &Row<'_>, columns: &[usize]) -> bool {
    let numbers: Option<Vec<i32>> = columns.iter().map(|&it| row.cell(it).parse().ok()).collect();
    let Some(numbers @ [first, second, ..]) = numbers.as_deref() else { return false };
    let step = second.saturating_sub(*first);
    let is_even = step > 0 && numbers.windows(2).all(|it| it[1].saturating_sub(it[0]) == step);
    is_even
        && if columns[0] == 0 {
            (*first, step) == (0, 1)
        } else {
            *first == step || numbers.len() > 2
        }
}

/// Whether a cell comes again below, or is a code like all of those below: `A17` above `A18`.
fn is_like_column(first: &Row<'_>, below: &[Row<'_>], column: usize) -> bool {
    let own = first.cell(column);
    let pattern = |cell: &str| {
        let mut pattern: Vec<_> =
            cell.chars().map(|it| if it.is_ascii_digit() { '0' } else { it }).collect();
        pattern.dedup();
        pattern
    };
    let repeats = below.iter().filter(|row| row.cell(column) == own && row.cells != first.cells);
    // A column of words may well hold its own name once.
    let comes_again = Kind::of(own) != Kind::Missing && 10 * repeats.count() > below.len();
    comes_again
        || own.contains(|it: char| it.is_ascii_digit())
            && below.len() > 1
            && below.iter().all(|row| pattern(row.cell(column)) == pattern(own))
}

/// A row below the first that has names above every column of values.
pub(super) fn second_header<'r, 'a>(table: &'r [Row<'a>]) -> Option<&'r Row<'a>> {
    let is_header = |&index: &usize| {
        let (row, below) = (&table[index], &table[index + 1..]);
        // Further down than the second row, only a blank line or many values below tell.
        let is_placed = index == 1 || row.follows_blank || index < 6 && below.len() > index;
        let is_placeholder = |cell| Kind::of(cell) == Kind::Missing;
        if index == 1 && row.cell(0).is_empty() && row.filled().all(is_placeholder) {
            return (0..row.width()).any(|it| column_kind(below, it).is_some());
        }
        let typed = || (0..row.width()).filter(|&it| column_kind(below, it).is_some());
        // In a column that mixes text and values, one more text means nothing.
        let is_pure = |it| below.iter().all(|row| Kind::of(row.cell(it)) != Kind::Text);
        is_placed
            && row.cells != table[0].cells
            && row.filled().count() > usize::from(index > 1)
            && row.width() > 1
            && has_no_value(row)
            && heads(row, below)
            && typed().all(|it| Kind::of(row.cell(it)) != Kind::Missing || it == 0 || index == 1)
            && typed().any(is_pure)
            && (below.len() > 1 || index == 1 && row.extent() == below[0].extent())
    };
    (1..table.len().min(MOST_METADATA_ROWS)).find(is_header).map(|index| &table[index])
}
