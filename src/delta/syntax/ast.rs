//! Δ as written.
//!
//! Terms, formulas and labels are all [`Expr`]: only declarations tell what `a = b` compares, and
//! one grammar for all three needs no backtracking at `(`, `if`, `let` or `call`. Chains of
//! operators are flat, so a tree is only as deep as its brackets.

use crate::model::{Comparison, Function, Quoted, Span, Stars};

#[derive(Clone, Debug)]
pub(crate) enum Command<'a> {
    Query { sort: Sort, body: Expr<'a>, span: Span },
    Select(Box<Select<'a>>),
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
    /// Without any parentheses around it.
    pub(crate) span: Span,
    pub(crate) is_parenthesised: bool,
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
    /// A number that cannot be an identifier.
    Number(&'a str),
    Path(Expr<'a>, Vec<Step<'a>>),
    /// Groups to the left.
    Arithmetic(Expr<'a>, Vec<(Function, Expr<'a>)>),
    Function(FunctionCall<'a>),
    /// The `*` of `count(*)`, or of SQL's `select *`, which is a mistake.
    AllRows,
    Select(Box<Select<'a>>),
    If(Expr<'a>, Expr<'a>, Expr<'a>),
    Let(Vec<Declaration<'a>>, Expr<'a>),
    Call(Name<'a>, Vec<Expr<'a>>),

    Truth(bool),
    Compare(Expr<'a>, Comparison, Expr<'a>),
    /// `a != b`.
    Differ(Expr<'a>, Expr<'a>),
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
pub(crate) struct FunctionCall<'a> {
    pub(crate) name: Name<'a>,
    pub(crate) is_distinct: bool,
    pub(crate) arguments: Vec<Expr<'a>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Step<'a> {
    /// `//`.
    pub(crate) is_deep: bool,
    pub(crate) is_attribute: bool,
    pub(crate) pattern: Pattern<'a>,
    pub(crate) position: Option<Position>,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Position {
    Nth(u32),
    Last,
}

#[derive(Clone, Debug)]
pub(crate) struct Select<'a> {
    pub(crate) is_distinct: bool,
    pub(crate) columns: Vec<(Expr<'a>, Option<String>)>,
    pub(crate) generators: Vec<Generator<'a>>,
    pub(crate) condition: Option<Expr<'a>>,
    pub(crate) keys: Vec<Expr<'a>>,
    pub(crate) having: Option<Expr<'a>>,
    /// Each with whether it descends.
    pub(crate) order: Vec<(Expr<'a>, bool)>,
    pub(crate) limit: Option<usize>,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Generator<'a> {
    Elements(Binder<'a>),
    Occurrences(Name<'a>, Expr<'a>),
    /// SQL's `table [as] name`. It is a mistake, whose mend depends on what is declared.
    Table {
        table: Expr<'a>,
        name: Option<Name<'a>>,
        span: Span,
    },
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
    Computed(Expr<'a>),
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
    pub(crate) fn new(kind: Kind<'a>, span: Span) -> Self {
        Self { kind: Box::new(kind), span, is_parenthesised: false }
    }
}
