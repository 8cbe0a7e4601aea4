//! Resolves names and checks types.

mod checker;
mod comparison;
mod declaration;
mod expression;
mod formula;
mod functions;
mod generator;
mod habits;
mod library;
mod path;
mod route;
mod scope;
mod select;
mod select_scope;
mod suggestion;
mod term;
#[cfg(test)]
mod tests;
pub(crate) mod tree;
mod vocabulary;

pub(crate) use self::library::{Command, Library};
pub(crate) use self::route::{Expectation, Route};
