//! Writes a table in each format that can hold one.

use std::borrow::Cow;
use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::rows::write_array;
use super::{TableCell, TableRow, TableValue, write_json_columns, write_json_rows};
use crate::model::{is_decimal, is_unprintable};
use crate::output::Style;
use crate::store::{OutputFormat, XML_DECLARATION, write_string};

/// A longer cell runs on, and does not push all other rows apart.
const WIDEST_COLUMN: usize = 60;

impl TableValue {
    /// `query` counts from 1.
    pub(crate) fn write<W: Write>(
        &self,
        out: &mut W,
        style: Style,
        query: usize,
    ) -> io::Result<()> {
        match style.format {
            OutputFormat::Text if style.is_terminal => self.write_aligned(out),
            OutputFormat::Text => {
                if self.columns.len() > 1 {
                    write_line(out, self.columns.iter().map(Cow::from))?;
                }
                self.rows
                    .iter()
                    .try_for_each(|row| write_line(out, row.iter().map(TableCell::text)))
            }
            OutputFormat::Csv => self.write_delimited(out, b',', style.is_raw),
            OutputFormat::Tsv => self.write_delimited(out, b'\t', style.is_raw),
            OutputFormat::Json => {
                write!(out, r#"{{"query":{query},"#)?;
                write_json_columns(out, &self.columns)?;
                out.write_all(br#","rows":"#)?;
                write_json_rows(out, &self.rows)?;
                out.write_all(b"}\n")
            }
            OutputFormat::Jsonl => {
                let keys = self.distinct_names();
                self.rows
                    .iter()
                    .try_for_each(|row| write_object(out, &keys, row).and_then(|()| writeln!(out)))
            }
            OutputFormat::PlainJson => {
                let keys = self.distinct_names();
                write_array(out, &self.rows, |out, row| write_object(out, &keys, row))?;
                writeln!(out)
            }
            OutputFormat::PlainXml => self.write_xml(out),
            OutputFormat::Xml | OutputFormat::Dot | OutputFormat::Aut | OutputFormat::Edges => {
                Err(io::Error::new(
                    io::ErrorKind::Unsupported,
                    "this format holds sets, not tables; use --format plain-xml, or ask with `set query (select …)`",
                ))
            }
        }
    }

    /// The keys of an object must differ.
    fn distinct_names(&self) -> Vec<String> {
        let mut names: Vec<String> = Vec::new();
        for name in &self.columns {
            let mut numbered = (2..).map(|number| format!("{name}_{number}"));
            let free =
                numbered.find(|other| !names.contains(other) && !self.columns.contains(other));
            names.push(free.filter(|_| names.contains(name)).unwrap_or_else(|| name.clone()));
        }
        names
    }

    fn write_aligned(&self, out: &mut impl Write) -> io::Result<()> {
        let texts = |row: &'_ TableRow| {
            row.iter().map(|cell| printable(cell.text()).into_owned()).collect()
        };
        let header: Vec<_> =
            self.columns.iter().map(|name| printable(name.into()).into_owned()).collect();
        let rows: Vec<Vec<String>> = self.rows.iter().map(texts).collect();
        let column = |at: usize| {
            let cells = || rows.iter().map(move |row| &row[at]);
            let width = cells().map(|cell| cell.width()).max().unwrap_or(0).min(WIDEST_COLUMN);
            (width.max(header[at].width()), cells().all(|cell| cell.is_empty() || is_decimal(cell)))
        };
        let columns: Vec<_> = (0..header.len()).map(column).collect();
        let rule = columns.iter().map(|(width, _)| "-".repeat(*width)).collect();
        for row in [&header, &rule].into_iter().chain(&rows) {
            let padded = row.iter().zip(&columns).map(|(cell, &(width, is_numeric))| {
                let padding = " ".repeat(width.saturating_sub(cell.width()));
                if is_numeric { padding + cell } else { cell.clone() + &padding }
            });
            writeln!(out, "{}", padded.collect::<Vec<_>>().join("  ").trim_end())?;
        }
        Ok(())
    }

    fn write_delimited(&self, out: &mut impl Write, delimiter: u8, is_raw: bool) -> io::Result<()> {
        let mut writer = csv::WriterBuilder::new().delimiter(delimiter).from_writer(out);
        let mut write = |cells: &mut dyn Iterator<Item = Cow<'_, str>>| {
            let guarded = cells.map(|cell| {
                if !is_raw && is_formula(&cell) { format!("'{cell}") } else { cell.into_owned() }
            });
            // Only the inner error tells a closed pipe from a failure.
            writer.write_record(guarded).map_err(|error| match error.into_kind() {
                csv::ErrorKind::Io(error) => error,
                other => io::Error::other(format!("{other:?}")),
            })
        };
        write(&mut self.columns.iter().map(Cow::from))?;
        self.rows.iter().try_for_each(|row| write(&mut row.iter().map(TableCell::text)))?;
        writer.flush()
    }

    fn write_xml(&self, out: &mut impl Write) -> io::Result<()> {
        write!(out, "{XML_DECLARATION}\n<result>")?;
        for row in &self.rows {
            write!(out, "\n  <row>")?;
            for (name, cell) in self.columns.iter().zip(row) {
                cell.0.iter().try_for_each(|datum| datum.write_xml(out, name, 2))?;
            }
            write!(out, "\n  </row>")?;
        }
        writeln!(out, "\n</result>")
    }
}

fn is_formula(cell: &str) -> bool {
    (cell.starts_with(['\t', '\r']) || cell.trim_start().starts_with(['=', '+', '-', '@']))
        && !is_decimal(cell)
}

/// Keeps a cell on its line and between its tabs, and from steering a terminal.
fn printable(text: Cow<'_, str>) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return text;
    }
    let escaped =
        |c: char| if is_unprintable(c) { c.escape_default().to_string() } else { c.to_string() };
    text.chars().map(escaped).collect::<String>().into()
}

pub(crate) fn write_line<'a>(
    out: &mut impl Write,
    cells: impl Iterator<Item = Cow<'a, str>>,
) -> io::Result<()> {
    for (at, cell) in cells.enumerate() {
        out.write_all(if at > 0 { b"\t" } else { b"" })?;
        out.write_all(printable(cell).as_bytes())?;
    }
    writeln!(out)
}

fn write_object(out: &mut impl Write, keys: &[String], row: &TableRow) -> io::Result<()> {
    for (at, (key, cell)) in keys.iter().zip(row).enumerate() {
        out.write_all(if at > 0 { b"," } else { b"{" })?;
        write_string(out, key)?;
        out.write_all(b":")?;
        cell.write_json(out)?;
    }
    out.write_all(b"}")
}
