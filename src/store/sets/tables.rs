//! The tables of occurrences that a store holds.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;

use super::file::FileId;
use crate::model::Label;
use crate::store::occurrence::OccurrenceTable;

/// A file, and whether the table is of its derived document set.
pub(super) type TableId = (FileId, bool);

#[derive(Default)]
pub(super) struct OccurrenceTables {
    pub(super) tables: HashMap<TableId, Arc<OccurrenceTable>>,
    pub(super) by_label: HashMap<Label, TableId>,
    /// Replaced tables, with whose labels results may still have to be written.
    pub(super) retired: Vec<Arc<OccurrenceTable>>,
    /// The number of the present commit.
    pub(super) version: u32,
    /// The files of the present commit that link to others, and those whose named sets have text.
    pub(super) linkers: BTreeSet<FileId>,
    pub(super) sources_of_texts: BTreeSet<FileId>,
}
