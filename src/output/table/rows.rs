//! A table that no longer depends on the database.

use std::borrow::Cow;
use std::io::{self, Write};

use smallvec::SmallVec;

use crate::store::{Datum, write_string};

#[derive(Clone, Debug)]
pub(crate) struct TableValue {
    pub(crate) columns: Vec<String>,
    pub(crate) rows: Vec<TableRow>,
}

pub(crate) type TableRow = Vec<TableCell>;

/// No value, one, or a list.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TableCell(pub(crate) SmallVec<[Datum; 1]>);

impl TableCell {
    pub(crate) fn write_json(&self, out: &mut impl Write) -> io::Result<()> {
        match &self.0[..] {
            [] => out.write_all(b"null"),
            [only] => only.write_json(out),
            several => write_array(out, several, |out, datum| datum.write_json(out)),
        }
    }

    /// A list, or anything nested, is spelt as JSON.
    pub(crate) fn text(&self) -> Cow<'_, str> {
        match &self.0[..] {
            [] => "".into(),
            [only] if let Some(text) = only.as_text() => text.into(),
            _ => self.to_json().into(),
        }
    }

    pub(crate) fn to_json(&self) -> String {
        let mut json = Vec::new();
        self.write_json(&mut json).expect("writing to memory cannot fail");
        String::from_utf8_lossy(&json).into_owned()
    }
}

pub(crate) fn write_array<W: Write, T>(
    out: &mut W,
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut W, T) -> io::Result<()>,
) -> io::Result<()> {
    out.write_all(b"[")?;
    for (at, item) in items.into_iter().enumerate() {
        out.write_all(if at > 0 { b"," } else { b"" })?;
        write(out, item)?;
    }
    out.write_all(b"]")
}

pub(crate) fn write_json_rows<W: Write>(out: &mut W, rows: &[TableRow]) -> io::Result<()> {
    write_array(out, rows, |out, row| write_array(out, row, |out, cell| cell.write_json(out)))
}

pub(crate) fn write_json_columns<W: Write>(out: &mut W, columns: &[String]) -> io::Result<()> {
    out.write_all(br#""columns":"#)?;
    write_array(out, columns, |out, name| write_string(out, name))
}
