//! Chooses the delimiter and quotes under which the first rows are the most consistent.

use super::candidate::{Candidate, USUAL_DELIMITERS};
use super::cell::Kind;
use super::rows::Row;
use super::sample::{head, heads};
use super::syntax::{Delimiter, Syntax, flag, given};
use crate::store::FileOptions;
use crate::store::error::Fault;

/// These are text more often than not, so they are tried only where the usual ones find no table.
const UNUSUAL: [Delimiter; 7] = [
    Delimiter::Gaps,
    Delimiter::Spaces,
    Delimiter::Char(':'),
    Delimiter::Char('^'),
    Delimiter::Char('~'),
    Delimiter::Char('\u{1}'),
    Delimiter::Char('\u{1f}'),
];

pub(super) struct Search<'a, 'f> {
    pub(super) text: &'a str,
    pub(super) start: usize,
    pub(super) file: &'f FileOptions,
    pub(super) warnings: &'f mut Vec<Fault>,
}

impl<'a> Search<'a, '_> {
    /// `known` is what the user or the file says, and `expected` what the file's name promises.
    pub(super) fn run(&mut self, known: Option<Delimiter>, expected: Delimiter) -> Candidate<'a> {
        let head = head(self.text, self.start);
        let best = match known {
            Some(Delimiter::Spaces) => {
                let (gaps, spaces) = (self.quoted(Delimiter::Gaps), self.quoted(Delimiter::Spaces));
                if gaps.fit() > spaces.fit() { gaps } else { spaces }
            }
            Some(delimiter) => self.quoted(delimiter),
            None if expected == Delimiter::TAB && head.contains('\t') => self.quoted(expected),
            None => self.guess(head, expected),
        };
        self.with_single_quotes(best)
    }

    fn guess(&mut self, head: &str, expected: Delimiter) -> Candidate<'a> {
        let first = match expected {
            _ if self.file.decimal_comma => Delimiter::Char(';'),
            Delimiter::Spaces => Delimiter::TAB,
            _ => expected,
        };
        let mut best = self.quoted(first);
        let mut rival = None;
        let others =
            USUAL_DELIMITERS.into_iter().filter(|&it| head.contains(it)).map(Delimiter::Char);
        for delimiter in others.filter(|&it| it != first) {
            let other = self.quoted(delimiter);
            let is_decimal = self.file.decimal_comma && delimiter == Delimiter::COMMA;
            if other.fit() == 0
                || is_decimal && (other.starts_with_one_cell() || other.fit() == best.fit())
                || best.fit() == 0 && delimiter != expected && is_list_in_one_column(&other)
            {
                continue;
            }
            // Commas that split every row but the header, and only in numbers, are decimal ones.
            let has_decimal_commas = other.fit() == best.fit()
                && best.starts_with_one_cell()
                && !other.starts_with_one_cell()
                && other.mixed_cells() == 0;
            if other.fit() > best.fit() || has_decimal_commas {
                (best, rival) = (other, None);
            } else if other.fit() == best.fit()
                && !best.starts_with_one_cell()
                && other.starts_with_one_cell()
            {
                continue;
            } else if other.fit() == best.fit() {
                rival = Some(delimiter);
                let is_purer = other.body().len() > 1 && other.mixed_cells() < best.mixed_cells();
                if is_purer || best.starts_with_one_cell() && !other.starts_with_one_cell() {
                    rival = Some(std::mem::replace(&mut best, other).delimiter());
                }
            }
        }
        let is_weak = best.fit() == 0 || best.starts_with_one_cell();
        if is_weak && let Some(unusual) = self.unusual(head, &best, expected) {
            return unusual;
        }
        let is_named = best.table().first().is_some_and(|header| heads(header, best.body()));
        if best.starts_with_one_cell() && !is_named && has_commas_of_prose(head, &best) {
            self.warn(Delimiter::None, Delimiter::COMMA);
            return self.quoted(Delimiter::None);
        }
        if best.fit() > 0
            && best.starts_with_one_cell()
            && !is_named
            && best.delimiter() != expected
        {
            rival = rival.or(Some(Delimiter::None));
        }
        if let Some(rival) = rival {
            self.warn(best.delimiter(), rival);
        } else if best.width() == 1 {
            self.warn_of_quoted_lines(&best);
        }
        best
    }

    /// A delimiter that splits the first row as it does the others.
    fn unusual(
        &mut self,
        head: &str,
        usual: &Candidate<'_>,
        expected: Delimiter,
    ) -> Option<Candidate<'a>> {
        let first_line = head.trim_start().lines().next()?;
        if Kind::of(first_line) == Kind::Figure && !first_line.contains(' ') {
            return None;
        }
        let mut doubt = None;
        for delimiter in UNUSUAL {
            let character = if let Delimiter::Char(own) = delimiter { own } else { ' ' };
            if !first_line.contains(character) {
                continue;
            }
            let other = self.quoted(delimiter);
            let (rows, width) = (other.table().len(), other.width());
            let is_sure = delimiter.is_blank() && !usual.sample.broken.is_empty()
                || delimiter == Delimiter::Gaps
                || delimiter == expected
                || character.is_control();
            let is_even = other.is_even()
                || is_sure && 2 * other.even_rows > rows
                || 10 * other.even_rows >= 9 * rows;
            let is_titled = other.layout.titles > 0 || other.layout.has_row_names;
            if rows < 2 || !is_even || other.fit() <= usual.fit() {
                continue;
            }
            // Numbers that are aligned to the right may be only one space apart.
            if delimiter == Delimiter::Gaps {
                let spaces = self.quoted(Delimiter::Spaces);
                if spaces.fit() > other.fit()
                    || spaces.is_even() && spaces.value_columns() > other.value_columns()
                {
                    return Some(spaces);
                }
            }
            let values = other.value_columns();
            let is_number = |cell: &str| cell.parse::<f64>().is_ok();
            if is_sure || !is_titled && other.body().iter().flat_map(Row::filled).all(is_number) {
                return Some(other);
            }
            let is_phrase =
                other.table()[0].filled().any(|word| ["of", "in", "per", "and"].contains(&word));
            if values > 0 && (width > 2 || !delimiter.is_blank()) && !is_phrase && !is_titled {
                self.warn(delimiter, Delimiter::None);
                return Some(other);
            }
            if values > 0 && !is_titled || rows > 2 && (width > 2 || !delimiter.is_blank()) {
                doubt = doubt.or(Some(delimiter));
            }
        }
        if let Some(delimiter) = doubt.filter(|_| usual.width() == 1) {
            self.warn(Delimiter::None, delimiter);
        }
        None
    }

    /// With a backslash for an escape, if that makes more rows even.
    fn quoted(&self, delimiter: Delimiter) -> Candidate<'a> {
        let quote = given(self.file.quote).unwrap_or(Some('"'));
        let plain = self.escaped(delimiter, quote);
        let may_be_single =
            self.file.quote.is_none() && plain.is_odd() && plain.sample.quoted_cells() == 0;
        let single = (may_be_single && head(self.text, self.start).contains('\''))
            .then(|| self.escaped(delimiter, Some('\'')));
        let is_better = |single: &Candidate<'_>| single.is_even() && single.merit() > plain.merit();
        single.filter(is_better).unwrap_or(plain)
    }

    fn escaped(&self, delimiter: Delimiter, quote: Option<char>) -> Candidate<'a> {
        let comment = given(self.file.comment).flatten();
        let with = |escape| {
            let syntax = Syntax { delimiter, quote, escape, comment };
            Candidate::of(self.text, self.start, syntax, self.file)
        };
        let plain = with(given(self.file.escape).flatten());

        if self.file.escape.is_some()
            || !plain.is_odd()
            || !head(self.text, self.start).contains('\\')
        {
            return plain;
        }
        let escaped = with(Some('\\'));

        if escaped.merit() > plain.merit() { escaped } else { plain }
    }

    /// Single quotes count if they are around all the cells of a column.
    fn with_single_quotes(&mut self, best: Candidate<'a>) -> Candidate<'a> {
        let is_wrapped =
            |cell: &str| cell.len() > 1 && cell.starts_with('\'') && cell.ends_with('\'');
        let is_quoted = |rows: &[Row<'_>], column| {
            let mut cells = rows.iter().map(|row| row.cell(column)).filter(|it| !it.is_empty());
            cells.next().is_some_and(is_wrapped) && cells.all(is_wrapped)
        };
        let Some(header) = best.table().get(..1) else { return best };
        let in_header = (0..best.width()).any(|column| is_quoted(header, column));
        if self.file.quote.is_some()
            || best.sample.quoted_cells() > 0
            || !in_header && !(0..best.width()).any(|column| is_quoted(best.body(), column))
        {
            return best;
        }
        let single = self.escaped(best.delimiter(), Some('\''));
        if single.even_rows < best.even_rows {
            return best;
        }
        if !header[0].filled().all(is_wrapped) {
            let message = format!("took `'` for a quote; {} keeps it as text", flag("quote", '"'));
            self.warnings.push(Fault::new(self.start, message));
        }
        single
    }

    /// A spreadsheet that took a table for one column saves each line in quotes.
    fn warn_of_quoted_lines(&mut self, best: &Candidate<'_>) {
        let rows = best.table();
        let splits_all = |&delimiter: &char| {
            let count = |row: &Row<'_>| row.cell(0).matches(delimiter).count();
            rows.len() > 1
                && count(&rows[0]) > 0
                && rows.iter().all(|row| count(row) == count(&rows[0]))
        };
        if let Some(delimiter) = USUAL_DELIMITERS.into_iter().find(splits_all) {
            self.warn(Delimiter::None, Delimiter::Char(delimiter));
            if let Some(warning) = self.warnings.last_mut() {
                warning.message.push_str(", once the quotes around each line are removed");
            }
        }
    }

    fn warn(&mut self, taken: Delimiter, other: Delimiter) {
        let reading = |delimiter| match delimiter {
            Delimiter::None => "as one column".to_owned(),
            Delimiter::Char(character) => format!("with {character:?} for the delimiter"),
            Delimiter::Spaces | Delimiter::Gaps => "with spaces for the delimiter".to_owned(),
        };
        let (flag, taken, other) = (flag("delimiter", other), reading(taken), reading(other));
        let message = format!("read this table {taken}; {flag} reads it {other}");
        self.warnings.push(Fault::new(self.start, message));
    }
}

/// Whether the commas are those of `Lee, Ada`, right under the name of one column.
fn has_commas_of_prose(head: &str, split: &Candidate<'_>) -> bool {
    let [name, second, ..] = &split.sample.rows[..] else { return false };
    split.delimiter() == Delimiter::COMMA
        && split.sample.rows.iter().any(|row| row.width() > 1)
        && name.cell(0).split(' ').count() <= 2
        && !second.follows_blank
        && head.matches(',').count() == head.matches(", ").count()
}

/// Whether the splits are those of lists such as `blue;green`, under the name of one column.
fn is_list_in_one_column(split: &Candidate<'_>) -> bool {
    let (first, header) = (&split.sample.rows[0], &split.table()[0]);
    let is_table = heads(header, split.body())
        || header.follows_blank && split.layout.titles > 0
        || split.layout.has_row_names && header.quoted_cells > 0
        || split.is_even() && split.layout.titles > 0 && split.even_rows > split.layout.titles
        || split.even_rows > 2 && first.cell(0).contains(' ');
    split.starts_with_one_cell() && !is_table
}
