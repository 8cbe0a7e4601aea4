//! Chooses the order of joins, and turns rules into a graph of operators.
//!
//! Equal operators are one node, so subplans and indexes are shared within a query and across a
//! batch. A node lies inside a loop only if it reads that loop's previous round.

mod conjunction;
mod finish;
mod goal;
mod graph;
mod heuristics;
mod map_filter_project;
mod occurrences;
mod operators;
mod part;
mod planner;
mod ranges;
mod relations;

pub(crate) use self::map_filter_project::{Cell, MapFilterProject, Predicate};
pub(crate) use self::operators::{
    ExecutionMode, Index, Need, Node, NodeId, Operator, Plan, RangeJoin,
};
