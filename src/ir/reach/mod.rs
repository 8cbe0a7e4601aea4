//! Sums a program up as the paths along which it reads stored sets.
//!
//! Each variable gets a state that has at least the sets that it can stand for, from the first
//! literal that binds it. An atom over edges or occurrences is then a transition.

mod conditions;
mod paths;

pub(crate) use self::paths::paths_reached;
