//! Whether formulas hold.

use std::cmp::Ordering;

use super::decimal::{compare, number};
use super::state::{Item, Judge, Judged, Scope, Stop, optional, specified};
use super::syntax::is_released;
use super::values::regex;
use crate::tables::ast::{Aggregate, Comparison, Connective, Expr, Function, Quantifier, Test};

/// What an expression is by its form. The greater of two sides decides how they compare.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Form {
    Other,
    Text,
    Number,
}

/// Every form that the expression may be taken to have.
fn forms(expr: &Expr, scope: &Scope) -> Vec<Form> {
    let any_of =
        |all: &[Expr]| all.iter().flat_map(|it| forms(it, scope)).chain([Form::Other]).collect();
    match expr {
        Expr::Aggregate(Aggregate::Min | Aggregate::Max, argument) => {
            [vec![Form::Other, Form::Text], forms(argument, scope)].concat()
        }
        Expr::Label(_) => vec![Form::Other, Form::Text],
        Expr::Number(_) | Expr::Arithmetic(..) | Expr::Aggregate(..) => vec![Form::Number],
        Expr::CountRows | Expr::CountElements(_) => vec![Form::Number],
        Expr::Text(_) | Expr::Argument(_) => vec![Form::Text],
        Expr::Call(Function::Coalesce, arguments) => any_of(arguments),
        Expr::Call(function, _) if function.gives_number() => vec![Form::Number],
        Expr::Call(..) => vec![Form::Text],
        Expr::If(parts) => any_of(&parts[1..]),
        Expr::Column(name) if let Some(column) = scope.columns.get(name) => forms(column, scope),
        Expr::Select(select) if !expr.is_term() => {
            any_of(std::slice::from_ref(&select.columns[0].expr))
        }
        _ => vec![Form::Other],
    }
}

pub(super) fn may_be_text_by_form(expr: &Expr, scope: &Scope) -> bool {
    forms(expr, scope).contains(&Form::Text)
}

impl Judge {
    pub(super) fn holds(&mut self, formula: &Expr, scope: &Scope) -> Judged<bool> {
        self.spend()?;
        match formula {
            Expr::Yields(path) => Ok(!self.items(path, scope)?.all.is_empty()),
            Expr::Compare(Comparison::Unequal, sides) => {
                Ok(!self.comparison(Comparison::Equal, sides, scope)?)
            }
            Expr::Compare(comparison, sides) => self.comparison(*comparison, sides, scope),
            Expr::Test(test, sides) => {
                let sides = self.sides(sides, scope)?;
                self.some_values(&sides, |a, b| {
                    Ok(match test {
                        Test::Contains => a.contains(b),
                        Test::StartsWith => a.starts_with(b),
                        Test::EndsWith => a.ends_with(b),
                        Test::Matches => regex(b)?.is_match(a),
                    })
                })
            }
            Expr::Holds(label, parts) => {
                let [member, set] = parts.each_ref().map(|it| optional(self.term(it, scope)));
                Ok(self.universe.holds(self.sets[set?], label, self.sets[member?]))
            }
            Expr::Not(negated) => Ok(!self.holds(negated, scope)?),
            Expr::Connect(connective, parts) => {
                let decisive = *connective != Connective::And;
                match self.holds(&parts[0], scope) {
                    Ok(first) if first == (*connective == Connective::Or) => Ok(decisive),
                    Ok(_) => self.holds(&parts[1], scope),
                    // The first guards the second, but the second may make the first needless.
                    Err(stop) => {
                        let second = self.holds(&parts[1], scope);
                        specified(second != Ok(decisive) && second != Err(Stop::Unspecified))?;
                        Err(stop)
                    }
                }
            }
            Expr::Quantify(quantifier, generators, body) => {
                let decisive = *quantifier == Quantifier::Exists;
                let rows = self.bindings(generators, scope)?.all;
                let outcomes: Vec<_> = rows.iter().map(|row| self.holds(body, row)).collect();
                let decided = outcomes.contains(&Ok(decisive));
                let failed = outcomes.contains(&Err(Stop::Error));
                specified(!(decided && failed || outcomes.contains(&Err(Stop::Unspecified))))?;
                if failed { Err(Stop::Error) } else { Ok(decided == decisive) }
            }
            _ => Err(Stop::Unspecified),
        }
    }

    fn sides(&mut self, sides: &[Expr; 2], scope: &Scope) -> Judged<[Vec<Item>; 2]> {
        match sides.each_ref().map(|side| self.items(side, scope)) {
            [Ok(left), Ok(right)] => Ok([left.all, right.all]),
            [Ok(other), Err(stop)] | [Err(stop), Ok(other)] => {
                specified(!self.values(&other.all)?.is_empty())?;
                Err(stop)
            }
            [Err(one), Err(other)] => specified(one == other).and(Err(one)),
        }
    }

    fn comparison(
        &mut self,
        comparison: Comparison,
        sides: &[Expr; 2],
        scope: &Scope,
    ) -> Judged<bool> {
        let items = self.sides(sides, scope)?;
        let mut readings = Vec::new();
        for left in forms(&sides[0], scope) {
            readings.extend(forms(&sides[1], scope).into_iter().map(|right| left.max(right)));
        }
        if sides.iter().all(is_released) {
            let is_plain =
                |it: &Expr| matches!(it, Expr::Member(_) | Expr::Text(_)) || it.is_term();
            if sides.iter().all(is_plain) {
                readings.clear();
            }
            readings.push(Form::Other);
        }
        let first = self.compared(comparison, readings[0], &items)?;
        for &form in &readings[1..] {
            specified(self.compared(comparison, form, &items)? == first)?;
        }
        Ok(first)
    }

    fn compared(
        &mut self,
        comparison: Comparison,
        form: Form,
        sides: &[Vec<Item>; 2],
    ) -> Judged<bool> {
        let accepts = |order: Ordering| match comparison {
            Comparison::Equal => order.is_eq(),
            Comparison::Unequal => order.is_ne(),
            Comparison::Less => order.is_lt(),
            Comparison::AtMost => order.is_le(),
            Comparison::Greater => order.is_gt(),
            Comparison::AtLeast => order.is_ge(),
        };
        match (form, comparison) {
            (Form::Number, _) => self.some_values(sides, |a, b| {
                Ok(number(a)?.zip(number(b)?).is_some_and(|(a, b)| accepts(a.cmp(&b))))
            }),
            (Form::Text, Comparison::Equal) => self.some_values(sides, |a, b| Ok(a == b)),
            (Form::Other, Comparison::Equal) => {
                specified(!sides.iter().flatten().any(|item| matches!(item, Item::Id(_))))?;
                let [left, right] = sides
                    .each_ref()
                    .map(|side| side.iter().map(|it| self.set(it)).collect::<Vec<_>>());
                Ok(left.iter().any(|set| right.contains(set)))
            }
            _ => self.some_values(sides, |a, b| compare(a, b).map(accepts)),
        }
    }

    fn some_values(
        &self,
        sides: &[Vec<Item>; 2],
        test: impl Fn(&str, &str) -> Judged<bool>,
    ) -> Judged<bool> {
        let (left, right) = (self.values(&sides[0])?, self.values(&sides[1])?);
        for a in &left {
            for b in &right {
                if test(a, b)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
