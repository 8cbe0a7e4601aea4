//! Which sets of a graph are equal.

mod bounds;
mod grouping;
mod maintained;
mod pairs;
mod partition;
mod refine;
mod refine_blocks;
mod refine_deep;
mod refine_rounds;
#[cfg(test)]
mod refine_tests;
mod summary;
mod undecided;

pub(crate) use self::bounds::Bounds;
pub(crate) use self::maintained::{Edit, HashKey, Maintained, Reclassified, Reported};
pub(crate) use self::partition::Partition;
pub(crate) use self::refine::refine;
pub(crate) use self::refine_blocks::{Numbering, stabilise};
pub(crate) use self::summary::Summary;
pub(crate) use self::undecided::UndecidedPairs;
