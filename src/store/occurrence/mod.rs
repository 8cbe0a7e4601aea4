//! The elements of a file as they are written: in order, with repeats, and with their texts.

mod difference;
mod matching;
mod record;
mod shown;
mod table;

pub(crate) use self::difference::TableChange;
pub(crate) use self::matching::inherit_places;
pub(crate) use self::record::{LiteralType, LiteralTypeId, Marks, Placed, Record};
pub(crate) use self::shown::Occurrence;
pub(crate) use self::table::{FileRecords, OccurrenceTable, OccurrenceText, is_own_set};
