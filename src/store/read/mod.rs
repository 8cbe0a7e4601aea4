//! The readers, one for each format. None recurses on the nesting of its input.

mod builder;
mod detect;
mod escapes;
mod folder;
mod graph;
mod json;
mod parse;
mod patch;
mod pieces;
mod pool;
mod rdf;
mod reader;

mod table;
mod toml;
mod tree;
mod wdb;
mod xml;
mod yaml;

#[cfg(fuzzing)]
pub(crate) use self::parse::read_in_isolation;
pub(crate) use self::pool::ReadJob;
pub(crate) use self::reader::{FileReader, Prefetched, Request, read_graph};

pub(crate) use self::xml::Element;
