//! Which sets of a graph are equal.

mod refine;
mod refine_blocks;
#[cfg(test)]
mod refine_tests;

pub(crate) use refine::refine;
pub(crate) use refine_blocks::{Numbering, stabilise};
