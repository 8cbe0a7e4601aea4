//! The state of checking one command: names, variables, depth and mistakes.
//!
//! A wrong part is reported and replaced by a harmless one of the sort that was wanted, so one
//! pass finds every mistake. A tree with such parts is never handed out.

use foldhash::HashMap;

use super::Route;
use super::functions::is_predicate;
use super::scope::{Bound, Meaning, Scope};
use super::select_scope::SelectScope;
use super::tree::{Generator, Quotation, Var};
use super::vocabulary::Vocabulary;
use crate::delta::syntax::ast::{Expr, Kind, Name, Sort};
use crate::model::{AtomText, Diagnostic, LabelText, Place, Source, Span, write_for};

pub(super) struct Checker<'c> {
    pub(super) source: &'c Source,
    pub(super) scope: &'c mut Scope,
    /// That of the query or definition being checked.
    pub(super) vocabulary: Vocabulary,
    pub(super) is_predefined: bool,
    /// What the present term or formula must be put under: its computed labels and members.
    pub(super) hoisted: Vec<Generator>,
    /// The `select`s around, innermost last.
    pub(super) selects: Vec<SelectScope>,
    /// How the data is reached by each variable, where that is plain to see.
    pub(super) routes: HashMap<Var, Route>,
    /// The chains of connectives around, innermost last.
    pub(super) chains: Vec<Span>,
    /// The variables of the quantifiers that have ended, each with the start of its scope.
    pub(super) ended: Vec<(String, usize)>,
    mistakes: Vec<Diagnostic>,
    next_var: u32,
    /// Each use of a variable in the innermost open definition.
    pub(super) uses: Vec<Var>,
    /// How many definitions are open. A variable is usable only in the frame that declares it.
    frame: usize,
    depth: usize,
    deepest: usize,
    max_depth: usize,
    refused_depth: bool,
}

/// What a name is looked up for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    Value(Sort),
    Query,
}

impl<'c> Checker<'c> {
    pub(super) fn new(source: &'c Source, scope: &'c mut Scope, max_depth: usize) -> Self {
        Self {
            source,
            scope,
            vocabulary: Vocabulary::default(),
            is_predefined: false,
            hoisted: Vec::new(),
            selects: Vec::new(),
            routes: HashMap::default(),
            chains: Vec::new(),
            ended: Vec::new(),
            mistakes: Vec::new(),
            next_var: 0,
            uses: Vec::new(),
            frame: 0,
            depth: 0,
            deepest: 0,
            max_depth,
            refused_depth: false,
        }
    }

    pub(super) fn into_mistakes(self) -> Vec<Diagnostic> {
        self.mistakes
    }

    pub(super) fn report(&mut self, span: Span, message: String, help: Option<String>) {
        self.mistakes.push(Diagnostic::new(self.source, span, message).with_help(help));
    }

    pub(super) fn place(&self, span: Span) -> Place {
        Place::of(self.source, span)
    }

    pub(super) fn text(&self, span: Span) -> &'c str {
        &self.source.text()[span.into_range()]
    }

    pub(super) fn quote(&self, span: Span) -> Quotation {
        const LONGEST: usize = 60;
        let text = self.text(span);
        let mut shown = text[..text.floor_char_boundary(LONGEST)]
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        shown.extend((text.len() > LONGEST).then_some('…'));
        Quotation { place: self.place(span), text: shown.into(), is_predefined: self.is_predefined }
    }

    /// Also gives the generators that `check` has hoisted.
    pub(super) fn hoisting<T>(
        &mut self,
        check: impl FnOnce(&mut Self) -> T,
    ) -> (T, Vec<Generator>) {
        let outer = std::mem::take(&mut self.hoisted);
        (check(self), std::mem::replace(&mut self.hoisted, outer))
    }

    /// Notes that a label is looked for. What the predefined queries look for is not the user's.
    pub(super) fn seek(&mut self, label: &str, span: Span) {
        if !self.is_predefined {
            self.vocabulary.seek(label, self.place(span));
        }
    }

    pub(super) fn fresh_var(&mut self) -> Var {
        self.next_var += 1;
        Var(self.next_var - 1)
    }

    pub(super) fn declare_var(&mut self, name: &str, sort: Sort) -> Var {
        let var = self.fresh_var();
        self.scope.declare(
            name,
            Meaning::Variable { sort, var, frame: self.frame, is_occurrence: false },
        );
        var
    }

    pub(super) fn declare_occurrence(&mut self, name: &str) -> Var {
        let (var, frame) = (self.fresh_var(), self.frame);
        self.scope
            .declare(name, Meaning::Variable { sort: Sort::Set, var, frame, is_occurrence: true });
        var
    }

    /// Forgets afterwards whatever `check` declares.
    pub(super) fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.scope.mark();
        let checked = check(self);
        self.scope.forget_since(mark);
        checked
    }

    /// Checks the body of a definition, which numbers its own variables and sees no others.
    /// Also gives how deep the body nests.
    pub(super) fn framed<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> (T, usize) {
        let outer = (self.next_var, self.deepest, std::mem::take(&mut self.uses));
        (self.next_var, self.deepest) = (0, self.depth);
        self.frame += 1;
        let around = (std::mem::take(&mut self.selects), std::mem::take(&mut self.routes));
        let checked = self.scoped(check);
        (self.selects, self.routes) = around;
        self.frame -= 1;
        let height = self.deepest - self.depth;
        (self.next_var, self.deepest, self.uses) = outer;
        (checked, height)
    }

    /// Also gives the variables that `check` has met a use of.
    pub(super) fn noting_uses<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> (T, Vec<Var>) {
        let start = self.uses.len();
        (check(self), self.uses[start..].to_vec())
    }

    /// Checks something that lies `levels` deeper, unless that passes the limit.
    pub(super) fn deeper<T>(
        &mut self,
        levels: usize,
        span: Span,
        check: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        if self.depth + levels > self.max_depth {
            if !std::mem::replace(&mut self.refused_depth, true) {
                self.mistakes.push(Diagnostic::too_deep(self.source, span, self.max_depth));
            }
            return None;
        }
        self.depth += levels;
        self.deepest = self.deepest.max(self.depth);
        let checked = check(self);
        self.depth -= levels;
        Some(checked)
    }

    /// The meaning of a name that may be used here; otherwise reports why it may not.
    pub(super) fn resolve(&mut self, name: Name<'_>, wanted: Wanted) -> Option<Meaning> {
        let text = name.text;
        let (message, help) = match self.scope.get(text) {
            None => (format!("`{text}` is not declared"), self.suggestion(name, wanted)),
            Some(Meaning::Pending(Bound::Range)) => (
                format!("`{text}` is used in the term that it ranges over"),
                Some(format!("if an outer `{text}` is meant, rename one of the two")),
            ),
            Some(Meaning::Pending(Bound::Definition)) => (
                format!("`{text}` is used in its own definition"),
                Some("a declaration cannot refer to itself; `recursion` can".to_owned()),
            ),
            Some(Meaning::Variable { frame, .. }) if *frame != self.frame => (
                format!("a constant or a query cannot use the outer variable `{text}`"),
                Some("pass it as a parameter, or name a local value: `let set y be …`".to_owned()),
            ),
            Some(meaning) => {
                if let Meaning::Variable { var, .. } = meaning {
                    self.uses.push(*var);
                    self.selects.iter_mut().for_each(|select| select.note_use(*var, name.span));
                }
                return Some(meaning.clone());
            }
        };
        self.report(name.span, message, help);
        None
    }

    /// The sort that `expr` has on its face, without checking it.
    pub(super) fn apparent_sort(&self, expr: &Expr<'_>) -> Option<Sort> {
        match &*expr.kind {
            Kind::Invalid | Kind::If(..) | Kind::Let(..) | Kind::Call(..) | Kind::AllRows => None,
            Kind::Function(call) if is_predicate(call.name.text) => Some(Sort::Boolean),
            Kind::Identifier(name) => self.scope.get(name)?.sort(),
            Kind::Label(_) | Kind::Starred(..) => Some(Sort::Label),
            Kind::Atom(_)
            | Kind::SetName(_)
            | Kind::Enumerate(_)
            | Kind::SetOperators(..)
            | Kind::Union(_)
            | Kind::Collect(..)
            | Kind::Separate(..)
            | Kind::Recursion(..)
            | Kind::Decorate(..)
            | Kind::Number(_)
            | Kind::Path(..)
            | Kind::Arithmetic(..)
            | Kind::Function(_)
            | Kind::Select(_) => Some(Sort::Set),
            Kind::Truth(_)
            | Kind::Compare(..)
            | Kind::Differ(..)
            | Kind::Member(..)
            | Kind::Prefixed(..)
            | Kind::And(_)
            | Kind::Or(_)
            | Kind::Connectives(..) => Some(Sort::Boolean),
        }
    }

    /// Reports that `expr` is not of the sort that its place needs.
    pub(super) fn mismatch(&mut self, expr: &Expr<'_>, wanted: Sort) {
        let written = self.text(expr.span);
        let requoted = |rule, new: String| Some(format!("{rule}: {}", write_for(&new, written)));
        let help = match (&*expr.kind, wanted) {
            (Kind::Invalid, _) => return,
            (&Kind::Identifier(text), _) => {
                let name = Name { text, span: expr.span };
                if let Some(meaning) = self.resolve(name, Wanted::Value(wanted)) {
                    self.misused(name, &meaning, describe(wanted));
                }
                return;
            }
            (Kind::Label(quoted), Sort::Set) if quoted.stars.any() => Some(
                "wildcards match labels; bind the set to a variable, and test that with `starts_with`, `ends_with` or `contains`".to_owned(),
            ),
            (Kind::Label(quoted), Sort::Set) => {
                requoted("an atom takes double quotes", AtomText(&quoted.text).to_string())
            }
            (Kind::Atom(text), Sort::Label) => {
                requoted("a label takes single quotes", LabelText(text).to_string())
            }
            (Kind::AllRows, _) => Some("`*` stands only in `count(*)`".to_owned()),
            (Kind::Starred(..), _) => Some("wildcards stand only in an equality of labels".to_owned()),
            _ => None,
        };
        let found = self.apparent_sort(expr).map_or("a compound expression", describe);
        let message = format!("expected {}, found {found}", describe(wanted));
        self.report(expr.span, message, help);
    }

    pub(super) fn misused(&mut self, name: Name<'_>, meaning: &Meaning, wanted: &str) {
        let text = name.text;
        let help = match meaning {
            Meaning::SetQuery(query) => {
                Some(format!("it is `{}`, used with `call`", query.heading))
            }
            Meaning::BooleanQuery(query) => {
                Some(format!("it is `{}`, used with `call`", query.heading))
            }
            _ if meaning.sort() == Some(Sort::Label) && wanted == describe(Sort::Set) => {
                Some(format!("the atom of this label is `{{{text}:{{}}}}`"))
            }
            _ => None,
        };
        let message = format!("expected {wanted}, but `{text}` is {}", meaning.describe());
        self.report(name.span, message, help);
    }
}

pub(super) fn describe(sort: Sort) -> &'static str {
    match sort {
        Sort::Set => "a set",
        Sort::Label => "a label",
        Sort::Boolean => "a formula",
    }
}
