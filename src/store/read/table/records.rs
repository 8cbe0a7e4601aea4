//! The records of a table, under one dialect.

use csv::StringRecord;

use crate::store::error::Fault;

/// The cells without their padding. A space before a quote hides it from the CSV parser.
pub(super) fn cells(record: &StringRecord) -> impl Iterator<Item = &str> {
    record.iter().map(|cell| {
        let trimmed = cell.trim();
        let inside = trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        inside.filter(|_| cell.starts_with(' ')).unwrap_or(trimmed)
    })
}

/// The rows that are not blank.
pub(super) struct Records<'a> {
    pub(super) text: &'a str,
    pub(super) start: usize,
    pub(super) reader: csv::Reader<&'a [u8]>,
}

impl Records<'_> {
    /// Fills `record` with the next row, and gives its offset.
    pub(super) fn read(&mut self, record: &mut StringRecord) -> Result<Option<usize>, Fault> {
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
