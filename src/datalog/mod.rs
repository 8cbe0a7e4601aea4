//! Users' own Datalog, untyped or typed: from the text of a `.dl` file to the rules that every
//! query becomes.
//!
//! `syntax` gives statements, `check` makes those `flat` rules over numbered relations, and `lower`
//! a program. `facts` are rows as files hold them.

mod check;
mod facts;
mod flat;
mod lower;
mod syntax;

pub(crate) use self::check::{CheckedRules, check_rules};
pub(crate) use self::facts::{BadFact, Column, ColumnType, FactFile, FactReader, Quoting, Schema};
pub(crate) use self::lower::{
    Check, CompileOptions, Fault, InputRelation, OutputMode, OutputRelation, RuleProgram,
    compile_rules,
};
pub(crate) use self::syntax::CheckOptions;
