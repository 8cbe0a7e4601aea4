//! Turns checked rules into a program, with one loop for each recursive component.

mod aggregates;
mod bodies;
mod built_in;
mod checks;
mod lowering;
mod program;
mod relations;
mod selection;

pub(crate) use self::program::{
    Check, CompileOptions, Fault, InputRelation, OutputMode, OutputRelation, RuleProgram,
};
pub(crate) use self::relations::compile_rules;
