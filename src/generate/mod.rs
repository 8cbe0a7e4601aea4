//! Seeded data sets of any size.
//!
//! The elements of a set depend only on the seed and the set's number. So a [`Dataset`] holds
//! nothing, and its writers stream.

mod bibliography;
mod edges;
mod equations;
mod family;
mod files;
mod records;

pub(crate) use edges::for_each_edge;
pub(crate) use family::{Dataset, Family, Shape};
pub(crate) use files::{Files, Format, Misfit};
