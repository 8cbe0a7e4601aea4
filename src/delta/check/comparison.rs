//! Comparisons: of sets, of labels, of numbers and of values.

use super::checker::Checker;
use super::expression::constant_number;
use super::functions::Builtin;
use super::tree::{Formula, LabelTerm, Number};
use crate::delta::syntax::ast::{Expr, FunctionCall, Kind, Sort};
use crate::model::{Comparison, LabelRelation, Span, Stars, is_decimal, write_for};

impl Checker<'_> {
    pub(super) fn comparison(
        &mut self,
        left: &Expr<'_>,
        comparison: Comparison,
        right: &Expr<'_>,
        span: Span,
    ) -> Formula {
        if comparison == Comparison::Equal && self.refuses_null(left, right, span) {
            return Formula::And(Vec::new());
        }
        let is_function = |side: &Expr<'_>| matches!(*side.kind, Kind::Function(_));
        let starts_with_number = !left.is_parenthesised
            && matches!(&*left.kind, Kind::Function(call) if matches!(call.name.text, "count" | "number"));
        // After `count(…)` or `number(…)`, digits are a number even if they are declared.
        let literal = match *right.kind {
            Kind::Identifier(text) | Kind::Number(text)
                if starts_with_number && is_decimal(text) =>
            {
                Some(text)
            }
            _ => None,
        };
        if starts_with_number
            && self.is_number_of_term(left)
            && (literal.is_some() || self.is_number_of_term(right))
        {
            let literal = literal.map(|text| Number::Label(LabelTerm::Text(text.to_owned())));
            let sides =
                self.number_of_term(left).zip(literal.or_else(|| self.number_of_term(right)));
            let (left, right) = sides.expect("both have been found to be numbers");
            return Formula::Numbers(Box::new(left), comparison, Box::new(right));
        }
        let is_ordering = comparison != Comparison::Equal;
        let is_of_values = starts_with_number
            || [left, right]
                .iter()
                .any(|side| self.is_value(side) || is_ordering && is_function(side));
        if !is_ordering && self.refuses_wildcards([left, right], is_of_values, span) {
            return Formula::And(Vec::new());
        }
        if !is_ordering {
            self.doubt_wildcards([left, right], span);
        }
        if is_of_values {
            let left = self.expression(left);
            let right = match literal {
                Some(text) => self.expressed(constant_number(text), right.span),
                None => self.expression(right),
            };
            return Formula::Values(left, LabelRelation::Compare(comparison), right);
        }
        if !is_ordering {
            return self.equality(left, right);
        }
        if [left, right].iter().all(|side| self.apparent_sort(side) == Some(Sort::Set)) {
            let [one, other] = [left, right].map(|side| self.text(side.span));
            let help = write_for(
                &self.text(span).replacen(one, &format!("text({one})"), 1),
                self.text(span),
            );
            self.report(
                left.span,
                format!("`{one}` and `{other}` are sets, and only labels and values have an order"),
                Some(help),
            );
            return Formula::And(Vec::new());
        }
        Formula::Labels(self.label(left), LabelRelation::Compare(comparison), self.label(right))
    }

    /// A function where a formula belongs.
    pub(super) fn predicate(
        &mut self,
        call: &FunctionCall<'_>,
        whole: &Expr<'_>,
    ) -> Option<Formula> {
        let builtin = self.builtin(call)?;
        let (Builtin::Relation(_) | Builtin::Matches, [left, right]) =
            (builtin, &call.arguments[..])
        else {
            self.mismatch(whole, Sort::Boolean);
            return None;
        };
        let (subject, pattern) = (self.expression(left), self.expression(right));
        if let Builtin::Relation(relation) = builtin {
            return Some(Formula::Values(subject, relation, pattern));
        }
        self.check_regex(&pattern, right.span);
        Some(Formula::Matches(subject, pattern))
    }

    fn equality(&mut self, left: &Expr<'_>, right: &Expr<'_>) -> Formula {
        if self.apparent_sort(left).or_else(|| self.apparent_sort(right)) != Some(Sort::Label) {
            return Formula::Equal(Box::new(self.term(left)), Box::new(self.term(right)));
        }
        let (mut plain, mut starred) = (self.wildcard(left), self.wildcard(right));
        match (&plain.0, &starred.0) {
            _ if plain.1.any() || starred.1.any() => {}
            (LabelTerm::Var(_), LabelTerm::Text(text)) => self.seek(text, right.span),
            (LabelTerm::Text(text), LabelTerm::Var(_)) => self.seek(text, left.span),
            _ => {}
        }
        if plain.1.any() {
            std::mem::swap(&mut plain, &mut starred);
        }
        if plain.1.any() {
            let message = "only one side of an equality may have wildcards".to_owned();
            self.report(right.span, message, Some(r"for a star itself, write `\*`".to_owned()));
        }
        let relation = match starred.1 {
            Stars { before: false, after: false } => LabelRelation::Compare(Comparison::Equal),
            Stars { before: false, after: true } => LabelRelation::StartsWith,
            Stars { before: true, after: false } => LabelRelation::EndsWith,
            Stars { before: true, after: true } => LabelRelation::Contains,
        };
        Formula::Labels(plain.0, relation, starred.0)
    }

    fn wildcard(&mut self, expr: &Expr<'_>) -> (LabelTerm, Stars) {
        match &*expr.kind {
            Kind::Label(quoted) => (LabelTerm::Text(quoted.stem().to_owned()), quoted.stars),
            Kind::Starred(label, stars) => (self.label(label), *stars),
            _ => (self.label(expr), Stars::default()),
        }
    }
}
