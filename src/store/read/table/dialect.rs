//! Works out how a table is written: its delimiter, its quoting and any title above its header.

use csv::StringRecord;

use super::records::{Records, cells};
use crate::store::error::Fault;
use crate::store::read::builder::Builder;

const DELIMITERS: [u8; 4] = *b",;\t|";
const SAMPLE_ROWS: usize = 50;
const SAMPLE_BYTES: usize = 1 << 20;

#[derive(Clone, Copy)]
pub(super) struct Dialect {
    /// The offset past any `sep=` line.
    start: usize,
    delimiter: u8,
    has_quotes: bool,
    pub(super) title_rows: usize,
}

impl Dialect {
    pub(super) fn detect(
        text: &str,
        expected: u8,
        builder: &mut Builder<'_>,
    ) -> Result<Self, Fault> {
        let mut dialect = Self { start: 0, delimiter: expected, has_quotes: true, title_rows: 0 };
        match text.as_bytes() {
            // Excel's way to name the delimiter.
            [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter, b'\n', ..] => {
                (dialect.start, dialect.delimiter) = ("sep=,\n".len(), *delimiter);
            }
            _ if expected == b'\t' && text.contains('\t') => {}
            _ => dialect.delimiter = dialect.likeliest_delimiter(text, builder),
        }
        if let Err(fault) = check_quotes(text, dialect.delimiter) {
            // Spreadsheets quote in TSV, but to most other programs a quote there is just text.
            if dialect.delimiter != b'\t' {
                return Err(fault);
            }
            dialect.has_quotes = false;
        }
        dialect.title_rows = count_titles(&dialect.sample(text));
        // One column whose cells hold another delimiter looks just like this.
        if dialect.title_rows > 0 && dialect.start == 0 && dialect.delimiter != expected {
            warn_of_guess(builder, dialect.delimiter, expected);
        }
        Ok(dialect)
    }

    pub(super) fn rows<'a>(&self, text: &'a str) -> Records<'a> {
        let reader = csv::ReaderBuilder::new()
            .delimiter(self.delimiter)
            .quoting(self.has_quotes)
            .has_headers(false)
            .flexible(true)
            .from_reader(&text.as_bytes()[self.start..]);
        Records { text, start: self.start, reader }
    }

    fn sample(&self, text: &str) -> Vec<StringRecord> {
        let mut rows = self.rows(&text[..text.floor_char_boundary(SAMPLE_BYTES)]);
        let next = || {
            let mut record = StringRecord::new();
            rows.read(&mut record).ok().flatten().map(|_| record)
        };
        std::iter::from_fn(next).take(SAMPLE_ROWS).collect()
    }

    /// The one under which the most rows are as wide as the header. The expected one wins a tie.
    fn likeliest_delimiter(self, text: &str, builder: &mut Builder<'_>) -> u8 {
        let fit = |delimiter| {
            let sample = Self { delimiter, ..self }.sample(text);
            let titles = count_titles(&sample);
            let width = sample.get(titles).map_or(0, StringRecord::len);
            let even_rows = sample[titles..].iter().filter(|row| row.len() == width).count();
            // A header that is split outweighs ragged rows. One found below a title proves less.
            let is_table = width > 1 && (titles == 0 || 2 * even_rows > sample.len() - titles);
            let is_table = is_table && suits_first_line(text, delimiter);
            if is_table { even_rows } else { 0 }
        };
        let mut best = (fit(self.delimiter), self.delimiter);
        for delimiter in DELIMITERS.into_iter().filter(|&other| other != self.delimiter) {
            let rows = fit(delimiter);
            if rows > best.0 {
                best = (rows, delimiter);
            } else if rows == best.0 && rows > 0 {
                warn_of_guess(builder, best.1, delimiter);
            }
        }
        best.1
    }
}

fn warn_of_guess(builder: &mut Builder<'_>, chosen: u8, other: u8) {
    let (chosen, other) = (char::from(chosen), char::from(other));
    let advice = format!("if it is {other:?}, make `sep={other}` the first line");
    builder.warn(0, format!("took {chosen:?} for the delimiter; {advice}"));
}

/// Under a wrong delimiter, text follows the closing quote of a quoted first cell.
fn suits_first_line(text: &str, delimiter: u8) -> bool {
    let first_line = text.trim_start_matches('\n').lines().next().unwrap_or_default();
    let is_closed = first_line.bytes().filter(|&byte| byte == b'"').count() % 2 == 0;
    delimiter == b'\t' || !is_closed || check_quotes(first_line, delimiter).is_ok()
}

/// Rows of one cell, or `#` comments, above a wider row that could be a header.
fn count_titles(sample: &[StringRecord]) -> usize {
    let extent = |row: &StringRecord| {
        let filled = cells(row).enumerate().filter(|(_, cell)| !cell.is_empty());
        filled.last().map_or(0, |(index, _)| index + 1)
    };
    let last_width = sample.last().map_or(0, StringRecord::len);
    let is_comment =
        |row: &StringRecord| row.as_slice().starts_with('#') && row.len() != last_width;
    let titles = sample.iter().take_while(|row| extent(row) == 1 || is_comment(row)).count();
    let is_number = |cell: &str| cell.replace(',', ".").parse::<f64>().is_ok();
    match sample.get(titles) {
        Some(header) if !cells(header).all(|cell| cell.is_empty() || is_number(cell)) => titles,
        _ => 0,
    }
}

/// The CSV parser forgives a quote that is never closed, and would read the rest as one cell.
fn check_quotes(text: &str, delimiter: u8) -> Result<(), Fault> {
    let bytes = text.as_bytes();
    let is_boundary =
        |byte: Option<&u8>| byte.is_none_or(|&byte| byte == delimiter || byte == b'\n');
    let mut quotes = memchr::memchr_iter(b'"', bytes);
    while let Some(opening) = quotes.next() {
        if !is_boundary(bytes[..opening].last()) {
            continue;
        }
        let closing = loop {
            match quotes.next() {
                Some(quote) if bytes.get(quote + 1) == Some(&b'"') => _ = quotes.next(),
                Some(quote) => break quote,
                None => return Err(Fault::new(opening, "this quote is never closed")),
            }
        };
        if !is_boundary(bytes[closing + 1..].iter().find(|&&byte| byte != b' ')) {
            let message = "text follows this quoted cell; a quote within a cell is written `\"\"`";
            return Err(Fault::new(opening, message));
        }
    }
    Ok(())
}
