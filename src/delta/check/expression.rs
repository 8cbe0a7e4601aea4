//! Values, and the functions and aggregates that make them.

use regex::Regex;

use super::checker::{Checker, Wanted};
use super::functions::{BUILTINS, Builtin, is_predicate};
use super::scope::Meaning;
use super::tree::{
    Aggregate, AggregateFunction, Conditional, Expression, ExpressionKind, Number, Property,
    ValueKind,
};
use crate::delta::syntax::ast::{Expr, FunctionCall, Kind, Name, Sort};
use crate::model::{Function, Span, canonical_decimal, is_decimal};

impl Checker<'_> {
    /// Whether `expr` is one of the forms that see values and occurrences. Any other keeps the
    /// meaning that it has among pure sets.
    pub(super) fn is_value(&self, expr: &Expr<'_>) -> bool {
        match &*expr.kind {
            Kind::Number(_)
            | Kind::Path(..)
            | Kind::Arithmetic(..)
            | Kind::Select(_)
            | Kind::AllRows => true,
            Kind::Function(call) => {
                self.counted_term(call).is_none() && !is_predicate(call.name.text)
            }
            Kind::If(_, then, otherwise) => self.is_value(then) || self.is_value(otherwise),
            Kind::Identifier(_) if self.alias(expr).is_some() => true,
            Kind::Identifier(name) => match self.scope.get(name) {
                Some(meaning) => matches!(
                    meaning,
                    Meaning::Variable { is_occurrence: true, .. } | Meaning::TextConstant(_)
                ),
                None => is_decimal(name) || self.negated(name).is_some(),
            },
            _ => false,
        }
    }

    /// The argument of a `count` that counts the elements of a set.
    pub(super) fn counted_term<'e, 'a>(&self, call: &'e FunctionCall<'a>) -> Option<&'e Expr<'a>> {
        self.term_argument(call).filter(|_| call.name.text == "count")
    }

    fn term_argument<'e, 'a>(&self, call: &'e FunctionCall<'a>) -> Option<&'e Expr<'a>> {
        match &call.arguments[..] {
            [only]
                if !call.is_distinct
                    && !self.is_value(only)
                    && self.apparent_sort(only) != Some(Sort::Boolean) =>
            {
                Some(only)
            }
            _ => None,
        }
    }

    pub(super) fn is_number_of_term(&self, expr: &Expr<'_>) -> bool {
        matches!(&*expr.kind, Kind::Function(call) if matches!(call.name.text, "count" | "number") && self.term_argument(call).is_some())
    }

    /// `count` or `number` of a term or a label, if `expr` is that.
    pub(super) fn number_of_term(&mut self, expr: &Expr<'_>) -> Option<Number> {
        let Kind::Function(call) = &*expr.kind else { return None };
        let argument = self.term_argument(call)?;
        Some(match call.name.text {
            "count" => Number::Count(self.term(argument), self.quote(argument.span)),
            "number" if self.apparent_sort(argument) == Some(Sort::Label) => {
                Number::Label(self.label(argument))
            }
            "number" => Number::Atom(self.term(argument), self.quote(argument.span)),
            _ => return None,
        })
    }

    /// The lexer takes a minus sign for a part of the name after it.
    fn negated<'n>(&self, name: &'n str) -> Option<&'n str> {
        name.strip_prefix('-')
            .filter(|rest| self.scope.get(name).is_none() && self.scope.get(rest).is_some())
    }

    pub(super) fn expressed(&self, kind: ExpressionKind, span: Span) -> Expression {
        Expression { kind: Box::new(kind), quotation: self.quote(span) }
    }

    pub(super) fn expression(&mut self, expr: &Expr<'_>) -> Expression {
        if let Some(alias) = self.alias(expr) {
            let (expression, is_misplaced) = (
                alias.expression.clone(),
                alias.has_aggregate && self.selects.last().is_some_and(|it| !it.is_exposed),
            );
            if is_misplaced {
                let message = format!(
                    "the column `{}` has an aggregate, so it cannot stand in a key or another",
                    self.text(expr.span)
                );
                self.report(expr.span, message, None);
            }
            return expression;
        }
        let check = |checker: &mut Self| {
            checker.sheltering_keys(expr, |checker| checker.try_expression(expr))
        };
        let kind = self.deeper(1, expr.span, check).flatten();
        self.expressed(kind.unwrap_or(ExpressionKind::Coalesce(Vec::new())), expr.span)
    }

    fn try_expression(&mut self, expr: &Expr<'_>) -> Option<ExpressionKind> {
        if let Some(number) = self.number_of_term(expr) {
            return Some(ExpressionKind::OfTerm(number));
        }
        if let Some(positive) = self.without_minus(expr) {
            let positive = self.expression(&positive);
            return Some(self.negative(positive, expr.span));
        }
        Some(match &*expr.kind {
            Kind::Number(text) => constant_number(text),
            Kind::Identifier(text) if self.scope.get(text).is_none() && is_decimal(text) => {
                constant_number(text)
            }
            Kind::Atom(text) => ExpressionKind::Literal(text.clone(), ValueKind::Text),
            Kind::Truth(truth) => ExpressionKind::Literal(truth.to_string(), ValueKind::Truth),
            _ if self.apparent_sort(expr) == Some(Sort::Label) => {
                ExpressionKind::Label(self.label(expr))
            }
            &Kind::Identifier(text) if self.is_value(expr) => {
                match self.resolve(Name { text, span: expr.span }, Wanted::Value(Sort::Set))? {
                    Meaning::Variable { var, .. } => ExpressionKind::Item(var),
                    Meaning::TextConstant(text) => ExpressionKind::Literal(text, ValueKind::Text),
                    _ => return None,
                }
            }
            Kind::Path(start, steps) => self.path(start, steps)?,
            Kind::Arithmetic(first, rest) => self.deeper(rest.len(), expr.span, |checker| {
                let first = checker.expression(first);
                *rest
                    .iter()
                    .fold(first, |left, (function, right)| {
                        let kind =
                            ExpressionKind::Apply(*function, vec![left, checker.expression(right)]);
                        checker.expressed(kind, expr.span)
                    })
                    .kind
            })?,
            _ if self.is_formula(expr) => {
                let [then, otherwise] = ["true", "false"].map(|it| {
                    self.expressed(
                        ExpressionKind::Literal(it.to_owned(), ValueKind::Truth),
                        expr.span,
                    )
                });
                ExpressionKind::If(Box::new(Conditional {
                    condition: self.formula(expr),
                    then,
                    otherwise,
                }))
            }
            Kind::Function(call) => self.function(call, expr.span)?,
            Kind::If(condition, then, otherwise) => ExpressionKind::If(Box::new(Conditional {
                condition: self.formula(condition),
                then: self.expression(then),
                otherwise: self.expression(otherwise),
            })),
            Kind::Select(select) if select.columns.len() == 1 => {
                ExpressionKind::Column(self.select(select))
            }
            Kind::AllRows => {
                self.mismatch(expr, Sort::Set);
                return None;
            }
            _ => ExpressionKind::Set(self.term(expr)),
        })
    }

    fn is_formula(&self, expr: &Expr<'_>) -> bool {
        match &*expr.kind {
            Kind::Call(name, _) => {
                matches!(self.scope.get(name.text), Some(Meaning::BooleanQuery(_)))
            }
            _ => self.apparent_sort(expr) == Some(Sort::Boolean),
        }
    }

    /// `-x`, `-x/a` or `-f(…)` without its sign, if it is one of those.
    fn without_minus<'a>(&self, expr: &Expr<'a>) -> Option<Expr<'a>> {
        let kind = match &*expr.kind {
            Kind::Identifier(name) => Kind::Identifier(self.negated(name)?),
            Kind::Path(start, steps) => Kind::Path(self.without_minus(start)?, steps.clone()),
            Kind::Function(call) => {
                let text = call.name.text.strip_prefix('-').filter(|rest| !rest.is_empty())?;
                Kind::Function(FunctionCall { name: Name { text, ..call.name }, ..call.clone() })
            }
            _ => return None,
        };
        Some(Expr::new(kind, (expr.span.start + 1..expr.span.end).into()))
    }

    fn negative(&self, positive: Expression, span: Span) -> ExpressionKind {
        ExpressionKind::Apply(
            Function::Subtract,
            vec![self.expressed(constant_number("0"), span), positive],
        )
    }

    /// What `call` calls, if it is a function and has the right number of arguments.
    pub(super) fn builtin(&mut self, call: &FunctionCall<'_>) -> Option<Builtin> {
        let (Name { text, span }, given) = (call.name, call.arguments.len());
        let (message, help) = match BUILTINS.iter().find(|(name, ..)| *name == text) {
            Some((_, builtin, _))
                if call.is_distinct && !matches!(builtin, Builtin::Aggregate(_)) =>
            {
                (format!("`{text}` is no aggregate, so it takes no `distinct`"), None)
            }
            Some((_, builtin, arity)) if arity.contains(&given) => return Some(*builtin),
            Some((.., arity)) => {
                let wanted = match (*arity.start(), *arity.end()) {
                    (1, 1) => "1 argument".to_owned(),
                    (least, usize::MAX) => format!("{least} or more arguments"),
                    (least, most) if least == most => format!("{least} arguments"),
                    (least, most) => format!("{least} or {most} arguments"),
                };
                (format!("`{text}` takes {wanted}, not {given}"), None)
            }
            None => {
                (format!("there is no function `{text}`"), Some(self.function_suggestion(call)))
            }
        };
        self.report(span, message, help);
        None
    }

    fn function(&mut self, call: &FunctionCall<'_>, span: Span) -> Option<ExpressionKind> {
        let builtin = self.builtin(call)?;
        if let Builtin::Aggregate(function) = builtin {
            return Some(ExpressionKind::Aggregate(self.aggregate(function, call, span)));
        }
        let mut arguments: Vec<_> =
            call.arguments.iter().map(|argument| self.expression(argument)).collect();
        if let Builtin::Apply(Function::Replace) = builtin {
            self.check_regex(&arguments[1], call.arguments[1].span);
        }
        Some(match builtin {
            Builtin::Apply(function) => ExpressionKind::Apply(function, arguments),
            Builtin::Coalesce => ExpressionKind::Coalesce(arguments),
            Builtin::Text => ExpressionKind::Text(arguments.pop()?),
            Builtin::Negate => self.negative(arguments.pop()?, span),
            Builtin::Property(property) => {
                let argument = arguments.pop()?;
                let is_set = matches!(*argument.kind, ExpressionKind::Set(_));
                if argument.value_kind().is_some() || is_set && property != Property::Name {
                    let message = format!(
                        "`{}` takes a path, or a variable that ranges over one",
                        call.name.text
                    );
                    self.report(call.arguments[0].span, message, None);
                }
                ExpressionKind::Property(property, argument)
            }
            Builtin::Aggregate(_) | Builtin::Relation(_) | Builtin::Matches => return None,
        })
    }

    fn aggregate(
        &mut self,
        function: AggregateFunction,
        call: &FunctionCall<'_>,
        span: Span,
    ) -> Aggregate {
        let argument = &call.arguments[0];
        let counts_rows = function == AggregateFunction::Count
            && !call.is_distinct
            && matches!(*argument.kind, Kind::AllRows);
        let check = |checker: &mut Self| {
            (!counts_rows).then(|| match &*argument.kind {
                // Only the rows of a table are counted, however many columns it has.
                Kind::Select(select)
                    if function == AggregateFunction::Count && !call.is_distinct =>
                {
                    let select = checker.select(select);
                    checker.expressed(ExpressionKind::Column(select), argument.span)
                }
                Kind::Select(select) if select.columns.len() > 1 => {
                    checker.report(
                        argument.span,
                        format!("`{}` takes a `select` of one column", call.name.text),
                        None,
                    );
                    checker.expression(argument)
                }
                _ => checker.expression(argument),
            })
        };
        let group = self.selects.last_mut().filter(|scope| scope.is_exposed).map(|scope| {
            scope.aggregates.push((span, counts_rows));
            scope.group
        });
        self.uses.extend(group);
        if counts_rows && group.is_none() {
            self.report_count_without_group(span);
        }
        let argument = if group.is_some() {
            self.sheltered(self.selects.len() - 1, check)
        } else {
            check(self)
        };
        Aggregate { function, is_distinct: call.is_distinct, argument, group }
    }

    pub(super) fn check_regex(&mut self, pattern: &Expression, span: Span) {
        if let ExpressionKind::Literal(text, _) = &*pattern.kind
            && let Err(error) = Regex::new(text)
        {
            let error = error.to_string();
            let cause = error.lines().last().unwrap_or_default().trim_start_matches("error: ");
            self.report(span, format!("this is no regular expression: {cause}"), None);
        }
    }
}

pub(super) fn constant_number(text: &str) -> ExpressionKind {
    ExpressionKind::Literal(canonical_decimal(text).unwrap_or_default(), ValueKind::Number)
}
