//! The grammar of paths, whose parts stand together without white space.

use chumsky::prelude::*;

use super::ast::{Expr, Kind, Name, Pattern, Position, Step};
use super::lexer::Token;
use super::primitive::{
    Production, parenthesised, pattern, quoted_step, repeat, repetition, symbol, token_where, word,
    written,
};

/// `start`, and any steps after it.
pub(super) fn with_steps<'t, 'a: 't>(
    text: &'a str,
    start: Production<'t, 'a, Expr<'a>>,
) -> Production<'t, 'a, Expr<'a>> {
    start
        .then(step(text).repeated().collect::<Vec<_>>())
        .map_with(|(start, steps), extra| match steps.is_empty() {
            true => start,
            false => Expr::new(Kind::Path(start, steps), extra.span()),
        })
        .boxed()
}

fn step<'t, 'a: 't>(text: &'a str) -> Production<'t, 'a, Step<'a>> {
    let adjoining = token_where(text, |_, [is_apart, _]| !is_apart).rewind().boxed();
    let mark = |mark: &'static str| {
        token_where(text, move |token, [is_apart, _]| token == Token::Symbol(mark) && !is_apart)
    };
    let labels = choice((bare_label(text), quoted_step(), parenthesised(pattern())));
    let labels = adjoining
        .clone()
        .ignore_then(labels)
        .labelled("a label")
        .foldl(adjoining.ignore_then(repetition()).repeated(), repeat);
    let nth =
        select! { Token::Word(digits) if digits.bytes().all(|it| it.is_ascii_digit()) => digits }
            .map(|digits| Position::Nth(digits.parse().unwrap_or(u32::MAX)));
    let position = word("last")
        .to(Position::Last)
        .or(nth.labelled("a position"))
        .delimited_by(mark("["), symbol("]"));
    group((mark("/"), mark("/").or_not(), mark("@").or_not(), labels, position.or_not()))
        .map_with(|(_, deep, attribute, pattern, position), extra| Step {
            is_deep: deep.is_some(),
            is_attribute: attribute.is_some(),
            pattern,
            position,
            span: extra.span(),
        })
        .boxed()
}

/// A word in any script, perhaps after a prefix such as `dc:`.
fn bare_label<'t, 'a: 't>(text: &'a str) -> Production<'t, 'a, Pattern<'a>> {
    let is_piece = |token: Token<'_>| match token {
        Token::Stray(letter) => letter.chars().all(char::is_alphanumeric),
        _ => matches!(token, Token::Word(_)),
    };
    let piece = token_where(text, move |token, [is_apart, _]| is_piece(token) && !is_apart);
    let colon =
        token_where(text, |token, spaces| token == Token::Symbol(":") && spaces == [false; 2]);
    let pieces = piece.clone().then(colon.or_not().then(piece).repeated()).boxed();
    written(text, pieces)
        .map_with(|text, extra| match text {
            "_" => Pattern::Any,
            _ => Pattern::Word(Name { text, span: extra.span() }),
        })
        .boxed()
}
