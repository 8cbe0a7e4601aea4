//! Files and URLs, read into edges.
//!
//! `fetch` gets a file's bytes, `decode` makes them text, a reader in `read` makes that a flat
//! `Document`, and the `store` gives its sets ids that last from one version to the next.

mod builder;
mod change;
mod decode;
mod document;
mod error;
mod fetch;
mod format;
mod options;
mod read;
mod scout;
mod store;
#[cfg(test)]
mod testing;

pub(crate) use change::Change;
pub(crate) use decode::decode_text;
pub(crate) use error::DataError;
pub(crate) use fetch::{Version, read_text};
pub(crate) use format::Format;
pub(crate) use options::{Limits, Options, Progress, TextMode};
#[cfg(fuzzing)]
pub(crate) use read::read_in_isolation;
pub(crate) use read::{DEFAULT_LABEL, Element, GraphFile, read_graph};
pub(crate) use scout::{Scout, Sighting};
pub(crate) use store::{Stamp, Statistics, Store};
