//! Formulas.

use super::checker::Checker;
use super::tree::{ExpressionKind, Formula, Term, ValueKind};
use crate::delta::syntax::ast::{Connective, Expr, Kind, Prefix, Sort};
use crate::model::{Comparison, LabelRelation, Span};

const TRUE: Formula = Formula::And(Vec::new());
const FALSE: Formula = Formula::Or(Vec::new());

impl Checker<'_> {
    pub(super) fn formula(&mut self, expr: &Expr<'_>) -> Formula {
        let check =
            |checker: &mut Self| checker.sheltering_keys(expr, |checker| checker.try_formula(expr));
        let outer = self.chains.len();
        if matches!(*expr.kind, Kind::And(_) | Kind::Or(_) | Kind::Connectives(..)) {
            self.chains.push(expr.span);
        }
        let (formula, hoisted) = self.hoisting(|checker| checker.deeper(1, expr.span, check));
        self.chains.truncate(outer);
        let formula = formula.flatten().unwrap_or(TRUE);
        compared_terms(&formula).into_iter().for_each(|term| self.note_compared(term, expr.span));
        if hoisted.is_empty() { formula } else { Formula::Exists(hoisted, Box::new(formula)) }
    }

    /// Notes the named sets that `term` is or lists.
    pub(super) fn note_compared(&mut self, term: &Term, span: Span) {
        match term {
            Term::Name(set) => self.vocabulary.compare(set.clone(), self.place(span)),
            Term::Call(call) if matches!(call.definition.body, Term::Name(_)) => {
                self.note_compared(&call.definition.body, span)
            }
            Term::Enumerate(elements) => {
                elements.iter().for_each(|(_, member)| self.note_compared(member, span))
            }
            _ => {}
        }
    }

    fn try_formula(&mut self, expr: &Expr<'_>) -> Option<Formula> {
        Some(match &*expr.kind {
            Kind::Truth(true) => TRUE,
            Kind::Truth(false) => FALSE,
            Kind::Compare(left, comparison, right) => {
                self.comparison(left, *comparison, right, expr.span)
            }
            Kind::Differ(left, right) => {
                not(self.comparison(left, Comparison::Equal, right, expr.span))
            }
            Kind::Path(..) => Formula::Yields(self.expression(expr)),
            Kind::Identifier(_)
                if self
                    .alias(expr)
                    .is_some_and(|it| it.expression.value_kind() == Some(ValueKind::Truth)) =>
            {
                let truth = self.expressed(
                    ExpressionKind::Literal("true".to_owned(), ValueKind::Truth),
                    expr.span,
                );
                Formula::Values(
                    self.expression(expr),
                    LabelRelation::Compare(Comparison::Equal),
                    truth,
                )
            }
            Kind::Identifier(_) if self.alias(expr).is_some() => {
                Formula::Yields(self.expression(expr))
            }
            Kind::Function(call) => self.predicate(call, expr)?,
            Kind::Member(element, set) if self.refuses_wildcard_member(element, set, expr.span) => {
                return None;
            }
            Kind::Member(element, set) => {
                let label = self.label(&element.label);
                let (label, member) =
                    (self.sought(label, element.label.span), self.member(&element.member));
                Formula::Member { label, member: Box::new(member), set: Box::new(self.term(set)) }
            }
            Kind::Prefixed(prefixes, body) => self.prefixed(prefixes, body),
            Kind::And(parts) => Formula::And(parts.iter().map(|part| self.formula(part)).collect()),
            Kind::Or(parts) => Formula::Or(parts.iter().map(|part| self.formula(part)).collect()),
            Kind::Connectives(first, rest) => self.connectives(first, rest),
            Kind::If(condition, then, otherwise) => {
                Formula::If(self.conditional(condition, then, otherwise))
            }
            Kind::Let(declarations, body) => self.declaring(declarations, body)?,
            Kind::Call(name, arguments) => Formula::Call(self.call(*name, arguments)?),
            _ => {
                self.mismatch(expr, Sort::Boolean);
                return None;
            }
        })
    }

    fn prefixed(&mut self, prefixes: &[Prefix<'_>], body: &Expr<'_>) -> Formula {
        let Some((prefix, rest)) = prefixes.split_first() else {
            return self.formula(body);
        };
        let mark = self.scope.mark();
        let inner = |checker: &mut Self| {
            let levels = usize::from(!rest.is_empty());
            let inner = checker.deeper(levels, body.span, |checker| checker.prefixed(rest, body));
            let names = checker.scope.since(mark).map(|name| (name.to_owned(), body.span.start));
            checker.ended.extend(names);
            inner.unwrap_or(TRUE)
        };
        self.scoped(|checker| match prefix {
            Prefix::Not => not(inner(checker)),
            Prefix::Exists(generators) => {
                Formula::Exists(checker.generators(generators), Box::new(inner(checker)))
            }
            Prefix::Forall(generators) => {
                not(Formula::Exists(checker.generators(generators), Box::new(not(inner(checker)))))
            }
        })
    }

    fn connectives(&mut self, first: &Expr<'_>, rest: &[(Connective, Expr<'_>)]) -> Formula {
        let left = self.formula(first);
        let Some(((connective, second), rest)) = rest.split_first() else {
            return left;
        };
        let levels = usize::from(!rest.is_empty());
        let right = self.deeper(levels, second.span, |checker| checker.connectives(second, rest));
        let right = right.unwrap_or(TRUE);
        match connective {
            Connective::Implies => Formula::Or(vec![not(left), right]),
            Connective::ImpliedBy => Formula::Or(vec![left, not(right)]),
            Connective::Iff => Formula::Iff(Box::new(left), Box::new(right)),
        }
    }
}

fn not(formula: Formula) -> Formula {
    match formula {
        Formula::Not(negated) => *negated,
        _ => Formula::Not(Box::new(formula)),
    }
}

fn compared_terms(formula: &Formula) -> Vec<&Term> {
    match formula {
        Formula::Not(inner) => compared_terms(inner),
        Formula::Equal(left, right) => vec![left, right],
        Formula::Member { member, .. } => vec![member],
        Formula::Values(left, LabelRelation::Compare(Comparison::Equal), right) => [left, right]
            .into_iter()
            .filter_map(|side| match &*side.kind {
                ExpressionKind::Set(term) => Some(term),
                _ => None,
            })
            .collect(),
        _ => Vec::new(),
    }
}
