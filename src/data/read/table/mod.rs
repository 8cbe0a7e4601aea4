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
    rows.read(&mut record)?;
    let column = |(index, name): (usize, &str)| match name {
        "" => builder.label(&format!("column{}", index + 1)),
        name => builder.label(name),
    };
    let columns: Vec<Label> = cells(&record).enumerate().map(column).collect();

    let row = builder.label(ROW);
    while let Some(offset) = rows.read(&mut record)? {
        builder.open(offset)?;
        for (index, cell) in cells(&record).enumerate().filter(|(_, cell)| !cell.is_empty()) {
            let &column = columns.get(index).ok_or_else(|| {
                let (found, named) = (record.len(), columns.len());
                let advice = "quote any cell that holds the delimiter, and remove any title";
                Fault::new(offset, format!("{found} cells under a header of {named}; {advice}"))
            })?;
            let value = builder.atom(cell);
            builder.add(column, value);
        }
        let member = builder.close();
        builder.add(row, member);
    }
    builder.finish_tree()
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
