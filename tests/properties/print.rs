//! Writes the judge's Δ as text, with enough parentheses that no precedence is relied on.

use std::fmt::{Display, Formatter, Result};

use crate::ast::{
    Binder, Connective, Declaration, Declared, Expr, Generator, LabelBinder, Number, Order,
    PathEnd, Pattern, Quantifier, Sort, Wildcards,
};

pub fn join<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

impl Display for Expr {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match self {
            Self::Var(_, name) => write!(out, "{name}"),
            Self::Label(text) => write!(out, "'{text}'"),
            Self::Stored(name) => write!(out, "{name}"),
            Self::Document(file) => write!(out, "./{}", crate::data::file_name(*file)),
            Self::Atom(text) => write!(out, "\"{text}\""),
            Self::Enumerate(elements) => {
                let elements = elements.iter().map(|(label, member)| format!("{label}:{member}"));
                write!(out, "{{{}}}", join(elements, ", "))
            }
            Self::Flatten(set) => write!(out, "U {set}"),
            Self::Union(sets) => write!(out, "({})", join(sets, " U ")),
            Self::Collect(element, generators, condition) => {
                let ((label, member), generators) = (&**element, join(generators, ", "));
                write!(out, "collect {{ {label}:{member} where {generators} and {condition} }}")
            }
            Self::Separate(binder, condition) => {
                write!(out, "separate {{ {binder} where {condition} }}")
            }
            Self::Closure(set) => write!(out, "TC({set})"),
            Self::Recursion(name, binder, condition) => {
                write!(out, "recursion {name} {{ {binder} where {condition} }}")
            }
            Self::Decorate(parts) => write!(out, "decorate({}, {})", parts[0], parts[1]),
            Self::Count(set) => write!(out, "(count({set}))"),
            Self::If(parts) => {
                write!(out, "if {} then {} else {} fi", parts[0], parts[1], parts[2])
            }
            Self::Let(declaration, body) => write!(out, "let {declaration} in {body} endlet"),
            Self::Call(_, name, arguments) => write!(out, "call {name}({})", join(arguments, ", ")),
            Self::Truth(truth) => write!(out, "{truth}"),
            Self::Not(negated) => write!(out, "not {negated}"),
            Self::Connect(connective, parts) => {
                write!(out, "({} {connective} {})", parts[0], parts[1])
            }
            Self::Quantify(quantifier, generators, body) => {
                write!(out, "{quantifier} {} . {body}", join(generators, ", "))
            }
            Self::Equal(sides) => write!(out, "{} = {}", sides[0], sides[1]),
            Self::Member(parts) => write!(out, "{}:{} in {}", parts[0], parts[1], parts[2]),
            Self::Labels(order, sides) => write!(out, "{} {order} {}", sides[0], sides[1]),
            Self::Numbers(order, sides) => write!(out, "{} {order} {}", sides[0], sides[1]),
            Self::Match(wildcards, sides) => {
                let (before, after) = match wildcards {
                    Wildcards::Before => ("*", ""),
                    Wildcards::After => ("", "*"),
                    Wildcards::Both => ("*", "*"),
                };
                match &**sides {
                    [label, Self::Label(stem)] => write!(out, "{label} = '{before}{stem}{after}'"),
                    [label, stem] => write!(out, "{before}{stem}{after} = {label}"),
                }
            }
        }
    }
}

impl Display for Declaration {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let Self { name, kind, body } = self;
        let sort = body.sort();
        match kind {
            Declared::Constant => write!(out, "{sort} constant {name} be {body}"),
            Declared::LocalValue => write!(out, "set {name} be {body}"),
            Declared::Query(parameters) => {
                let parameters = parameters.iter().map(|(sort, name)| format!("{sort} {name}"));
                write!(out, "{sort} query {name}({}) be {body}", join(parameters, ", "))
            }
        }
    }
}

impl Display for Binder {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match &self.label {
            LabelBinder::Any => write!(out, "_"),
            LabelBinder::Only(text) => write!(out, "'{text}'"),
            LabelBinder::Declare(name) => write!(out, "{name}"),
        }?;
        write!(out, ":{} in {}", self.member, self.range)
    }
}

impl Display for Generator {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match self {
            Self::Elements(binder) => binder.fmt(out),
            Self::Path(start, legs) => {
                write!(out, "path <{start}>")?;
                legs.iter().try_for_each(|(pattern, end)| match end {
                    PathEnd::Declare(name) => write!(out, " {pattern} <{name}>"),
                    PathEnd::Equal(set) => write!(out, " {pattern} <{set}>"),
                })
            }
        }
    }
}

impl Display for Pattern {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match self {
            Self::Any => write!(out, "_"),
            Self::Label(label) => label.fmt(out),
            Self::Sequence(parts) => write!(out, "({}/{})", parts[0], parts[1]),
            Self::Choice(parts) => write!(out, "({}|{})", parts[0], parts[1]),
            Self::Star(body) => write!(out, "{body}*"),
            Self::Plus(body) => write!(out, "{body}+"),
            Self::Optional(body) => write!(out, "{body}?"),
        }
    }
}

impl Display for Number {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match self {
            Self::Literal(digits) => write!(out, "{digits}"),
            Self::Count(set) => write!(out, "count({set})"),
            Self::Read(value) => write!(out, "number({value})"),
        }
    }
}

impl Display for Sort {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        out.write_str(match self {
            Self::Set => "set",
            Self::Label => "label",
            Self::Boolean => "boolean",
        })
    }
}

impl Display for Connective {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        out.write_str(match self {
            Self::And => "and",
            Self::Or => "or",
            Self::Implies => "=>",
            Self::ImpliedBy => "<=",
            Self::Iff => "iff",
        })
    }
}

impl Display for Quantifier {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        out.write_str(match self {
            Self::Exists => "exists",
            Self::Forall => "forall",
        })
    }
}

impl Display for Order {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        out.write_str(match self {
            Self::Equal => "=",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
        })
    }
}
