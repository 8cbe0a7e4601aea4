//! The Datalog-style form that every query takes on its way to a dataflow.
//!
//! A [`Program`] is a list of relations. Most are defined by rules, whose bodies may nest
//! negations and disjunctions. Recursion is explicit: a loop reads the [`Definition::Previous`]
//! round of a relation, and the outside reads its [`Definition::Limit`]. Apart from those back
//! edges the relations form an acyclic graph, so every program is stratified.

mod display;
mod literal;
mod program;

pub(crate) use literal::{
    Body, Constant, Literal, Operand, Rule, Test, Var, Vars, any_of, is_false, negation,
    relations_of, same, shared_vars, size_of, vars_of,
};
pub(crate) use program::{Access, Compared, Definition, Input, LoopId, Loops, Program, RelationId};
