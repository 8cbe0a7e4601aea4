//! Declarations, calls and conditionals, which terms and formulas have alike.

use std::sync::Arc;

use super::checker::{Checker, Wanted, describe};
use super::scope::{Bound, Callable, Meaning};
use super::tree::{Argument, Call, Conditional, Definition, Formula, LabelTerm, Let, Term, Var};
use crate::delta::syntax::ast::{Declaration, Declared, Expr, Name, Parameter, Sort};
use crate::model::Span;

/// A term or a formula.
pub(super) trait Checked: Sized {
    const SORT: Sort;
    fn check(checker: &mut Checker<'_>, expr: &Expr<'_>) -> Self;
    fn callable(meaning: &Meaning) -> Option<&Callable<Self>>;
    fn with_local(local: Let<Self>) -> Self;
}

impl Checked for Term {
    const SORT: Sort = Sort::Set;

    fn check(checker: &mut Checker<'_>, expr: &Expr<'_>) -> Self {
        checker.term(expr)
    }

    fn callable(meaning: &Meaning) -> Option<&Callable<Self>> {
        if let Meaning::SetQuery(query) = meaning { Some(query) } else { None }
    }

    fn with_local(local: Let<Self>) -> Self {
        Self::Let(Box::new(local))
    }
}

impl Checked for Formula {
    const SORT: Sort = Sort::Boolean;

    fn check(checker: &mut Checker<'_>, expr: &Expr<'_>) -> Self {
        checker.formula(expr)
    }

    fn callable(meaning: &Meaning) -> Option<&Callable<Self>> {
        if let Meaning::BooleanQuery(query) = meaning { Some(query) } else { None }
    }

    fn with_local(local: Let<Self>) -> Self {
        Self::Let(Box::new(local))
    }
}

/// A declaration up to its body, in a normal spelling.
pub(super) fn heading(declaration: &Declaration<'_>) -> String {
    let name = declaration.name.text;
    let list = |parameters: &[Parameter<'_>]| {
        let spell = |parameter: &Parameter<'_>| {
            let sort = if parameter.sort == Sort::Label { "label" } else { "set" };
            format!("{sort} {}", parameter.name.text)
        };
        parameters.iter().map(spell).collect::<Vec<_>>().join(", ")
    };
    match &declaration.kind {
        Declared::SetConstant => format!("set constant {name}"),
        Declared::LabelConstant => format!("label constant {name}"),
        Declared::SetQuery(parameters) => format!("set query {name}({})", list(parameters)),
        Declared::BooleanQuery(parameters) => format!("boolean query {name}({})", list(parameters)),
        Declared::LocalValue => format!("set {name}"),
    }
}

impl Checker<'_> {
    /// Adds a declaration to the scope. A local value is also returned, for the tree to hold.
    pub(super) fn declare(&mut self, declaration: &Declaration<'_>) -> Option<(Var, Term)> {
        let name = declaration.name.text;
        let meaning = match &declaration.kind {
            Declared::SetConstant => Meaning::SetConstant(self.define(declaration, &[])),
            Declared::SetQuery(parameters) => {
                Meaning::SetQuery(self.define(declaration, parameters))
            }
            Declared::BooleanQuery(parameters) => {
                Meaning::BooleanQuery(self.define(declaration, parameters))
            }
            Declared::LabelConstant => match self.label(&declaration.body) {
                LabelTerm::Text(text) => Meaning::LabelConstant(text),
                LabelTerm::Var(_) => unreachable!("the grammar allows only a quoted label"),
            },
            Declared::LocalValue => {
                let value = self.scoped(|checker| {
                    checker.scope.declare(name, Meaning::Pending(Bound::Definition));
                    checker.term(&declaration.body)
                });
                return Some((self.declare_var(name, Sort::Set), value));
            }
        };
        self.scope.declare(name, meaning);
        None
    }

    fn define<B: Checked>(
        &mut self,
        declaration: &Declaration<'_>,
        parameters: &[Parameter<'_>],
    ) -> Callable<B> {
        let name = declaration.name.text;
        let outer = std::mem::take(&mut self.vocabulary);
        let (definition, height) = self.framed(|checker| {
            checker.scope.declare(name, Meaning::Pending(Bound::Definition));
            let parameters = parameters
                .iter()
                .map(|parameter| checker.declare_var(parameter.name.text, parameter.sort))
                .collect();
            let body = B::check(checker, &declaration.body);
            Definition { name: name.to_owned(), parameters, body }
        });
        Callable {
            definition: Arc::new(definition),
            sorts: parameters.iter().map(|parameter| parameter.sort).collect(),
            heading: heading(declaration).into(),
            height,
            vocabulary: Arc::new(std::mem::replace(&mut self.vocabulary, outer)),
        }
    }

    /// `let … in body endlet`. Only local values leave a trace, each as one more level.
    pub(super) fn declaring<B: Checked>(
        &mut self,
        declarations: &[Declaration<'_>],
        body: &Expr<'_>,
    ) -> Option<B> {
        self.scoped(|checker| {
            for (index, declaration) in declarations.iter().enumerate() {
                if let Some((var, value)) = checker.declare(declaration) {
                    let rest = &declarations[index + 1..];
                    let body = checker
                        .deeper(1, declaration.span, |checker| checker.declaring(rest, body))??;
                    return Some(B::with_local(Let { var, value, body }));
                }
            }
            Some(B::check(checker, body))
        })
    }

    pub(super) fn conditional<B: Checked>(
        &mut self,
        condition: &Expr<'_>,
        then: &Expr<'_>,
        otherwise: &Expr<'_>,
    ) -> Box<Conditional<B>> {
        Box::new(Conditional {
            condition: self.formula(condition),
            then: B::check(self, then),
            otherwise: B::check(self, otherwise),
        })
    }

    pub(super) fn call<B: Checked>(
        &mut self,
        name: Name<'_>,
        arguments: &[Expr<'_>],
    ) -> Option<Call<B>> {
        let meaning = self.resolve(name, Wanted::Query);
        let query = meaning.as_ref().and_then(|meaning| self.callee::<B>(name, meaning, arguments));
        // The arguments of a wrong call may hold mistakes of their own.
        let arguments = (arguments.iter().enumerate())
            .map(|(index, argument)| {
                let declared = query.map(|query| query.sorts[index]);
                match declared.or_else(|| self.apparent_sort(argument)) {
                    Some(Sort::Label) => Argument::Label(self.built_label(argument)),
                    _ => Argument::Set(self.term(argument)),
                }
            })
            .collect();
        self.enter(query?, arguments, name.span)
    }

    fn callee<'m, B: Checked>(
        &mut self,
        name: Name<'_>,
        meaning: &'m Meaning,
        arguments: &[Expr<'_>],
    ) -> Option<&'m Callable<B>> {
        let Some(query) = B::callable(meaning) else {
            let wanted = if meaning.sort().is_some() { "a query" } else { describe(B::SORT) };
            let message =
                format!("expected {wanted}, but `{}` is {}", name.text, meaning.describe());
            self.report(name.span, message, None);
            return None;
        };
        let (wanted, given) = (query.sorts.len(), arguments.len());
        if wanted != given {
            let plural = if wanted == 1 { "" } else { "s" };
            let message = format!("`{}` takes {wanted} argument{plural}, not {given}", name.text);
            self.report(name.span, message, Some(format!("it is `{}`", query.heading)));
            return None;
        }
        Some(query)
    }

    /// Later passes walk into the definition, so its depth counts as the caller's.
    pub(super) fn enter<B>(
        &mut self,
        callee: &Callable<B>,
        arguments: Vec<Argument>,
        span: Span,
    ) -> Option<Call<B>> {
        self.vocabulary.include(&callee.vocabulary);
        let definition = callee.definition.clone();
        self.deeper(callee.height, span, |_| Call { definition, arguments })
    }
}
