//! Formulas.

use super::checker::Checker;
use super::tree::{Formula, LabelTerm, Number};
use crate::delta::syntax::ast;
use crate::delta::syntax::ast::{Connective, Expr, Kind, Prefix, Sort};
use crate::model::{Comparison, LabelRelation, Stars};

const TRUE: Formula = Formula::And(Vec::new());
const FALSE: Formula = Formula::Or(Vec::new());

impl Checker<'_> {
    pub(super) fn formula(&mut self, expr: &Expr<'_>) -> Formula {
        self.deeper(1, expr.span, |checker| checker.try_formula(expr)).flatten().unwrap_or(TRUE)
    }

    fn try_formula(&mut self, expr: &Expr<'_>) -> Option<Formula> {
        Some(match &*expr.kind {
            Kind::Truth(true) => TRUE,
            Kind::Truth(false) => FALSE,
            Kind::Compare(left, Comparison::Equal, right) => self.equality(left, right),
            Kind::Compare(left, order, right) => {
                let relation = LabelRelation::Compare(*order);
                Formula::Labels(self.label(left), relation, self.label(right))
            }
            Kind::CompareNumbers(left, order, right) => {
                Formula::Numbers(self.number(left), *order, self.number(right))
            }
            Kind::Member(element, set) => {
                let label = self.label(&element.label);
                let (label, member) =
                    (self.sought(label, element.label.span), self.term(&element.member));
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
        let inner = |checker: &mut Self| {
            let levels = usize::from(!rest.is_empty());
            checker
                .deeper(levels, body.span, |checker| checker.prefixed(rest, body))
                .unwrap_or(TRUE)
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

    fn number(&mut self, number: &ast::Number<'_>) -> Box<Number> {
        Box::new(match number {
            ast::Number::Literal(text) => Number::Label(LabelTerm::Text(text.clone())),
            ast::Number::Count(set) => Number::Count(self.term(set)),
            ast::Number::Read(expr) => match self.apparent_sort(expr) {
                Some(Sort::Label) => Number::Label(self.label(expr)),
                _ => Number::Atom(self.term(expr)),
            },
        })
    }
}

fn not(formula: Formula) -> Formula {
    match formula {
        Formula::Not(negated) => *negated,
        _ => Formula::Not(Box::new(formula)),
    }
}
