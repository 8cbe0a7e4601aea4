//! What the parts of the grammar share.

use chumsky::input::MappedInput;
use chumsky::prelude::*;

use super::ast::Name;
use super::lexer::{Dialect, Token};
use crate::model::Span;

pub(super) type Tokens<'t, 'a> = MappedInput<'t, Token<'a>, Span, &'t [(Token<'a>, Span)]>;
pub(super) type Failure<'t, 'a> = Rich<'t, Token<'a>>;
pub(super) type Production<'t, 'a, T> =
    Boxed<'t, 't, Tokens<'t, 'a>, T, extra::Err<Failure<'t, 'a>>>;

#[derive(Clone, Copy)]
pub(super) struct Grammar {
    pub(super) dialect: Dialect,
    pub(super) max_depth: usize,
    pub(super) max_size: usize,
}

impl Grammar {
    pub(super) fn is_typed(self) -> bool {
        self.dialect == Dialect::Typed
    }

    /// That of a relation. In the typed dialect it may lie in components, as may a type.
    pub(super) fn name<'t, 'a: 't>(self, label: &'static str) -> Production<'t, 'a, Name> {
        if !self.is_typed() {
            let is_small = |name: &Name| name.text.starts_with(|c: char| c.is_ascii_lowercase());
            return identifier(label).filter(is_small).labelled(label).boxed();
        }
        let further = symbol(".").ignore_then(identifier(label)).repeated();
        let qualified = identifier(label).foldl(further, |outer, inner| Name {
            text: format!("{}.{}", outer.text, inner.text),
            span: (outer.span.start..inner.span.end).into(),
        });
        qualified.boxed()
    }
}

pub(super) fn symbol<'t, 'a: 't>(text: &'static str) -> Production<'t, 'a, ()> {
    just(Token::Symbol(text)).ignored().boxed()
}

pub(super) fn word<'t, 'a: 't>(text: &'static str) -> Production<'t, 'a, ()> {
    just(Token::Word(text)).ignored().boxed()
}

pub(super) fn identifier<'t, 'a: 't>(label: &'static str) -> Production<'t, 'a, Name> {
    select! { Token::Word(text) => text }
        .map_with(|text, extra| Name { text: text.to_owned(), span: extra.span() })
        .labelled(label)
        .boxed()
}

/// One or more, between commas.
pub(super) fn several<'t, 'a: 't, T: 't>(
    item: Production<'t, 'a, T>,
) -> Production<'t, 'a, Vec<T>> {
    item.separated_by(symbol(",")).at_least(1).collect().boxed()
}

/// Any number, between commas and within a pair of brackets.
pub(super) fn list<'t, 'a: 't, T: 't>(
    [open, close]: [&'static str; 2],
    item: Production<'t, 'a, T>,
) -> Production<'t, 'a, Vec<T>> {
    item.separated_by(symbol(",")).collect().delimited_by(symbol(open), symbol(close)).boxed()
}

pub(super) const ROUND: [&str; 2] = ["(", ")"];

/// The message for a feature that Soufflé has.
pub(crate) fn unsupported(feature: &str) -> String {
    format!("hyperdelta does not support {feature}")
}
