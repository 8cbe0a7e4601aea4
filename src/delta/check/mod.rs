//! Resolves names and checks types.

mod checker;
mod declaration;
mod formula;
mod generator;
mod library;
mod scope;
mod term;
#[cfg(test)]
mod tests;
pub(crate) mod tree;
mod vocabulary;

pub(crate) use self::library::{Command, Library};
