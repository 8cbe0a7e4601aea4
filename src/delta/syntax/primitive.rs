//! The small parsers that the grammar is made of. None of them holds an expression.

use chumsky::input::MappedInput;
use chumsky::prelude::*;

use super::ast::{Expr, Kind, Name, Pattern, Repetition};
use super::lexer::{RESERVED, Spanned, Token};
use crate::model::{Comparison, Quoted, Span, decoded};

pub(super) type Tokens<'t, 'a> = MappedInput<'t, Token<'a>, Span, &'t [Spanned<'a>]>;
pub(super) type Failure<'t, 'a> = Rich<'t, Token<'a>>;
/// Every rule is boxed, which keeps types short and builds quick.
pub(super) type Production<'t, 'a, T> =
    Boxed<'t, 't, Tokens<'t, 'a>, T, extra::Err<Failure<'t, 'a>>>;

pub(super) fn word<'t, 'a: 't>(text: &'static str) -> Production<'t, 'a, ()> {
    just(Token::Word(text)).ignored().boxed()
}

pub(super) fn symbol<'t, 'a: 't>(text: &'static str) -> Production<'t, 'a, ()> {
    just(Token::Symbol(text)).ignored().boxed()
}

/// Any spelling of one keyword. Messages name only the first.
pub(super) fn spelt<'t, 'a: 't>(spellings: &'static [&'static str]) -> Production<'t, 'a, ()> {
    any()
        .filter(|token: &Token<'a>| spellings.contains(&token.text()))
        .ignored()
        .labelled_with(|| format!("`{}`", spellings[0]))
        .boxed()
}

pub(super) fn parenthesised<'t, 'a: 't, T: 't>(
    inner: Production<'t, 'a, T>,
) -> Production<'t, 'a, T> {
    inner.delimited_by(symbol("("), symbol(")")).boxed()
}

pub(super) fn braced<'t, 'a: 't, T: 't>(inner: Production<'t, 'a, T>) -> Production<'t, 'a, T> {
    inner.delimited_by(symbol("{"), symbol("}")).boxed()
}

pub(super) fn list<'t, 'a: 't, T: 't>(
    item: Production<'t, 'a, T>,
    least: usize,
) -> Production<'t, 'a, Vec<T>> {
    item.separated_by(symbol(",")).at_least(least).collect().boxed()
}

/// Items between separators: the item itself when there is one, else what `join` makes of them.
pub(super) fn joined<'t, 'a: 't, T: 't>(
    item: Production<'t, 'a, T>,
    separator: Production<'t, 'a, ()>,
    join: fn(Vec<T>, Span) -> T,
) -> Production<'t, 'a, T> {
    item.separated_by(separator)
        .at_least(1)
        .collect::<Vec<T>>()
        .map_with(move |items, extra| match <[T; 1]>::try_from(items) {
            Ok([only]) => only,
            Err(items) => join(items, extra.span()),
        })
        .boxed()
}

pub(super) fn placed<'t, 'a: 't>(
    kind: Production<'t, 'a, Kind<'a>>,
) -> Production<'t, 'a, Expr<'a>> {
    kind.map_with(|kind, extra| Expr::new(kind, extra.span())).boxed()
}

pub(super) fn name<'t, 'a: 't>() -> Production<'t, 'a, Name<'a>> {
    select! { Token::Word(text) if !RESERVED.contains(&text) => text }
        .map_with(|text, extra| Name { text, span: extra.span() })
        .labelled("a name")
        .boxed()
}

pub(super) fn identifier<'t, 'a: 't>() -> Production<'t, 'a, Expr<'a>> {
    name().map(|name| Expr::new(Kind::Identifier(name.text), name.span)).boxed()
}

pub(super) fn set_name<'t, 'a: 't>() -> Production<'t, 'a, Name<'a>> {
    select! { Token::SetName(text) => text }
        .map_with(|text, extra| Name { text, span: extra.span() })
        .boxed()
}

pub(super) fn quoted_label<'t, 'a: 't>() -> Production<'t, 'a, Quoted> {
    quoted(select! { Token::Label(text) => text }.labelled("a quoted label").boxed())
}

pub(super) fn atom<'t, 'a: 't>() -> Production<'t, 'a, Quoted> {
    quoted(select! { Token::Atom(text) => text }.boxed())
}

fn quoted<'t, 'a: 't>(token: Production<'t, 'a, &'a str>) -> Production<'t, 'a, Quoted> {
    token.validate(|text, extra, emitter| decoded(text, extra.span(), emitter)).boxed()
}

pub(crate) fn label<'t, 'a: 't>() -> Production<'t, 'a, Expr<'a>> {
    placed(quoted_label().map(Kind::Label).boxed()).or(identifier()).labelled("a label").boxed()
}

/// A comparison other than `=`.
pub(super) fn ordering<'t, 'a: 't>() -> Production<'t, 'a, Comparison> {
    select! {
        Token::Symbol("<") => Comparison::Less,
        Token::Symbol("<=") => Comparison::LessOrEqual,
        Token::Symbol(">") => Comparison::Greater,
        Token::Symbol(">=") => Comparison::GreaterOrEqual,
    }
    .labelled("a comparison")
    .boxed()
}

/// Identifiers may be digits and `.` ends a quantifier, so the lexer leaves a number in pieces.
pub(super) fn number_literal<'t, 'a: 't>() -> Production<'t, 'a, String> {
    let numeric = |text: &str| text.bytes().all(|byte| b"0123456789eE+-.".contains(&byte));
    any()
        .map_with(|token: Token<'a>, extra| (token.text(), extra.span()))
        .filter(move |(text, _)| numeric(text))
        .labelled("a number")
        .repeated()
        .at_least(1)
        .collect::<Vec<(&str, Span)>>()
        .validate(|pieces, extra, emitter| {
            let text: String = pieces.iter().map(|(text, _)| *text).collect();
            let unbroken = pieces.windows(2).all(|pair| pair[0].1.end == pair[1].1.start);
            if !unbroken || text.parse::<f64>().is_err() {
                emitter.emit(Rich::custom(extra.span(), "this is not a decimal number"));
            }
            text
        })
        .boxed()
}

/// The regular expression of a path. No keyword has a meaning in it, so all are labels.
pub(crate) fn pattern<'t, 'a: 't>() -> Production<'t, 'a, Pattern<'a>> {
    recursive(|pattern| {
        let bare = select! { Token::Word(text) => text }.map_with(|text, extra| match text {
            "_" => Pattern::Any,
            _ => Pattern::Word(Name { text, span: extra.span() }),
        });
        let quoted =
            quoted_label().map_with(|label, extra| Pattern::Label(label.text, extra.span()));
        let repetition = choice((
            symbol("*").to(Repetition::Star),
            symbol("+").to(Repetition::Plus),
            symbol("?").to(Repetition::Optional),
        ));
        let step = choice((bare, quoted, parenthesised(pattern.boxed())))
            .labelled("a path of labels")
            .foldl(repetition.repeated(), repeat)
            .boxed();
        let sequence = joined(step, symbol("/"), |steps, _| Pattern::Sequence(steps));
        joined(sequence, symbol("|"), |choices, _| Pattern::Choice(choices))
    })
    .boxed()
}

/// Two repetitions in a row are one, so a run of them adds no depth.
fn repeat(pattern: Pattern<'_>, outer: Repetition) -> Pattern<'_> {
    match pattern {
        Pattern::Repeat(body, inner) if inner == outer => Pattern::Repeat(body, inner),
        Pattern::Repeat(body, _) => Pattern::Repeat(body, Repetition::Star),
        _ => Pattern::Repeat(Box::new(pattern), outer),
    }
}

/// Passes over a bracketed group with an error in it, so that later errors are found too.
pub(super) fn skip_group<'t, 'a: 't>() -> Production<'t, 'a, ()> {
    recursive(|group| {
        let plain = none_of(["(", ")", "{", "}"].map(Token::Symbol)).ignored();
        let contents = plain.or(group).repeated().boxed();
        parenthesised(contents.clone()).or(braced(contents))
    })
    .boxed()
}
