//! Which sets of a graph are equal.

mod maintained;
mod refine;
mod refine_blocks;
#[cfg(test)]
mod refine_tests;
mod summary;

pub(crate) use maintained::{Edit, HashKey, Maintained};
pub(crate) use refine::{Partition, refine};
pub(crate) use refine_blocks::{Numbering, stabilise};
pub(crate) use summary::Summary;
