//! CSV and TSV with a header, as spreadsheets save them.

mod dialect;
#[cfg(test)]
mod tests;

use csv::StringRecord;

use self::dialect::Dialect;
use crate::data::builder::Builder;
use crate::data::document::Document;
use crate::data::error::Fault;
use crate::model::Label;

const ROW: &str = "row";

/// `expected` is the delimiter that the file's name promises.
pub(super) fn read(text: &str, mut builder: Builder<'_>, expected: u8) -> Result<Document, Fault> {
    let dialect = Dialect::detect(text, expected, &mut builder)?;
    let mut rows = dialect.rows(text);
    let mut record = StringRecord::new();
    for _ in 0..dialect.title_rows {
        if let Some(offset) = rows.read(&mut record)? {
            let title: String = cells(&record).next().unwrap_or("").chars().take(40).collect();
            builder.warn(offset, format!("skipped `{title}`, as a title above the header"));
        }
    }
    let header = rows.read(&mut record)?.unwrap_or(0);
    let column = |name: &str| (!name.is_empty()).then(|| builder.label(name));
    let mut columns: Vec<Option<Label>> = cells(&record).map(column).collect();

    let row = builder.label(ROW);
    while let Some(offset) = rows.read(&mut record)? {
        builder.open(offset)?;
        for (index, cell) in cells(&record).enumerate().filter(|(_, cell)| !cell.is_empty()) {
            let (found, named) = (record.len(), columns.len());
            let column = columns.get_mut(index).ok_or_else(|| {
                let advice = "quote any cell that holds the delimiter, with no space before the \
                              quote, and remove any title";
                Fault::new(offset, format!("{found} cells under a header of {named}; {advice}"))
            })?;
            let column = *column.get_or_insert_with(|| name_column(index, header, &mut builder));
            let value = builder.atom(cell);
            builder.add(column, value);
        }
        let member = builder.close();
        builder.add(row, member);
    }
    builder.finish_tree()
}

/// A gap in the header above a cell can mean that the real header is further down.
fn name_column(index: usize, header: usize, builder: &mut Builder<'_>) -> Label {
    let name = format!("column{}", index + 1);
    builder.warn(header, format!("this row is taken for the header, but has no name for `{name}`"));
    builder.label(&name)
}

/// The cells without their padding. A space before a quote hides it from the CSV parser.
fn cells(record: &StringRecord) -> impl Iterator<Item = &str> {
    record.iter().map(|cell| {
        let trimmed = cell.trim();
        let inside = trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        inside.filter(|_| cell.starts_with(' ')).unwrap_or(trimmed)
    })
}

/// The rows that are not blank.
struct Rows<'a> {
    text: &'a str,
    start: usize,
    reader: csv::Reader<&'a [u8]>,
}

impl Rows<'_> {
    /// Fills `record` with the next row, and gives its offset.
    fn read(&mut self, record: &mut StringRecord) -> Result<Option<usize>, Fault> {
        loop {
            let before = self.start + self.reader.position().byte() as usize;
            if !self.reader.read_record(record).map_err(|error| Fault::new(before, error))? {
                return Ok(None);
            }
            if cells(record).any(|cell| !cell.is_empty()) {
                let rest = self.text.get(before..).unwrap_or_default();
                return Ok(Some(self.text.len() - rest.trim_start_matches('\n').len()));
            }
        }
    }
}
