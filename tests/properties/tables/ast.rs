//! Queries with paths, values and `select`, and the older forms that they mix with.

/// Each `--arg`, with its text.
pub const ARGUMENTS: [(&str, &str); 2] = [("two", "2"), ("word", "b")];

/// Variables and column names are numbered through a whole query, so none hides another.
pub type Name = usize;

#[derive(Clone, PartialEq)]
pub enum Query {
    Table(Expr),
    Set(Expr),
    Boolean(Expr),
}

#[derive(Clone, PartialEq)]
pub enum Expr {
    Number(&'static str),
    Text(&'static str),
    Argument(usize),
    Document(usize),
    /// Bound by `x in path`.
    Occurrence(Name),
    /// The `x` of `l:x in t`, or the set of a recursion.
    Member(Name),
    /// The `l` of `l:x in t`.
    Label(Name),
    Column(Name),
    Path(Box<Expr>, Vec<Step>),
    Arithmetic(Operator, Box<[Expr; 2]>),
    Call(Function, Vec<Expr>),
    If(Box<[Expr; 3]>),
    Aggregate(Aggregate, Box<Expr>),
    CountRows,
    /// The older `count(t)`.
    CountElements(Box<Expr>),
    /// With one column an expression, and with more a term.
    Select(Box<Select>),

    Enumerate(Vec<Element>),
    Union(Box<[Expr; 2]>),
    Collect(Box<Element>, Vec<Generator>, Box<Expr>),
    Separate(Box<Generator>, Box<Expr>),
    Recursion(Name, Box<Generator>, Box<Expr>),

    Yields(Box<Expr>),
    Compare(Comparison, Box<[Expr; 2]>),
    Test(Test, Box<[Expr; 2]>),
    /// `'label':member in set`.
    Holds(&'static str, Box<[Expr; 2]>),
    Not(Box<Expr>),
    Connect(Connective, Box<[Expr; 2]>),
    Quantify(Quantifier, Vec<Generator>, Box<Expr>),
}

/// A label that is an [`Expr::Text`] is written in single quotes.
#[derive(Clone, PartialEq)]
pub struct Element {
    pub label: Expr,
    pub member: Expr,
}

#[derive(Clone, PartialEq)]
pub struct Generator {
    pub binder: Binder,
    pub name: Name,
    pub range: Expr,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Binder {
    /// `x in path`.
    Occurrences,
    /// `l:x in t`.
    Elements,
    /// `'label':x in t`.
    Labelled(&'static str),
}

#[derive(Clone, PartialEq)]
pub struct Step {
    /// `//` rather than `/`.
    pub inside: bool,
    pub attributes: bool,
    pub pattern: Pattern,
    pub position: Option<Position>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Position {
    Nth(usize),
    Last,
}

#[derive(Clone, PartialEq)]
pub enum Pattern {
    Label(String),
    Variable(Name),
    Any,
    Either(Box<[Pattern; 2]>),
    Then(Box<[Pattern; 2]>),
    Star(Box<Pattern>),
    Plus(Box<Pattern>),
    Optional(Box<Pattern>),
}

#[derive(Clone, Default, PartialEq)]
pub struct Select {
    pub distinct: bool,
    pub columns: Vec<Column>,
    pub from: Vec<Generator>,
    pub condition: Option<Expr>,
    pub group_by: Vec<Expr>,
    pub having: Option<Expr>,
    pub order_by: Vec<SortKey>,
    pub limit: Option<usize>,
}

#[derive(Clone, PartialEq)]
pub struct Column {
    pub expr: Expr,
    pub name: Option<Name>,
}

#[derive(Clone, PartialEq)]
pub struct SortKey {
    pub expr: Expr,
    pub descending: bool,
}

/// An enum of words, each with its spelling.
macro_rules! words {
    ($name:ident: $($word:ident $text:literal),*) => {
        #[derive(Clone, Copy, PartialEq)]
        pub enum $name { $($word),* }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$word),*];
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                out.write_str(match self { $(Self::$word => $text),* })
            }
        }
    };
}

words!(Operator: Add "+", Subtract "-", Multiply "*", Divide "/", Remainder "%");
words!(Comparison: Equal "=", Unequal "!=", Less "<", AtMost "<=", Greater ">", AtLeast ">=");
words!(Test: Contains "contains", StartsWith "starts_with", EndsWith "ends_with", Matches "matches");
words!(Connective: And "and", Or "or", Implies "implies");
words!(Quantifier: Exists "exists", Forall "forall");
words!(Aggregate: Count "count(", Distinct "count(distinct ", Sum "sum(", Avg "avg(", Min "min(",
    Max "max(");
words!(Function: Round "round", Floor "floor", Ceil "ceil", Abs "abs", Number "number",
    Length "length", Position "position", Text "text", Lower "lower", Upper "upper", Trim "trim",
    Concat "concat", Substring "substring", Replace "replace", Name "name", Label "label",
    Coalesce "coalesce");

impl Query {
    pub fn body(&mut self) -> &mut Expr {
        let (Self::Table(body) | Self::Set(body) | Self::Boolean(body)) = self;
        body
    }
}

impl Expr {
    pub fn is_aggregate(&self) -> bool {
        matches!(self, Self::Aggregate(..) | Self::CountRows)
    }

    /// Whether it can only be read as a set.
    pub fn is_term(&self) -> bool {
        match self {
            Self::Select(select) => select.columns.len() > 1,
            Self::Document(_) | Self::Enumerate(_) | Self::Union(_) | Self::Collect(..) => true,
            other => matches!(other, Self::Separate(..) | Self::Recursion(..)),
        }
    }

    pub fn children(&self) -> Vec<Self> {
        self.clone()
            .parts()
            .into_iter()
            .map(|part| std::mem::replace(part, Self::CountRows))
            .collect()
    }

    /// The expressions directly inside it.
    pub fn parts(&mut self) -> Vec<&mut Self> {
        fn ranges(generators: &mut [Generator]) -> impl Iterator<Item = &mut Expr> {
            generators.iter_mut().map(|generator| &mut generator.range)
        }
        match self {
            Self::Number(_)
            | Self::Text(_)
            | Self::Argument(_)
            | Self::Document(_)
            | Self::Occurrence(_)
            | Self::Member(_)
            | Self::Label(_)
            | Self::Column(_)
            | Self::CountRows => Vec::new(),
            Self::Path(only, _)
            | Self::Aggregate(_, only)
            | Self::CountElements(only)
            | Self::Yields(only)
            | Self::Not(only) => vec![only],
            Self::Arithmetic(_, two)
            | Self::Union(two)
            | Self::Compare(_, two)
            | Self::Test(_, two)
            | Self::Holds(_, two)
            | Self::Connect(_, two) => two.iter_mut().collect(),
            Self::If(three) => three.iter_mut().collect(),
            Self::Call(_, all) => all.iter_mut().collect(),
            Self::Enumerate(all) => {
                all.iter_mut().flat_map(|it| [&mut it.label, &mut it.member]).collect()
            }
            Self::Collect(element, generators, test) => {
                ranges(generators).chain([&mut element.label, &mut element.member, test]).collect()
            }
            Self::Separate(generator, test) | Self::Recursion(_, generator, test) => {
                vec![&mut generator.range, test]
            }
            Self::Quantify(_, generators, body) => {
                ranges(generators).chain([&mut **body]).collect()
            }
            Self::Select(select) => (select.columns.iter_mut().map(|column| &mut column.expr))
                .chain(ranges(&mut select.from))
                .chain(&mut select.condition)
                .chain(&mut select.group_by)
                .chain(&mut select.having)
                .chain(select.order_by.iter_mut().map(|key| &mut key.expr))
                .collect(),
        }
    }
}

impl Function {
    pub fn gives_number(self) -> bool {
        use Function::{Abs, Ceil, Floor, Length, Number, Position, Round};
        matches!(self, Round | Floor | Ceil | Abs | Number | Length | Position)
    }
}
