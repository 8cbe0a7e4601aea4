//! The names of functions and aggregates, and how many arguments each takes.

use std::ops::RangeInclusive;

use super::tree::{AggregateFunction, Property};
use crate::model::{Function, LabelRelation, nearest};

#[derive(Clone, Copy)]
pub(super) enum Builtin {
    Apply(Function),
    Text,
    Negate,
    Coalesce,
    Property(Property),
    Aggregate(AggregateFunction),
    Relation(LabelRelation),
    Matches,
}

const MANY: usize = usize::MAX;

#[rustfmt::skip]
pub(super) const BUILTINS: &[(&str, Builtin, RangeInclusive<usize>)] = &[
    ("-", Builtin::Negate, 1..=1),
    ("abs", Builtin::Apply(Function::Abs), 1..=1),
    ("avg", Builtin::Aggregate(AggregateFunction::Average), 1..=1),
    ("ceil", Builtin::Apply(Function::Ceil), 1..=1),
    ("coalesce", Builtin::Coalesce, 1..=MANY),
    ("concat", Builtin::Apply(Function::Concat), 1..=MANY),
    ("contains", Builtin::Relation(LabelRelation::Contains), 2..=2),
    ("count", Builtin::Aggregate(AggregateFunction::Count), 1..=1),
    ("datatype", Builtin::Property(Property::Datatype), 1..=1),
    ("ends_with", Builtin::Relation(LabelRelation::EndsWith), 2..=2),
    ("floor", Builtin::Apply(Function::Floor), 1..=1),
    ("label", Builtin::Property(Property::Label), 1..=1),
    ("language", Builtin::Property(Property::Language), 1..=1),
    ("length", Builtin::Apply(Function::Length), 1..=1),
    ("lower", Builtin::Apply(Function::Lower), 1..=1),
    ("matches", Builtin::Matches, 2..=2),
    ("max", Builtin::Aggregate(AggregateFunction::Max), 1..=1),
    ("min", Builtin::Aggregate(AggregateFunction::Min), 1..=1),
    ("name", Builtin::Property(Property::Name), 1..=1),
    ("number", Builtin::Apply(Function::Number), 1..=1),
    ("position", Builtin::Property(Property::Position), 1..=1),
    ("replace", Builtin::Apply(Function::Replace), 3..=3),
    ("round", Builtin::Apply(Function::Round), 1..=2),
    ("starts_with", Builtin::Relation(LabelRelation::StartsWith), 2..=2),
    ("substring", Builtin::Apply(Function::Substring), 2..=3),
    ("sum", Builtin::Aggregate(AggregateFunction::Sum), 1..=1),
    ("text", Builtin::Text, 1..=1),
    ("trim", Builtin::Apply(Function::Trim), 1..=1),
    ("upper", Builtin::Apply(Function::Upper), 1..=1),
];

/// What XPath, SQL and jq call some of them.
#[rustfmt::skip]
const SYNONYMS: &[(&str, &str)] = &[
    ("char_length", "length"), ("lcase", "lower"), ("not", "not"), ("nvl", "coalesce"),
    ("regexp_like", "matches"), ("regexp_replace", "replace"), ("ucase", "upper"),
    ("ascii_downcase", "lower"), ("ascii_upcase", "upper"), ("average", "avg"), ("ceiling", "ceil"),
    ("endswith", "ends_with"), ("ifnull", "coalesce"), ("len", "length"), ("local-name", "label"),
    ("lower-case", "lower"), ("mean", "avg"), ("normalize-space", "text"), ("startswith", "starts_with"),
    ("string", "text"), ("string-length", "length"), ("substr", "substring"), ("test", "matches"),
    ("tonumber", "number"), ("tostring", "text"), ("upper-case", "upper"), ("lang", "language"),
];

pub(super) fn is_predicate(name: &str) -> bool {
    BUILTINS.iter().any(|(own, builtin, _)| {
        *own == name && matches!(builtin, Builtin::Relation(_) | Builtin::Matches)
    })
}

pub(super) fn likely_function(name: &str) -> Option<&'static str> {
    let synonym = SYNONYMS.iter().find(|(theirs, _)| theirs.eq_ignore_ascii_case(name));
    synonym
        .map(|(_, ours)| *ours)
        .or_else(|| nearest(name, BUILTINS.iter().map(|(name, ..)| *name)))
}
