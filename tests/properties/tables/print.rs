//! Writes queries as text.

use std::fmt::{Display, Formatter, Result};

use super::ast::{
    ARGUMENTS, Binder, Element, Expr, Generator, Operator, Pattern, Position, Query, Select, Step,
};
use super::documents::FILES;
use crate::print::join;

impl Display for Query {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match self {
            Self::Table(Expr::Select(select)) => write!(out, "{select};"),
            Self::Table(other) => write!(out, "select {other};"),
            Self::Set(term) => write!(out, "set query {term};"),
            Self::Boolean(formula) => write!(out, "boolean query {formula};"),
        }
    }
}

impl Display for Expr {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match self {
            Self::Number(text) => write!(out, "{text}"),
            Self::Text(text) => write!(out, "{text:?}"),
            Self::Argument(index) => write!(out, "{}", ARGUMENTS[*index].0),
            Self::Document(file) => write!(out, "{}", FILES[*file].constant),
            Self::Occurrence(name) | Self::Member(name) => write!(out, "x{name}"),
            Self::Label(name) => write!(out, "l{name}"),
            Self::Column(name) => write!(out, "c{name}"),
            Self::Path(start, steps) => match **start {
                Self::Document(_) | Self::Occurrence(_) | Self::Member(_) | Self::Select(_) => {
                    write!(out, "{start}{}", join(steps, ""))
                }
                _ => write!(out, "({start}){}", join(steps, "")),
            },
            Self::Arithmetic(operator, sides) => {
                let rank = |it| u8::from(!matches!(it, Operator::Add | Operator::Subtract));
                let side = |side: &Self, least| match side {
                    Self::Arithmetic(inner, _) if rank(*inner) < least => format!("({side})"),
                    _ => side.to_string(),
                };
                let own = rank(*operator);
                write!(out, "{} {operator} {}", side(&sides[0], own), side(&sides[1], own + 1))
            }
            Self::Call(function, arguments) => write!(out, "{function}({})", join(arguments, ", ")),
            Self::If(parts) => {
                write!(out, "if {} then {} else {} fi", parts[0], parts[1], parts[2])
            }
            Self::Aggregate(opening, argument) => match &**argument {
                Self::Select(select) => write!(out, "{opening}{select})"),
                _ => write!(out, "{opening}{argument})"),
            },
            Self::CountRows => write!(out, "count(*)"),
            Self::CountElements(term) => write!(out, "count({term})"),
            Self::Select(select) => write!(out, "({select})"),
            Self::Enumerate(elements) => write!(out, "{{{}}}", join(elements, ", ")),
            Self::Union(sets) => write!(out, "({} U {})", sets[0], sets[1]),
            Self::Collect(element, generators, test) => {
                write!(out, "collect {{ {element} where {} and {test} }}", join(generators, ", "))
            }
            Self::Separate(generator, test) => {
                write!(out, "separate {{ {generator} where {test} }}")
            }
            Self::Recursion(name, generator, test) => {
                write!(out, "recursion x{name} {{ {generator} where {test} }}")
            }
            Self::Yields(path) => write!(out, "{path}"),
            Self::Compare(comparison, sides) => {
                write!(out, "{} {comparison} {}", sides[0], sides[1])
            }
            Self::Test(test, sides) => write!(out, "{test}({}, {})", sides[0], sides[1]),
            Self::Holds(label, parts) => write!(out, "'{label}':{} in {}", parts[0], parts[1]),
            Self::Not(negated) => write!(out, "not {negated}"),
            Self::Connect(connective, parts) => {
                write!(out, "({} {connective} {})", parts[0], parts[1])
            }
            Self::Quantify(quantifier, generators, body) => {
                write!(out, "{quantifier} {} . {body}", join(generators, ", "))
            }
        }
    }
}

impl Display for Element {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match &self.label {
            Expr::Text(label) => write!(out, "'{label}':{}", self.member),
            Expr::Label(_) => write!(out, "{}:{}", self.label, self.member),
            computed => write!(out, "({computed}):{}", self.member),
        }
    }
}

impl Display for Generator {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let Self { binder, name, range } = self;
        match binder {
            Binder::Occurrences => write!(out, "x{name} in {range}"),
            Binder::Elements => write!(out, "l{name}:x{name} in {range}"),
            Binder::Labelled(label) => write!(out, "'{label}':x{name} in {range}"),
        }
    }
}

impl Display for Step {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let slash = if self.inside { "//" } else { "/" };
        write!(out, "{slash}{}{}", if self.attributes { "@" } else { "" }, self.pattern)?;
        match self.position {
            Some(Position::Nth(number)) => write!(out, "[{number}]"),
            Some(Position::Last) => write!(out, "[last]"),
            None => Ok(()),
        }
    }
}

impl Display for Pattern {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match self {
            Self::Label(label) if label.contains(' ') => write!(out, "'{label}'"),
            Self::Label(label) => write!(out, "{label}"),
            Self::Variable(name) => write!(out, "l{name}"),
            Self::Any => write!(out, "_"),
            Self::Either(two) => write!(out, "({}|{})", two[0], two[1]),
            Self::Then(two) => write!(out, "({}/{})", two[0], two[1]),
            Self::Star(inner) => write!(out, "{inner}*"),
            Self::Plus(inner) => write!(out, "{inner}+"),
            Self::Optional(inner) => write!(out, "{inner}?"),
        }
    }
}

impl Display for Select {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let columns = self.columns.iter().map(|column| match column.name {
            Some(name) => format!("{} as c{name}", column.expr),
            None => column.expr.to_string(),
        });
        let keys = (self.order_by.iter())
            .map(|key| format!("{}{}", key.expr, if key.descending { " desc" } else { "" }));
        let clauses = [
            (if self.distinct { "select distinct" } else { "select" }, join(columns, ", ")),
            ("from", join(&self.from, ", ")),
            ("where", join(&self.condition, "")),
            ("group by", join(&self.group_by, ", ")),
            ("having", join(&self.having, "")),
            ("order by", join(keys, ", ")),
            ("limit", join(self.limit, "")),
        ];
        let written = clauses.iter().filter(|(_, text)| !text.is_empty());
        write!(out, "{}", join(written.map(|(keyword, text)| format!("{keyword} {text}")), " "))
    }
}
