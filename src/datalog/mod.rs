//! Users' own Datalog: from the text of a `.dl` file to the rules that every query becomes.

mod ast;
mod check;
mod kinds;
mod lexer;
mod lower;
mod parser;
mod strata;

pub(crate) use check::{Checked, check};
pub(crate) use lower::{Report, lower};
