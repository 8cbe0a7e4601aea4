//! Binders and paths. Each leaves its variables in scope, for the caller to forget.

use super::checker::Checker;
use super::scope::{Bound, Meaning};
use super::tree::{Binder, Generator, LabelBinder, LabelTerm, PathEnd, Pattern, Term};
use crate::delta::syntax::ast;
use crate::delta::syntax::ast::{Expr, Kind, Repetition, Sort};
use crate::model::{Span, is_decimal, write_for};

impl Checker<'_> {
    pub(super) fn generators(&mut self, generators: &[ast::Generator<'_>]) -> Vec<Generator> {
        let with_hoisted = |generator| {
            let (generator, hoisted) = self.hoisting(|checker| checker.generator(generator));
            hoisted.into_iter().chain([generator])
        };
        generators.iter().flat_map(with_hoisted).collect()
    }

    fn generator(&mut self, generator: &ast::Generator<'_>) -> Generator {
        match generator {
            ast::Generator::Elements(binder) => Generator::Elements(self.binder(binder)),
            ast::Generator::Occurrences(name, range) => self.occurrences(*name, range),
            ast::Generator::Table { table, name, span } => self.table(table, *name, *span),
            ast::Generator::Path(start, legs) => {
                let start = self.term(start);
                let mut route = self.route_of_term(&start);
                let leg = |(pattern, end): &(_, Expr<'_>)| {
                    let (pattern, span) = (self.pattern(pattern, end.span), end.span);
                    route = self.follow(route.take(), &pattern, false, span, None);
                    let end = self.path_end(end);
                    if let PathEnd::Declare(var) = end {
                        self.routes.extend(route.clone().map(|route| (var, route)));
                    }
                    (pattern, end)
                };
                Generator::Path { start, legs: legs.iter().map(leg).collect() }
            }
        }
    }

    fn occurrences(&mut self, name: ast::Name<'_>, range: &Expr<'_>) -> Generator {
        let path = self.scoped(|checker| {
            checker.scope.declare(name.text, Meaning::Pending(Bound::Range));
            checker.expression(range)
        });
        let is_undeclared = matches!(*range.kind, Kind::Identifier(set) if self.scope.get(set).is_none() && set != name.text);
        if !is_undeclared && !matches!(*range.kind, Kind::Path(..) | Kind::Invalid) {
            let help = match *range.kind {
                Kind::Identifier(set) => write_for(&format!("in {set}/_"), &format!("in {set}")),
                _ => "put it in parentheses, and add a step such as `/_`".to_owned(),
            };
            self.report(
                range.span,
                format!("`{} in …` ranges over a path, and this has no step", name.text),
                Some(help),
            );
        }
        let var = self.declare_occurrence(name.text);
        self.routes.extend(self.route_of_expression(&path).map(|route| (var, route)));
        Generator::Items(var, path)
    }

    pub(super) fn binder(&mut self, binder: &ast::Binder<'_>) -> Binder {
        let range = self.range(binder, None);
        self.bind(binder, range)
    }

    /// The range of a binder, in which neither its names nor that of its recursion may be free.
    pub(super) fn range(&mut self, binder: &ast::Binder<'_>, recursion: Option<&str>) -> Term {
        let label = match &binder.label {
            ast::LabelBinder::Declare(name) => Some(name.text),
            ast::LabelBinder::Any | ast::LabelBinder::Only(..) | ast::LabelBinder::Computed(_) => {
                None
            }
        };
        self.scoped(|checker| {
            for name in [recursion, label, Some(binder.member.text)].into_iter().flatten() {
                checker.scope.declare(name, Meaning::Pending(Bound::Range));
            }
            checker.term(&binder.range)
        })
    }

    pub(super) fn bind(&mut self, binder: &ast::Binder<'_>, range: Term) -> Binder {
        let label = match &binder.label {
            ast::LabelBinder::Any => LabelBinder::Declare(self.fresh_var()),
            ast::LabelBinder::Only(text, span) => {
                self.seek(text, *span);
                LabelBinder::Only(LabelTerm::Text(text.clone()))
            }
            ast::LabelBinder::Computed(value) => LabelBinder::Only(self.label(value)),
            ast::LabelBinder::Declare(name) => {
                LabelBinder::Declare(self.declare_var(name.text, Sort::Label))
            }
        };
        let member = self.declare_var(binder.member.text, Sort::Set);
        let text = if let LabelBinder::Only(LabelTerm::Text(text)) = &label {
            Some(text.as_str())
        } else {
            None
        };
        self.routes
            .extend(self.route_of_term(&range).map(|route| (member, route.then(text, false))));
        Binder { label, member, range }
    }

    fn path_end(&mut self, end: &Expr<'_>) -> PathEnd {
        match *end.kind {
            Kind::Identifier(name) if self.scope.declared(name).is_none() => {
                if is_decimal(name) {
                    let advice = write_for(&format!("<\"{name}\">"), &format!("<{name}>"));
                    self.vocabulary.doubt(format!(
                        "{}: `<{name}>` declares a variable; to stop at that value, {advice}",
                        self.place(end.span)
                    ));
                }
                PathEnd::Declare(self.declare_var(name, Sort::Set))
            }
            _ => {
                let term = self.term(end);
                self.note_compared(&term, end.span);
                PathEnd::Equal(term)
            }
        }
    }

    pub(super) fn pattern(&mut self, pattern: &ast::Pattern<'_>, span: Span) -> Pattern {
        let all = |checker: &mut Self, parts: &[ast::Pattern<'_>]| {
            parts.iter().map(|part| checker.pattern(part, span)).collect()
        };
        let checked = self.deeper(1, span, |checker| match pattern {
            ast::Pattern::Any => Pattern::Any,
            ast::Pattern::Label(text, span) => {
                Pattern::Label(checker.sought(LabelTerm::Text(text.clone()), *span))
            }
            ast::Pattern::Word(word) => {
                let label = match checker.scope.declared(word.text).and_then(Meaning::sort) {
                    Some(Sort::Label) => checker.named_label(*word),
                    _ => LabelTerm::Text(word.text.to_owned()),
                };
                Pattern::Label(checker.sought(label, word.span))
            }
            ast::Pattern::Sequence(steps) => Pattern::Sequence(all(checker, steps)),
            ast::Pattern::Choice(choices) => Pattern::Choice(all(checker, choices)),
            ast::Pattern::Repeat(body, repetition) => {
                let body = Box::new(checker.pattern(body, span));
                match repetition {
                    Repetition::Star => Pattern::Star(body),
                    Repetition::Plus => Pattern::Plus(body),
                    Repetition::Optional => Pattern::Optional(body),
                }
            }
        });
        checked.unwrap_or(Pattern::Any)
    }
}
