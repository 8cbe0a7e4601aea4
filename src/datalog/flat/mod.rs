//! Rules without nested terms, over numbered relations. Both dialects come to these.

mod clause;
mod equivalence;
mod grounding;
mod inline;
mod kinds;
mod relation;
mod strata;

pub(super) use self::clause::{
    Aggregation, Application, Clause, Condition, Reduction, RelationIndex, Variable,
};
pub(super) use self::equivalence::expand_equivalences;
pub(super) use self::grounding::ground;
pub(super) use self::inline::inline;
pub(super) use self::kinds::{Kind, Kinds, VariableKinds};
pub(super) use self::relation::{BuiltIn, Origin, Relation, Selection};
pub(super) use self::strata::{Component, check_strata, components, needed_by};
