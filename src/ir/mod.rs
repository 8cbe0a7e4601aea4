//! The Datalog-style form that every query takes on its way to a dataflow.
//!
//! A [`Program`] is a list of relations. Most are defined by rules, whose bodies may nest
//! negations and disjunctions. Recursion is explicit: a loop reads the [`Definition::Previous`]
//! round of a relation, and the outside reads its [`Definition::Limit`]. Apart from those back
//! edges the relations form an acyclic graph, so every program is stratified.

mod classes;
mod display;
mod literal;
mod optimise;
mod plan;
mod program;
mod reach;
mod reducer;
mod relation_id;

pub(crate) use self::literal::{
    Body, Constant, Literal, Operand, Rule, Var, Vars, any_of, is_false, negation, relations_of,
    same, size_of, vars_of,
};
pub(crate) use self::optimise::{SetAccess, optimise};
pub(crate) use self::plan::{
    Cell, ExecutionMode, Index, MapFilterProject, Need, Node, NodeId, Operator, Plan, Predicate,
    RangeJoin,
};
pub(crate) use self::program::{Access, Definition, Input, LoopId, Program};
pub(crate) use self::reach::paths_reached;
pub(crate) use self::reducer::{Collation, Reducer, SortKey};
pub(crate) use self::relation_id::RelationId;
pub(crate) use crate::model::Test;
