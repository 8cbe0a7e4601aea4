//! The elements of a file as they are written: in order, with repeats, and with their texts.

mod chunk;
mod definitions;
mod difference;
mod matching;
mod numbering;
mod position;
mod record;
mod scanner;
mod shown;
mod splice;
mod table;

pub(crate) use self::chunk::RecordChunk;
pub(crate) use self::difference::TableChange;
pub(crate) use self::record::{LiteralType, LiteralTypeId, Marks, Placed, Record, child_records};
pub(crate) use self::splice::{RecordSplice, Spliced};
pub(crate) use self::table::{Occurrence, OccurrenceTable, OccurrenceText, TableSource};
