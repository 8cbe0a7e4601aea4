//! Users' own Datalog: from the text of a `.dl` file to the rules that every query becomes.

mod ast;
mod check;
mod kinds;
mod lexer;
mod lower;
mod parser;
mod strata;

pub(crate) use self::check::{CheckedRules, check_rules};
pub(crate) use self::lower::{OutputMode, RuleProgram, compile_rules};
