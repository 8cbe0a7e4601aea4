//! Terms and labels.

use super::checker::{Checker, Wanted, describe};
use super::scope::Meaning;
use super::tree::{
    Collect, ExpressionKind, Formula, Generator, LabelBinder, LabelTerm, Recursion, Term,
};
use crate::delta::syntax::ast;
use crate::delta::syntax::ast::{Element, Expr, Kind, Name, SetOperator, Sort};
use crate::model::{Location, SetName, Span};

const EMPTY: Term = Term::Enumerate(Vec::new());
const TRUE: Formula = Formula::And(Vec::new());

impl Checker<'_> {
    pub(super) fn term(&mut self, expr: &Expr<'_>) -> Term {
        let check =
            |checker: &mut Self| checker.sheltering_keys(expr, |checker| checker.try_term(expr));
        let (term, hoisted) = self.hoisting(|checker| checker.deeper(1, expr.span, check));
        self.for_each(hoisted, term.flatten().unwrap_or(EMPTY), expr.span)
    }

    /// The union of `term` over `generators`.
    fn for_each(&self, generators: Vec<Generator>, term: Term, span: Span) -> Term {
        if generators.is_empty() {
            return term;
        }
        Term::Flatten(Box::new(self.collected(
            (LabelTerm::Text(String::new()), term),
            generators,
            TRUE,
            span,
        )))
    }

    fn collected(
        &self,
        (label, member): (LabelTerm, Term),
        generators: Vec<Generator>,
        condition: Formula,
        span: Span,
    ) -> Term {
        Term::Collect(Box::new(Collect {
            label,
            member,
            generators,
            condition,
            place: self.place(span),
        }))
    }

    /// A value as a term.
    fn value_term(&mut self, expr: &Expr<'_>) -> Term {
        let value = self.expression(expr);
        match *value.kind {
            ExpressionKind::Item(var) => Term::Var(var),
            ExpressionKind::Literal(text, _) => self.atom(text),
            _ => Term::Value(value),
        }
    }

    fn atom(&mut self, text: String) -> Term {
        self.vocabulary.build(&text);
        Term::Enumerate(vec![(LabelTerm::Text(text), EMPTY)])
    }

    fn enumerate(&mut self, elements: &[Element<'_>], span: Span) -> Term {
        let (mut plain, mut parts) = (Vec::new(), Vec::new());
        for element in elements {
            match self.hoisting(|checker| checker.element(element)) {
                (element, hoisted) if hoisted.is_empty() => plain.push(element),
                (element, hoisted) => parts.push(self.collected(element, hoisted, TRUE, span)),
            }
        }
        if parts.is_empty() {
            return Term::Enumerate(plain);
        }
        parts.push(Term::Enumerate(plain));
        Term::Union(parts)
    }

    /// What stands after a label: each member or value that it yields makes an element.
    pub(super) fn member(&mut self, expr: &Expr<'_>) -> Term {
        if !self.is_value(expr) || matches!(*expr.kind, Kind::Select(_)) {
            return self.term(expr);
        }
        match self.value_term(expr) {
            Term::Value(value) => {
                let var = self.fresh_var();
                self.hoisted.push(Generator::Items(var, value));
                Term::Var(var)
            }
            single => single,
        }
    }

    fn try_term(&mut self, expr: &Expr<'_>) -> Option<Term> {
        let span = expr.span;
        Some(match &*expr.kind {
            Kind::Select(select) => {
                let select = self.select(select);
                select
                    .columns
                    .iter()
                    .map(|(name, _)| name.as_str())
                    .chain(["row"])
                    .for_each(|it| self.vocabulary.build(it));
                Term::Table(select)
            }
            Kind::If(condition, then, otherwise) => {
                Term::If(self.conditional(condition, then, otherwise))
            }
            Kind::Function(call) if let Some(set) = self.counted_term(call) => {
                self.vocabulary.build_numerals();
                Term::Count(Box::new(self.term(set)), self.quote(set.span))
            }
            _ if self.is_value(expr) => self.value_term(expr),
            &Kind::Identifier(text) => self.named_set(Name { text, span })?,
            Kind::Atom(text) => self.atom(text.clone()),
            &Kind::SetName(text) if self.refuses_relative_path(Name { text, span }) => return None,
            &Kind::SetName(text) => Term::Name(self.set_name(Name { text, span })?),
            Kind::Enumerate(elements) => self.enumerate(elements, span),
            Kind::SetOperators(operators, operand) => self.set_operators(operators, operand)?,
            Kind::Union(operands) => {
                Term::Union(operands.iter().map(|operand| self.term(operand)).collect())
            }
            Kind::Collect(element, generators, condition) => self
                .scoped(|checker| checker.collect(element, generators, condition.as_ref(), span)),
            Kind::Separate(binder, condition) => {
                self.scoped(|checker| checker.separate(binder, condition, span))
            }
            Kind::Recursion(set, binder, condition) => self.scoped(|checker| {
                let range = checker.range(binder, Some(set.text));
                let set = checker.declare_var(set.text, Sort::Set);
                let binder = checker.bind(binder, range);
                let (condition, mut mentions) = checker.noting_uses(|it| it.formula(condition));
                if let LabelBinder::Only(LabelTerm::Var(label)) = binder.label {
                    mentions.push(label);
                }
                let place = checker.place(span);
                Term::Recursion(Box::new(Recursion { set, binder, condition, mentions, place }))
            }),
            Kind::Decorate(graph, vertex) => Term::Decorate {
                graph: Box::new(self.term(graph)),
                vertex: Box::new(self.term(vertex)),
                place: self.place(span),
            },
            Kind::Let(declarations, body) => self.declaring(declarations, body)?,
            Kind::Call(name, arguments) => Term::Call(self.call(*name, arguments)?),
            _ => {
                self.mismatch(expr, Sort::Set);
                return None;
            }
        })
    }

    fn named_set(&mut self, name: Name<'_>) -> Option<Term> {
        match self.resolve(name, Wanted::Value(Sort::Set))? {
            Meaning::Variable { sort: Sort::Set, var, .. } => Some(Term::Var(var)),
            Meaning::SetConstant(constant) => {
                self.enter(&constant, Vec::new(), name.span).map(Term::Call)
            }
            other => {
                self.misused(name, &other, describe(Sort::Set));
                None
            }
        }
    }

    fn set_name(&mut self, name: Name<'_>) -> Option<SetName> {
        let message = match (self.source.base(), SetName::parse(name.text, self.source.base())) {
            (Location::Remote(_), Ok(SetName { file: Location::Local(_), .. })) => {
                format!("a remote library may not name the local file `{}`", name.text)
            }
            (_, Ok(set)) => return Some(set),
            (_, Err(error)) => error.to_string(),
        };
        self.report(name.span, message, None);
        None
    }

    fn set_operators(
        &mut self,
        operators: &[(SetOperator, Span)],
        operand: &Expr<'_>,
    ) -> Option<Term> {
        let inner =
            self.deeper(operators.len() - 1, operand.span, |checker| checker.term(operand))?;
        Some(operators.iter().rfold(inner, |inner, &(operator, span)| match operator {
            SetOperator::Flatten => Term::Flatten(Box::new(inner)),
            SetOperator::Closure => {
                self.vocabulary.build("null");
                Term::Closure(Box::new(inner), self.place((span.start..operand.span.end).into()))
            }
        }))
    }

    fn collect(
        &mut self,
        element: &Element<'_>,
        generators: &[ast::Generator<'_>],
        condition: Option<&Expr<'_>>,
        span: Span,
    ) -> Term {
        let generators = self.generators(generators);
        condition.into_iter().for_each(|condition| self.refuse_generators_in(condition));
        let (element, hoisted) = self.hoisting(|checker| checker.element(element));
        let condition = condition.map_or(TRUE, |expr| self.formula(expr));
        if hoisted.is_empty() {
            return self.collected(element, generators, condition, span);
        }
        // Values are worked out only where the condition holds.
        let elements =
            (LabelTerm::Text(String::new()), self.collected(element, hoisted, TRUE, span));
        Term::Flatten(Box::new(self.collected(elements, generators, condition, span)))
    }

    fn separate(&mut self, binder: &ast::Binder<'_>, condition: &Expr<'_>, span: Span) -> Term {
        let binder = self.binder(binder);
        Term::Collect(Box::new(Collect {
            label: match &binder.label {
                LabelBinder::Only(label) => label.clone(),
                LabelBinder::Declare(var) => LabelTerm::Var(*var),
            },
            member: Term::Var(binder.member),
            generators: vec![Generator::Elements(binder)],
            condition: self.formula(condition),
            place: self.place(span),
        }))
    }

    fn element(&mut self, element: &Element<'_>) -> (LabelTerm, Term) {
        (self.built_label(&element.label), self.member(&element.member))
    }

    /// A label that goes into a new set or, as an argument, may.
    pub(super) fn built_label(&mut self, expr: &Expr<'_>) -> LabelTerm {
        let label = self.label(expr);
        if let LabelTerm::Text(text) = &label {
            self.vocabulary.build(text);
        }
        label
    }

    pub(super) fn sought(&mut self, label: LabelTerm, span: Span) -> LabelTerm {
        if let LabelTerm::Text(text) = &label {
            self.seek(text, span);
        }
        label
    }

    pub(super) fn label(&mut self, expr: &Expr<'_>) -> LabelTerm {
        match &*expr.kind {
            Kind::Label(quoted) => LabelTerm::Text(quoted.text.clone()),
            _ if expr.is_parenthesised && self.apparent_sort(expr) != Some(Sort::Label) => {
                let (value, var) = (self.expression(expr), self.fresh_var());
                self.vocabulary.build_any();
                self.hoisted.push(Generator::Labels(var, value));
                LabelTerm::Var(var)
            }
            &Kind::Identifier(text) => self.named_label(Name { text, span: expr.span }),
            _ => {
                self.mismatch(expr, Sort::Label);
                LabelTerm::Text(String::new())
            }
        }
    }

    pub(super) fn named_label(&mut self, name: Name<'_>) -> LabelTerm {
        match self.resolve(name, Wanted::Value(Sort::Label)) {
            Some(Meaning::Variable { sort: Sort::Label, var, .. }) => return LabelTerm::Var(var),
            Some(Meaning::LabelConstant(text) | Meaning::TextConstant(text)) => {
                return LabelTerm::Text(text);
            }
            Some(other) => self.misused(name, &other, describe(Sort::Label)),
            None => {}
        }
        LabelTerm::Text(String::new())
    }
}
