//! Checks the quotes of a whole file, since a stray one may be anywhere.

use super::cell::Kind;
use super::rows::{line_start, lone_row, next_line};
use super::syntax::{Delimiter, Syntax, first_byte, flag};
use crate::store::FileOptions;
use crate::store::error::Fault;

/// When the quotes are looked at.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum QuoteCheck {
    /// All of them, before any row is read.
    First,
    /// Along with the rows. It is a fault if they could change the syntax, or call for a warning.
    ByChunk,
}

#[derive(Default)]
struct Survey {
    quoted_cells: usize,
    /// The quoted cells of several lines that are plainly meant so.
    long_cells: usize,
    /// The first quoted cell whose lines would each be a whole row without the quotes.
    swallows_rows: Option<usize>,
    /// The first quoted cell of several lines with a row's worth of tabs.
    holds_tabs: Option<usize>,
    /// The first quote that makes no cell.
    stray: Option<usize>,
}

/// The syntax under which the rows from `start` on keep their `width`. Where there is none, reading
/// the rows will tell.
pub(super) fn settle_quotes(
    (text, start): (&str, usize),
    (syntax, width): (Syntax, usize),
    file: &FileOptions,
    warnings: &mut Vec<Fault>,
) -> Syntax {
    let found = survey(text, start, syntax, width);
    if found.stray.is_some() && file.escape.is_none() && syntax.escape.is_none() {
        let escaped = Syntax { escape: Some('\\'), ..syntax };
        if survey(text, start, escaped, width).stray.is_none() {
            return escaped;
        }
    }
    if file.quote.is_some() {
        return syntax;
    }
    // Spreadsheets quote in TSV, but to most other programs a quote there is just text.
    let is_tsv = syntax.delimiter == Delimiter::TAB;
    let unquoted = Syntax { quote: None, ..syntax };
    let mut warn = |offset, message: String| warnings.push(Fault::new(offset, message));
    let as_quote = flag("quote", syntax.quote.unwrap_or('"'));
    match found {
        Survey { stray: Some(offset), quoted_cells, .. } if is_tsv => {
            if quoted_cells > 0 {
                let cause = "this quote makes no cell, so all quotes are read as text";
                warn(offset, format!("{cause}; mend it, or say `--read quote=none`"));
            }
            return unquoted;
        }
        Survey { swallows_rows: Some(offset), long_cells: 0, .. } if is_tsv => {
            let cause = "took quotes for text, since this one would join whole rows into a cell";
            warn(offset, format!("{cause}; {as_quote} does that"));
            return unquoted;
        }
        Survey { swallows_rows: Some(offset), long_cells: 0, stray: None, .. }
        | Survey { holds_tabs: Some(offset), .. } => {
            let cause = "took this quote to start one cell, though its lines look like rows";
            warn(offset, format!("{cause}; `--read quote=none` reads them so"));
        }
        _ => {}
    }
    syntax
}

pub(super) fn has_plain_quotes(text: &str, start: usize, syntax: Syntax, width: usize) -> bool {
    let Survey { swallows_rows, holds_tabs, stray, .. } = survey(text, start, syntax, width);
    swallows_rows.or(holds_tabs).or(stray).is_none()
}

/// Goes from quote to quote, which is much quicker than cutting all the rows.
fn survey(text: &str, start: usize, syntax: Syntax, width: usize) -> Survey {
    let (mut found, mut at) = (Survey::default(), start);
    let Some(quote) = syntax.quote else { return found };
    let (delimiter, quote_byte) = (syntax.delimiter, first_byte(quote));
    while let Some(distance) = memchr::memchr(quote_byte, &text.as_bytes()[at..]) {
        let opening = at + distance;
        at = opening + 1;
        let before = text[..opening].trim_end_matches(' ');
        let is_padded = before.len() < opening;
        let starts_cell = match before.chars().next_back() {
            None | Some('\n') => true,
            Some(last) => Delimiter::Char(last) == delimiter || delimiter.is_blank() && is_padded,
        };
        if !starts_cell || !text[opening..].starts_with(quote) {
            continue;
        }
        let cell = syntax.quoted_cell(&text[opening..], quote);
        let end = cell.as_ref().map_or(text.len(), |(_, rest)| text.len() - rest.len());
        if cell.as_ref().is_ok_and(|(cell, _)| !cell.contains('\n')) {
            (found.quoted_cells, at) = (found.quoted_cells + 1, end);
        } else if syntax.comment.is_some_and(|it| text[line_start(text, opening)..].starts_with(it))
        {
            at = next_line(text, opening);
        } else if let Ok((cell, _)) = cell {
            at = end;
            if delimiter == Delimiter::TAB && cell.matches('\t').count() + 1 >= width.max(2) {
                found.holds_tabs.get_or_insert(opening);
            }
            if found.long_cells == 0 && are_rows(text, opening..end, syntax, width) {
                found.swallows_rows.get_or_insert(opening);
            } else {
                found.long_cells += 1;
            }
        } else if !is_padded {
            found.stray = Some(opening);
            break;
        }
    }
    found
}

/// Whether each line of `cell` is as wide as the table, with figures in the same columns.
fn are_rows(text: &str, cell: std::ops::Range<usize>, syntax: Syntax, width: usize) -> bool {
    let row = |offset| lone_row(text, offset, Syntax { quote: None, ..syntax });
    let starts = std::iter::successors(Some(line_start(text, cell.start)), |&offset| {
        Some(next_line(text, offset)).filter(|&next| next < cell.end)
    });
    let mut rows = starts.map(row).filter(|row| row.extent() > 0);
    let Some(first) = rows.next().filter(|row| row.width() == width && width > 1) else {
        return false;
    };
    let (is_tsv, mut lines) = (syntax.delimiter == Delimiter::TAB, 0);
    let is_figure = |cell: &str| Kind::of(cell) == Kind::Figure;
    let are_alike = rows.all(|row| {
        lines += 1;
        row.width() == width && (is_tsv || is_figure(row.cell(0)) == is_figure(first.cell(0)))
    });
    // An address of two lines may well have one comma.
    are_alike && (is_tsv || lines * (width - 1) > 1)
}
