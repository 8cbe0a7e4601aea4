//! Files and URLs as edges.
//!
//! `fetch` gets a file's text, a reader in `read` makes that a flat `Document`, and `sets` gives
//! its sets ids that last from one version to the next. `monitor` tells when files change, and
//! `write` turns sets into files again.

mod change;
mod chunk;
mod document;
mod encoding;
mod error;
mod fetch;
mod file_options;
mod format;
mod graph_file;
mod monitor;
mod names;
mod occurrence;
mod options;
mod projection;
mod read;
mod sets;
#[cfg(test)]
mod testing;
mod write;

pub(crate) use self::change::Change;
pub(crate) use self::encoding::TextEncoding;
pub(crate) use self::error::DataError;
pub(crate) use self::fetch::{Fingerprint, Version, decode_text, read_text};
pub(crate) use self::file_options::{FileOptions, ReadRule};
pub(crate) use self::format::InputFormat;
pub(crate) use self::graph_file::{GraphFile, minimal_graph};
pub(crate) use self::monitor::{ChangeMonitor, FileStamp, PendingChanges, Waker};
pub(crate) use self::occurrence::{OccurrenceText, TableChange};
pub(crate) use self::options::{Limits, LoadProgress, ReadOptions, TextMode};
pub(crate) use self::projection::{
    ChildTest, Condition, Guard, PathAutomaton, State, Subject, TextTest, Transition,
};
#[cfg(fuzzing)]
pub(crate) use self::read::read_in_isolation;
pub(crate) use self::read::{Element, FileReader, Prefetched, read_graph};
pub(crate) use self::sets::{Statistics, Store};
pub(crate) use self::write::{
    Datum, GraphFormat, GraphSize, Layout, Markup, Naming, OutputFormat, RESULT, SetSource,
    Snapshot, XML_DECLARATION, XML_WDB_FOOTER, XML_WDB_HEADER, replace_file, write_string,
};
