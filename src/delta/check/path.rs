//! Paths over occurrences, and the routes that paths of either kind take.

use super::checker::{Checker, Wanted};
use super::scope::Meaning;
use super::tree::{Expression, ExpressionKind, LabelTerm, Pattern, Step, Term};
use super::{Expectation, Route};
use crate::delta::syntax::ast;
use crate::delta::syntax::ast::{Expr, Kind, Name, Position, Sort};
use crate::model::{Span, is_decimal, write_for};

impl Checker<'_> {
    pub(super) fn path(
        &mut self,
        start: &Expr<'_>,
        steps: &[ast::Step<'_>],
    ) -> Option<ExpressionKind> {
        let (first, whole) = (steps[0].span, steps[steps.len() - 1].span);
        let origin = match &*start.kind {
            _ if self.is_computed(start) => {
                let step = self.text(first);
                let help = write_for(&format!(" / {}", &step[1..]), step);
                let message = "an operator has white space on both sides".to_owned();
                self.report(first, message, Some(help));
                return None;
            }
            Kind::Identifier(name)
                if matches!(
                    self.scope.get(name),
                    Some(Meaning::Variable { is_occurrence: true, .. })
                ) =>
            {
                self.doubt_division(&steps[steps.len() - 1]);
                self.expression(start)
            }
            Kind::Identifier(name) if self.scope.get(name).is_none() => {
                self.resolve(Name { text: name, span: start.span }, Wanted::Value(Sort::Set))?;
                return None;
            }
            _ => {
                let set = self.term(start);
                self.expressed(ExpressionKind::Set(set), start.span)
            }
        };
        let mut route = self.route_of_expression(&origin);
        let mut step = |checker: &mut Self, step: &ast::Step<'_>| {
            if step.position == Some(Position::Nth(0)) {
                checker.report(
                    step.span,
                    "positions count from 1".to_owned(),
                    Some(write_for("[1]", "[0]")),
                );
            }
            let pattern = checker.pattern(&step.pattern, step.span);
            let written =
                checker.quote((start.span.start..step.span.start).into()).text.to_string();
            route = checker.follow(
                route.take(),
                &pattern,
                step.is_deep,
                step.span,
                Some(written).filter(|_| !start.is_parenthesised),
            );
            Step {
                is_deep: step.is_deep,
                is_attribute: step.is_attribute,
                pattern,
                position: step.position,
            }
        };
        let steps = self.deeper(steps.len(), whole, |checker| {
            steps.iter().map(|it| step(checker, it)).collect()
        })?;
        Some(ExpressionKind::Path(origin, steps))
    }

    /// Whether `start` is a number or a text, after which a `/` can only be meant to divide.
    fn is_computed(&self, start: &Expr<'_>) -> bool {
        match &*start.kind {
            Kind::Identifier(name) => is_decimal(name) && self.scope.get(name).is_none(),
            Kind::Number(_) | Kind::Arithmetic(..) => true,
            Kind::Function(_) => !start.is_parenthesised,
            _ => false,
        }
    }

    /// Where `pattern` leads from `route`. Each label on the way is expected there.
    pub(super) fn follow(
        &mut self,
        route: Option<Route>,
        pattern: &Pattern,
        is_deep: bool,
        span: Span,
        written: Option<String>,
    ) -> Option<Route> {
        match pattern {
            Pattern::Label(LabelTerm::Text(label)) if !is_deep && !self.is_predefined => {
                let place = self.place(span);
                self.vocabulary.expect(Expectation {
                    route: route.clone()?,
                    label: label.clone(),
                    place,
                    written,
                });
            }
            Pattern::Sequence(parts) if !is_deep => {
                return parts
                    .iter()
                    .fold(route, |route, part| self.follow(route, part, false, span, None));
            }
            _ => {}
        }
        extended(route?, pattern, is_deep)
    }

    pub(super) fn route_of_expression(&self, expression: &Expression) -> Option<Route> {
        match &*expression.kind {
            ExpressionKind::Item(var) => self.routes.get(var).cloned(),
            ExpressionKind::Set(term) => self.route_of_term(term),
            ExpressionKind::Path(start, steps) => {
                steps.iter().try_fold(self.route_of_expression(start)?, |route, step| {
                    extended(route, &step.pattern, step.is_deep)
                })
            }
            _ => None,
        }
    }

    pub(super) fn route_of_term(&self, term: &Term) -> Option<Route> {
        match term {
            Term::Name(root) => Some(Route { root: root.clone(), steps: Vec::new() }),
            Term::Var(var) => self.routes.get(var).cloned(),
            Term::Call(call) if matches!(call.definition.body, Term::Name(_)) => {
                self.route_of_term(&call.definition.body)
            }
            _ => None,
        }
    }
}

fn extended(route: Route, pattern: &Pattern, is_deep: bool) -> Option<Route> {
    match pattern {
        Pattern::Label(LabelTerm::Text(label)) => Some(route.then(Some(label), is_deep)),
        Pattern::Any => Some(route.then(None, is_deep)),
        _ => None,
    }
}
