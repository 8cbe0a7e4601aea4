//! Well-typed Δ with every name resolved and the sugar removed.
//!
//! Label constants are replaced by their values, set constants are queries without parameters,
//! `separate` is a `collect`, `"a"` is `{'a':{}}`, and `forall` and the implications are spelt
//! with `not`, `and`, `or` and `exists`.

use std::sync::Arc;

use super::vocabulary::Vocabulary;
use crate::delta::syntax::ast::Position;
use crate::model::{Comparison, Function, LabelRelation, Place, SetName};

/// A set or label variable. No two binders of one query or definition share a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Var(pub(crate) u32);

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Query {
    pub(crate) body: Body,
    pub(crate) vocabulary: Arc<Vocabulary>,
    pub(crate) place: Place,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Body {
    Set(Term),
    Boolean(Formula),
    Table(Box<Select>),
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
    Count(Box<Term>, Quotation),
    /// The elements that a path yields, or the atom of any other value.
    Value(Expression),
    Table(Box<Select>),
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
    Path {
        start: Term,
        legs: Vec<(Pattern, PathEnd)>,
    },
    /// Binds each occurrence, set or value that an expression yields.
    Items(Var, Expression),
    /// Binds each value, as a label.
    Labels(Var, Expression),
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
    Only(LabelTerm),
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
    /// Some value on the left stands so to some on the right.
    Values(Expression, LabelRelation, Expression),
    Matches(Expression, Expression),
    Yields(Expression),
    If(Box<Conditional<Formula>>),
    Let(Box<Let<Formula>>),
    Call(Call<Formula>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Number {
    /// A label read as a decimal number; also a number literal, as written.
    Label(LabelTerm),
    /// The label of an atom, read likewise.
    Atom(Term, Quotation),
    Count(Term, Quotation),
}

/// A piece of a query as it is written, for messages. All are equal, as places are.
#[derive(Clone, Debug)]
pub(crate) struct Quotation {
    pub(crate) place: Place,
    pub(crate) text: Arc<str>,
    /// Whether it is part of the predefined library, and so none of the user's business.
    pub(crate) is_predefined: bool,
}

impl PartialEq for Quotation {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// It yields any number of occurrences, sets or values.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Expression {
    pub(crate) kind: Box<ExpressionKind>,
    pub(crate) quotation: Quotation,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ExpressionKind {
    Literal(String, ValueKind),
    Label(LabelTerm),
    /// A variable of [`Generator::Items`].
    Item(Var),
    Set(Term),
    /// Its start is an item or a set.
    Path(Expression, Vec<Step>),
    /// `count` or `number` of a term.
    OfTerm(Number),
    Apply(Function, Vec<Expression>),
    Text(Expression),
    Property(Property, Expression),
    Coalesce(Vec<Expression>),
    If(Box<Conditional<Expression>>),
    Aggregate(Aggregate),
    /// It has one column.
    Column(Box<Select>),
}

/// What a value is by its form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ValueKind {
    Text,
    Number,
    Truth,
    /// A number if it spells one.
    Either,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Property {
    Name,
    Label,
    Position,
    Language,
    Datatype,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Step {
    pub(crate) is_deep: bool,
    pub(crate) is_attribute: bool,
    pub(crate) pattern: Pattern,
    pub(crate) position: Option<Position>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Aggregate {
    pub(crate) function: AggregateFunction,
    pub(crate) is_distinct: bool,
    /// None for `count(*)`.
    pub(crate) argument: Option<Expression>,
    /// The [`Select::group`] over whose rows it ranges, if that `select` turns out to have groups.
    pub(crate) group: Option<Var>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AggregateFunction {
    Count,
    Sum,
    Average,
    Min,
    Max,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Select {
    pub(crate) generators: Vec<Generator>,
    pub(crate) condition: Formula,
    /// Stands for the rows of a group. The variables of the generators are then those of its first.
    pub(crate) group: Var,
    /// None if it has no groups; empty if all rows are one.
    pub(crate) keys: Option<Vec<Expression>>,
    pub(crate) having: Formula,
    pub(crate) columns: Vec<(String, Expression)>,
    pub(crate) is_distinct: bool,
    /// Each with whether it descends.
    pub(crate) order: Vec<(Expression, bool)>,
    pub(crate) limit: Option<usize>,
}

impl Expression {
    /// None for what has members, which `=` then compares as sets.
    pub(crate) fn value_kind(&self) -> Option<ValueKind> {
        let common = |parts: &mut dyn Iterator<Item = &Self>| {
            parts
                .map(Self::value_kind)
                .reduce(|one, other| if one == other { one } else { Some(ValueKind::Either) })
                .flatten()
        };
        Some(match &*self.kind {
            ExpressionKind::Item(_) | ExpressionKind::Set(_) | ExpressionKind::Path(..) => {
                return None;
            }
            ExpressionKind::Coalesce(choices) => return common(&mut choices.iter()),
            ExpressionKind::If(it) => return common(&mut [&it.then, &it.otherwise].into_iter()),
            ExpressionKind::Column(select) => return select.columns[0].1.value_kind(),
            ExpressionKind::Literal(_, kind) => *kind,
            ExpressionKind::Aggregate(Aggregate {
                function: AggregateFunction::Min | AggregateFunction::Max,
                argument,
                ..
            }) => argument.as_ref().and_then(Self::value_kind).unwrap_or(ValueKind::Either),
            ExpressionKind::Apply(function, _) if function.gives_number() => ValueKind::Number,
            ExpressionKind::OfTerm(_)
            | ExpressionKind::Aggregate(_)
            | ExpressionKind::Property(Property::Position, _) => ValueKind::Number,
            ExpressionKind::Label(_)
            | ExpressionKind::Apply(..)
            | ExpressionKind::Text(_)
            | ExpressionKind::Property(..) => ValueKind::Text,
        })
    }
}
