//! Resolves names and checks types.

pub(crate) mod tree;
