//! Which sets of a graph are equal.

mod bounds;
mod maintained;
mod refine;
mod refine_blocks;
#[cfg(test)]
mod refine_tests;
mod summary;
mod undecided;

pub(crate) use self::bounds::Bounds;
pub(crate) use self::maintained::{Edit, HashKey, Maintained};
pub(crate) use self::refine::{Partition, refine};
pub(crate) use self::refine_blocks::{Numbering, stabilise};
pub(crate) use self::summary::Summary;
pub(crate) use self::undecided::UndecidedPairs;
