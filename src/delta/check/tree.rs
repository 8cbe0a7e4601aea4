//! Well-typed Δ with every name resolved and the sugar removed.
//!
//! Label constants are replaced by their values, set constants are queries without parameters,
//! `separate` is a `collect`, `"a"` is `{'a':{}}`, and `forall` and the implications are spelt
//! with `not`, `and`, `or` and `exists`.

use std::sync::Arc;

use super::vocabulary::Vocabulary;
use crate::model::{Comparison, LabelRelation, Place, SetName};

/// A set or label variable. No two binders of one query or definition share a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Var(pub(crate) u32);

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Query {
    pub(crate) body: Body,
    pub(crate) vocabulary: Vocabulary,
    pub(crate) place: Place,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Body {
    Set(Term),
    Boolean(Formula),
}

/// A declared query or set constant. Its body uses no variables but its parameters.
#[derive(Debug, PartialEq)]
pub(crate) struct Definition<B> {
    pub(crate) name: String,
    pub(crate) parameters: Vec<Var>,
    pub(crate) body: B,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Call<B> {
    pub(crate) definition: Arc<Definition<B>>,
    pub(crate) arguments: Vec<Argument>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Argument {
    Set(Term),
    Label(LabelTerm),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum LabelTerm {
    Text(String),
    Var(Var),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Term {
    Var(Var),
    Name(SetName),
    Enumerate(Vec<(LabelTerm, Term)>),
    /// `U t`: the elements of the members of `t`.
    Flatten(Box<Term>),
    /// `(a U b U …)`.
    Union(Vec<Term>),
    Collect(Box<Collect>),
    Closure(Box<Term>, Place),
    Recursion(Box<Recursion>),
    Decorate {
        graph: Box<Term>,
        vertex: Box<Term>,
        place: Place,
    },
    If(Box<Conditional<Term>>),
    Let(Box<Let<Term>>),
    Call(Call<Term>),
    Count(Box<Term>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Collect {
    pub(crate) label: LabelTerm,
    pub(crate) member: Term,
    pub(crate) generators: Vec<Generator>,
    pub(crate) condition: Formula,
    pub(crate) place: Place,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Recursion {
    pub(crate) set: Var,
    pub(crate) binder: Binder,
    pub(crate) condition: Formula,
    /// The variables that the condition uses.
    pub(crate) mentions: Vec<Var>,
    pub(crate) place: Place,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Conditional<B> {
    pub(crate) condition: Formula,
    pub(crate) then: B,
    pub(crate) otherwise: B,
}

/// A local value, which may use outer variables.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Let<B> {
    pub(crate) var: Var,
    pub(crate) value: Term,
    pub(crate) body: B,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Generator {
    Elements(Binder),
    Path { start: Term, legs: Vec<(Pattern, PathEnd)> },
}

/// `label:member in range`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Binder {
    pub(crate) label: LabelBinder,
    pub(crate) member: Var,
    pub(crate) range: Term,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum LabelBinder {
    Only(String),
    /// Also stands for `_`, with a variable that no name refers to.
    Declare(Var),
}

/// A regular expression over labels.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Pattern {
    Label(LabelTerm),
    Any,
    Sequence(Vec<Pattern>),
    Choice(Vec<Pattern>),
    Star(Box<Pattern>),
    Plus(Box<Pattern>),
    Optional(Box<Pattern>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum PathEnd {
    Declare(Var),
    Equal(Term),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Formula {
    /// True when empty.
    And(Vec<Formula>),
    /// False when empty.
    Or(Vec<Formula>),
    Not(Box<Formula>),
    Iff(Box<Formula>, Box<Formula>),
    Exists(Vec<Generator>, Box<Formula>),
    Equal(Box<Term>, Box<Term>),
    Member {
        label: LabelTerm,
        member: Box<Term>,
        set: Box<Term>,
    },
    Labels(LabelTerm, LabelRelation, LabelTerm),
    Numbers(Box<Number>, Comparison, Box<Number>),
    If(Box<Conditional<Formula>>),
    Let(Box<Let<Formula>>),
    Call(Call<Formula>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Number {
    /// A label read as a decimal number; also a number literal, as written.
    Label(LabelTerm),
    /// The label of an atom, read likewise.
    Atom(Term),
    Count(Term),
}
