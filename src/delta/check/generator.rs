//! Binders and paths. Each leaves its variables in scope, for the caller to forget.

use super::checker::Checker;
use super::scope::{Bound, Meaning};
use super::tree::{Binder, Generator, LabelBinder, LabelTerm, PathEnd, Pattern, Term};
use crate::delta::syntax::ast;
use crate::delta::syntax::ast::{Expr, Kind, Repetition, Sort};
use crate::model::Span;

impl Checker<'_> {
    pub(super) fn generators(&mut self, generators: &[ast::Generator<'_>]) -> Vec<Generator> {
        generators.iter().map(|generator| self.generator(generator)).collect()
    }

    fn generator(&mut self, generator: &ast::Generator<'_>) -> Generator {
        match generator {
            ast::Generator::Elements(binder) => Generator::Elements(self.binder(binder)),
            ast::Generator::Path(start, legs) => Generator::Path {
                start: self.term(start),
                legs: (legs.iter())
                    .map(|(pattern, end)| (self.pattern(pattern, end.span), self.path_end(end)))
                    .collect(),
            },
        }
    }

    pub(super) fn binder(&mut self, binder: &ast::Binder<'_>) -> Binder {
        let range = self.range(binder, None);
        self.bind(binder, range)
    }

    /// The range of a binder, in which neither its names nor that of its recursion may be free.
    pub(super) fn range(&mut self, binder: &ast::Binder<'_>, recursion: Option<&str>) -> Term {
        let label = match &binder.label {
            ast::LabelBinder::Declare(name) => Some(name.text),
            ast::LabelBinder::Any | ast::LabelBinder::Only(..) => None,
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
                LabelBinder::Only(text.clone())
            }
            ast::LabelBinder::Declare(name) => {
                LabelBinder::Declare(self.declare_var(name.text, Sort::Label))
            }
        };
        Binder { label, member: self.declare_var(binder.member.text, Sort::Set), range }
    }

    fn path_end(&mut self, end: &Expr<'_>) -> PathEnd {
        match *end.kind {
            Kind::Identifier(name) if self.scope.declared(name).is_none() => {
                PathEnd::Declare(self.declare_var(name, Sort::Set))
            }
            _ => PathEnd::Equal(self.term(end)),
        }
    }

    fn pattern(&mut self, pattern: &ast::Pattern<'_>, span: Span) -> Pattern {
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
