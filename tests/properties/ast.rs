//! The judge's own Δ. No name is declared twice in a query.

use crate::data::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Set,
    Label,
    Boolean,
}

/// A term, a label or a formula.
#[derive(Clone)]
pub enum Expr {
    /// A variable, a constant or a local value.
    Var(Sort, String),
    Label(&'static str),

    Stored(Name),
    Document(usize),
    Atom(&'static str),
    Enumerate(Vec<(Expr, Expr)>),
    Flatten(Box<Expr>),
    Union(Vec<Expr>),
    Collect(Box<(Expr, Expr)>, Vec<Generator>, Box<Expr>),
    Separate(Box<Binder>, Box<Expr>),
    Closure(Box<Expr>),
    Recursion(String, Box<Binder>, Box<Expr>),
    Decorate(Box<[Expr; 2]>),
    Count(Box<Expr>),

    If(Box<[Expr; 3]>),
    Let(Box<Declaration>, Box<Expr>),
    /// Of a declared query or a predefined one.
    Call(Sort, String, Vec<Expr>),

    Truth(bool),
    Not(Box<Expr>),
    Connect(Connective, Box<[Expr; 2]>),
    Quantify(Quantifier, Vec<Generator>, Box<Expr>),
    Equal(Box<[Expr; 2]>),
    /// The label, the member and the set.
    Member(Box<[Expr; 3]>),
    Labels(Order, Box<[Expr; 2]>),
    /// A label and the stem that the wildcards surround.
    Match(Wildcards, Box<[Expr; 2]>),
    Numbers(Order, Box<[Number; 2]>),
}

#[derive(Clone)]
pub struct Declaration {
    pub name: String,
    pub kind: Declared,
    pub body: Expr,
}

#[derive(Clone)]
pub enum Declared {
    Constant,
    LocalValue,
    Query(Vec<(Sort, String)>),
}

#[derive(Clone)]
pub enum Generator {
    Elements(Binder),
    Path(Expr, Vec<(Pattern, PathEnd)>),
}

#[derive(Clone)]
pub struct Binder {
    pub label: LabelBinder,
    pub member: String,
    pub range: Expr,
}

#[derive(Clone)]
pub enum LabelBinder {
    Any,
    Only(&'static str),
    Declare(String),
}

#[derive(Clone)]
pub enum Pattern {
    Any,
    Label(Expr),
    Sequence(Box<[Pattern; 2]>),
    Choice(Box<[Pattern; 2]>),
    Star(Box<Pattern>),
    Plus(Box<Pattern>),
    Optional(Box<Pattern>),
}

#[derive(Clone)]
pub enum PathEnd {
    Declare(String),
    Equal(Expr),
}

#[derive(Clone)]
pub enum Number {
    Literal(&'static str),
    Count(Expr),
    Read(Expr),
}

#[derive(Clone, Copy)]
pub enum Connective {
    And,
    Or,
    Implies,
    ImpliedBy,
    Iff,
}

#[derive(Clone, Copy)]
pub enum Quantifier {
    Exists,
    Forall,
}

#[derive(Clone, Copy)]
pub enum Order {
    Equal,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Copy)]
pub enum Wildcards {
    Before,
    After,
    Both,
}

impl Expr {
    pub const EMPTY: Self = Self::Enumerate(Vec::new());

    pub fn sort(&self) -> Sort {
        match self {
            Self::Var(sort, _) | Self::Call(sort, ..) => *sort,
            Self::Label(_) => Sort::Label,
            Self::If(parts) => parts[1].sort(),
            Self::Let(_, body) => body.sort(),
            Self::Truth(_)
            | Self::Not(_)
            | Self::Connect(..)
            | Self::Quantify(..)
            | Self::Equal(_)
            | Self::Member(_)
            | Self::Labels(..)
            | Self::Match(..)
            | Self::Numbers(..) => Sort::Boolean,
            _ => Sort::Set,
        }
    }
}
