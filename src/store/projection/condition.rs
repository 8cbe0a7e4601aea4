//! What an element must have inside it for a rule to use it.

use std::sync::Arc;

use crate::model::Test;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Condition<T> {
    Is(T),
    All(Vec<Self>),
    Any(Vec<Self>),
}

/// The element has one inside it with this label, whose text passes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ChildTest {
    pub(crate) label: Arc<str>,
    pub(crate) subject: Subject,
    pub(crate) text: Condition<TextTest>,
}

/// Which text of an element is tested. One that has no such text passes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Subject {
    /// That of its member, if the member is an atom.
    Atom,
    /// The value of its occurrence.
    Value,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TextTest {
    pub(crate) test: Test,
    pub(crate) constant: Arc<str>,
    pub(crate) is_constant_first: bool,
}

impl TextTest {
    pub(crate) fn holds(&self, text: &str) -> bool {
        match self.is_constant_first {
            true => self.test.holds(&self.constant, text),
            false => self.test.holds(text, &self.constant),
        }
    }
}

impl<T> Condition<T> {
    pub(crate) const TRUE: Self = Self::All(Vec::new());
    pub(crate) const FALSE: Self = Self::Any(Vec::new());

    pub(crate) fn is_true(&self) -> bool {
        matches!(self, Self::All(parts) if parts.is_empty())
    }

    pub(crate) fn is_false(&self) -> bool {
        matches!(self, Self::Any(choices) if choices.is_empty())
    }

    pub(crate) fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::All(parts.into_iter().filter(|part| !part.is_true()).collect())
    }

    pub(crate) fn any(choices: impl IntoIterator<Item = Self>) -> Self {
        let choices = Vec::from_iter(choices.into_iter().filter(|choice| !choice.is_false()));
        if choices.iter().any(Self::is_true) { Self::TRUE } else { Self::Any(choices) }
    }

    pub(crate) fn holds(&self, passes: &impl Fn(&T) -> bool) -> bool {
        match self {
            Self::Is(test) => passes(test),
            Self::All(parts) => parts.iter().all(|part| part.holds(passes)),
            Self::Any(choices) => choices.iter().any(|choice| choice.holds(passes)),
        }
    }
}
