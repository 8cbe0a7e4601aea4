//! What each name means at one point of a query.

use std::sync::Arc;

use foldhash::HashMap;

use super::tree::{Definition, Formula, Term, Var};
use super::vocabulary::Vocabulary;
use crate::delta::syntax::ast::Sort;

#[derive(Clone, Debug)]
pub(super) enum Meaning {
    /// `frame` counts the definitions around the binder.
    Variable {
        sort: Sort,
        var: Var,
        frame: usize,
        /// Whether it is bound to occurrences, and so has values.
        is_occurrence: bool,
    },
    LabelConstant(String),
    TextConstant(String),
    SetConstant(Callable<Term>),
    SetQuery(Callable<Term>),
    BooleanQuery(Callable<Formula>),
    /// A name inside its own range or definition. It hides an outer one, and using it is an error.
    Pending(Bound),
}

/// What gives a pending name its values.
#[derive(Clone, Copy, Debug)]
pub(super) enum Bound {
    Range,
    Definition,
}

#[derive(Clone, Debug)]
pub(super) struct Callable<B> {
    pub(super) definition: Arc<Definition<B>>,
    pub(super) sorts: Vec<Sort>,
    /// The declaration up to its body, for messages.
    pub(super) heading: Arc<str>,
    /// How deep the body nests, through its own calls too.
    pub(super) height: usize,
    pub(super) vocabulary: Arc<Vocabulary>,
}

impl Meaning {
    /// The sort of the name when it stands by itself.
    pub(super) fn sort(&self) -> Option<Sort> {
        match self {
            Self::Variable { sort, .. } => Some(*sort),
            Self::LabelConstant(_) => Some(Sort::Label),
            Self::SetConstant(_) | Self::TextConstant(_) => Some(Sort::Set),
            Self::SetQuery(_) | Self::BooleanQuery(_) | Self::Pending(_) => None,
        }
    }

    pub(super) fn describe(&self) -> &'static str {
        match self {
            Self::Variable { sort: Sort::Label, .. } => "a label variable",
            Self::Variable { .. } => "a set variable",
            Self::LabelConstant(_) => "a label constant",
            Self::TextConstant(_) => "a text constant",
            Self::SetConstant(_) => "a set constant",
            Self::SetQuery(_) => "a set query",
            Self::BooleanQuery(_) => "a boolean query",
            Self::Pending(_) => "not yet declared",
        }
    }
}

/// A stack of declarations, in which the latest of each name is found in constant time.
#[derive(Clone, Debug, Default)]
pub(super) struct Scope {
    meanings: HashMap<Arc<str>, Vec<Meaning>>,
    order: Vec<Arc<str>>,
}

/// A height of the stack to return to.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize);

impl Scope {
    pub(super) fn declare(&mut self, name: &str, meaning: Meaning) {
        let name: Arc<str> = name.into();
        self.meanings.entry(name.clone()).or_default().push(meaning);
        self.order.push(name);
    }

    pub(super) fn mark(&self) -> Mark {
        Mark(self.order.len())
    }

    pub(super) fn forget_since(&mut self, mark: Mark) {
        for name in self.order.drain(mark.0..) {
            self.meanings.get_mut(&name).and_then(Vec::pop);
        }
    }

    /// The names that have been declared since `mark`, oldest first.
    pub(super) fn since(&self, mark: Mark) -> impl Iterator<Item = &str> {
        self.order[mark.0..].iter().map(|name| &**name)
    }

    pub(super) fn get(&self, name: &str) -> Option<&Meaning> {
        self.meanings.get(name)?.last()
    }

    /// The latest finished declaration of `name`, even if a pending one hides it.
    pub(super) fn declared(&self, name: &str) -> Option<&Meaning> {
        self.meanings.get(name)?.iter().rfind(|meaning| !matches!(meaning, Meaning::Pending(_)))
    }

    pub(super) fn visible(&self) -> impl Iterator<Item = (&str, &Meaning)> {
        self.meanings.iter().filter_map(|(name, meanings)| Some((&**name, meanings.last()?)))
    }
}
