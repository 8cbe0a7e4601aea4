//! The readers, one for each format. None recurses on the nesting of its input.

mod builder;
mod detect;
mod escapes;
mod folder;
mod graph;
mod json;
mod pool;
mod rdf;
mod reader;
mod recorder;
mod table;
mod toml;
mod tree;
mod wdb;
mod xml;
mod yaml;

pub(crate) use self::pool::ReadJob;
#[cfg(fuzzing)]
pub(crate) use self::reader::read_in_isolation;
pub(crate) use self::reader::{FileReader, Prefetched, read_graph};
pub(crate) use self::recorder::Recorder;
pub(crate) use self::xml::Element;
