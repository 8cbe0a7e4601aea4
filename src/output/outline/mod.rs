//! The label paths from a set, for a first look at unknown data.
//!
//! A path is *opened*, and gets a longer path for each label in the sets that it reaches, only if
//! it reaches a set that no other path has opened. So the outline of cyclic data ends. Paths
//! are opened in the order of their [`Priority`], which aims to show records where they are listed
//! rather than where some of them are referred to.

mod explore;
mod write;

pub(crate) use self::explore::Outline;
