//! Which sets of a graph are equal.

mod bounds;
mod doubts;
mod maintained;
mod refine;
mod refine_blocks;
#[cfg(test)]
mod refine_tests;
mod summary;

pub(crate) use bounds::Bounds;
pub(crate) use doubts::Doubts;
pub(crate) use maintained::{Edit, HashKey, Maintained};
pub(crate) use refine::{Partition, refine};
pub(crate) use refine_blocks::{Numbering, stabilise};
pub(crate) use summary::Summary;
