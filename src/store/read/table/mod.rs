//! CSV and TSV with a header, as spreadsheets save them.

mod dialect;
mod records;

use csv::StringRecord;

use self::dialect::Dialect;
use self::records::cells;
use super::builder::Builder;
use crate::model::Label;
use crate::store::FileOptions;
use crate::store::document::Document;
use crate::store::error::Fault;

const ROW: &str = "row";

/// `expected` is the delimiter that the file's name promises.
pub(super) fn read(
    text: &str,
    mut builder: Builder<'_>,
    expected: u8,
    _file: &FileOptions,
) -> Result<Document, Fault> {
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
