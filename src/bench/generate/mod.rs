//! Seeded data sets of any size.
//!
//! The elements of a set depend only on the seed and the set's number. So a [`Dataset`] holds
//! nothing, and its writers stream.

mod bibliography;
mod edges;
mod element;
mod equations;
mod family;
mod files;
mod records;

pub(crate) use self::edges::for_each_edge;
pub(crate) use self::family::{Dataset, DatasetSize, Family};
pub(crate) use self::files::{DatasetFormat, Files, UnsupportedFormat};
