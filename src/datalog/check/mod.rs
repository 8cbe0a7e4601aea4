//! Finds every mistake in a text of rules, and makes the rules flat.

mod catalog;
mod checker;
mod components;
mod directives;
mod flatten;
mod inference;
mod scopes;
mod subtypes;
mod terms;
mod types;

pub(super) use self::catalog::Output;
pub(crate) use self::checker::{CheckedRules, check_rules};
