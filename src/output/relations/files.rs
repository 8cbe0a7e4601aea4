//! Writes a relation as Soufflé does.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::GzEncoder;

use super::sorted::{Order, SortedTexts};
use super::spelling::Speller;
use crate::datalog::{ColumnType, FactFile, OutputRelation, Quoting};
use crate::model::Value;

pub(super) struct FileContent<'a> {
    relation: &'a OutputRelation,
    form: &'a FactFile,
    rows: SortedTexts,
}

impl<'a> FileContent<'a> {
    pub(super) fn new<'r>(
        relation: &'a OutputRelation,
        form: &'a FactFile,
        rows: impl Iterator<Item = &'r [Value]>,
        speller: Speller,
    ) -> Self {
        let spell = |value, of_type| match (form.is_quoted, of_type) {
            (false, _) | (_, ColumnType::Numeric(_)) => {
                speller.text(value, of_type, &relation.schema, Quoting::Bare)
            }
            _ => format!(
                "\"{}\"",
                speller
                    .text(value, of_type, &relation.schema, Quoting::Quoted)
                    .replace('"', "\"\"")
            ),
        };
        Self {
            relation,
            form,
            rows: SortedTexts::new(rows, (&relation.columns, Order::Value), spell),
        }
    }

    /// Whether a symbol would pass for several, or for a further row.
    pub(super) fn is_ambiguous(&self) -> bool {
        let has_records =
            self.relation.columns.iter().any(|it| matches!(it.of_type, ColumnType::Compound(_)));
        let is_parted = |text: &String| {
            text.contains('\n') || !has_records && text.contains(&self.form.delimiter)
        };
        !self.form.is_quoted && self.rows.texts().iter().any(is_parted)
    }

    pub(super) fn write(&self, out: &mut impl Write) -> io::Result<()> {
        if !self.form.is_compressed {
            return self.write_header(out).and_then(|()| self.write_rows(out));
        }
        let mut out = io::BufWriter::new(GzEncoder::new(out, Compression::fast()));
        self.write_header(&mut out).and_then(|()| self.write_rows(&mut out))?;
        out.into_inner()?.try_finish()
    }

    /// For standard output, where several relations follow each other.
    pub(super) fn write_framed(&self, out: &mut impl Write) -> io::Result<()> {
        const WIDTH: usize = 15;
        writeln!(out, "{:-<WIDTH$}\n{}", "", self.relation.name)?;
        self.write_header(out)?;
        writeln!(out, "{:=<WIDTH$}", "")?;
        self.write_rows(out)?;
        writeln!(out, "{:=<WIDTH$}", "")
    }

    fn write_header(&self, out: &mut impl Write) -> io::Result<()> {
        let names = self.relation.columns.iter().map(|it| &*it.name);
        if self.form.has_header { self.write_row(out, names) } else { Ok(()) }
    }

    fn write_rows(&self, out: &mut impl Write) -> io::Result<()> {
        self.rows.rows().try_for_each(|row| self.write_row(out, row))
    }

    fn write_row<'t>(
        &self,
        out: &mut impl Write,
        mut cells: impl Iterator<Item = &'t str>,
    ) -> io::Result<()> {
        out.write_all(cells.next().unwrap_or("()").as_bytes())?;
        for cell in cells {
            out.write_all(self.form.delimiter.as_bytes())?;
            out.write_all(cell.as_bytes())?;
        }
        out.write_all(b"\n")
    }
}
