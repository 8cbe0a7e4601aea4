//! Δ as written.
//!
//! Terms, formulas and labels are all [`Expr`]: only declarations tell what `a = b` compares, and
//! one grammar for all three needs no backtracking at `(`, `if`, `let` or `call`. Chains of
//! operators are flat, so a tree is only as deep as its brackets.

use crate::model::{Comparison, Quoted, Span, Stars};

#[derive(Clone, Debug)]
pub(crate) enum Command<'a> {
    Query { sort: Sort, body: Expr<'a>, span: Span },
    Add(Vec<Declaration<'a>>),
    Load(Name<'a>),
    List { verbose: bool },
    Exit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
    Set,
    Label,
    Boolean,
}

/// An identifier or a set name.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Name<'a> {
    pub(crate) text: &'a str,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Declaration<'a> {
    pub(crate) name: Name<'a>,
    pub(crate) kind: Declared<'a>,
    pub(crate) body: Expr<'a>,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Declared<'a> {
    SetConstant,
    LabelConstant,
    SetQuery(Vec<Parameter<'a>>),
    BooleanQuery(Vec<Parameter<'a>>),
    LocalValue,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Parameter<'a> {
    pub(crate) sort: Sort,
    pub(crate) name: Name<'a>,
}

#[derive(Clone, Debug)]
pub(crate) struct Expr<'a> {
    pub(crate) kind: Box<Kind<'a>>,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind<'a> {
    /// Stands where a syntax error has been reported.
    Invalid,
    Identifier(&'a str),
    Label(Quoted),
    /// An identifier with a `*` on either side.
    Starred(Expr<'a>, Stars),

    Atom(String),
    SetName(&'a str),
    Enumerate(Vec<Element<'a>>),
    /// Outermost operator first.
    SetOperators(Vec<(SetOperator, Span)>, Expr<'a>),
    Union(Vec<Expr<'a>>),
    Collect(Element<'a>, Vec<Generator<'a>>, Option<Expr<'a>>),
    Separate(Binder<'a>, Expr<'a>),
    Recursion(Name<'a>, Binder<'a>, Expr<'a>),
    Decorate(Expr<'a>, Expr<'a>),
    Count(Expr<'a>),

    If(Expr<'a>, Expr<'a>, Expr<'a>),
    Let(Vec<Declaration<'a>>, Expr<'a>),
    Call(Name<'a>, Vec<Expr<'a>>),

    Truth(bool),
    Compare(Expr<'a>, Comparison, Expr<'a>),
    CompareNumbers(Number<'a>, Comparison, Number<'a>),
    Member(Element<'a>, Expr<'a>),
    /// Outermost prefix first.
    Prefixed(Vec<Prefix<'a>>, Expr<'a>),
    And(Vec<Expr<'a>>),
    Or(Vec<Expr<'a>>),
    /// Groups to the right.
    Connectives(Expr<'a>, Vec<(Connective, Expr<'a>)>),
}

#[derive(Clone, Debug)]
pub(crate) struct Element<'a> {
    pub(crate) label: Expr<'a>,
    pub(crate) member: Expr<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum SetOperator {
    Flatten,
    Closure,
}

#[derive(Clone, Debug)]
pub(crate) enum Prefix<'a> {
    Not,
    Exists(Vec<Generator<'a>>),
    Forall(Vec<Generator<'a>>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Connective {
    Implies,
    ImpliedBy,
    Iff,
}

#[derive(Clone, Debug)]
pub(crate) enum Number<'a> {
    Literal(String),
    Count(Expr<'a>),
    /// `number(…)` of a label or an atom.
    Read(Expr<'a>),
}

#[derive(Clone, Debug)]
pub(crate) enum Generator<'a> {
    Elements(Binder<'a>),
    Path(Expr<'a>, Vec<(Pattern<'a>, Expr<'a>)>),
}

#[derive(Clone, Debug)]
pub(crate) struct Binder<'a> {
    pub(crate) label: LabelBinder<'a>,
    pub(crate) member: Name<'a>,
    pub(crate) range: Expr<'a>,
}

#[derive(Clone, Debug)]
pub(crate) enum LabelBinder<'a> {
    Any,
    Only(String, Span),
    Declare(Name<'a>),
}

#[derive(Clone, Debug)]
pub(crate) enum Pattern<'a> {
    Any,
    Label(String, Span),
    Word(Name<'a>),
    Sequence(Vec<Pattern<'a>>),
    Choice(Vec<Pattern<'a>>),
    Repeat(Box<Pattern<'a>>, Repetition),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Repetition {
    Star,
    Plus,
    Optional,
}

impl<'a> Expr<'a> {
    pub(super) fn new(kind: Kind<'a>, span: Span) -> Self {
        Self { kind: Box::new(kind), span }
    }
}
