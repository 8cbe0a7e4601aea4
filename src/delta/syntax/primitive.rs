//! The small parsers that the grammar is made of. None of them holds an expression.

use chumsky::error::LabelError;
use chumsky::input::{InputRef, MappedInput};
use chumsky::prelude::*;

use super::ast::{Expr, Kind, Name, Pattern, Repetition};
use super::lexer::{RESERVED, Spanned, Token};
use crate::model::{Comparison, Quoted, Span, decoded, is_decimal};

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

/// Any token that `accepts` takes, given whether white space comes before it and after it.
pub(super) fn token_where<'t, 'a: 't>(
    text: &'a str,
    accepts: impl Fn(Token<'a>, [bool; 2]) -> bool + 't,
) -> Production<'t, 'a, Token<'a>> {
    any()
        .map_with(|token: Token<'a>, extra| (token, extra.span()))
        .filter(move |&(token, span): &(_, Span)| {
            let spaces = [
                text[..span.start].ends_with(char::is_whitespace),
                text[span.end..].starts_with(char::is_whitespace),
            ];
            accepts(token, spaces)
        })
        .map(|(token, _)| token)
        .boxed()
}

/// The text of what `pieces` reads.
pub(super) fn written<'t, 'a: 't, T: 't>(
    text: &'a str,
    pieces: Production<'t, 'a, T>,
) -> Production<'t, 'a, &'a str> {
    pieces
        .map_with(move |_, extra| {
            let span: Span = extra.span();
            &text[span.into_range()]
        })
        .boxed()
}

/// Identifiers may be digits and `.` ends a quantifier, so the lexer leaves a number in pieces.
/// What turns out to be no number fails at its start, where the mistake in `.a` or `1+x` is seen.
pub(super) fn number_literal<'t, 'a: 't>(text: &'a str) -> Production<'t, 'a, &'a str> {
    let is_numeric =
        |token: Token<'_>| token.text().bytes().all(|byte| b"0123456789eE+-.".contains(&byte));
    custom(move |input: &mut InputRef<'t, '_, Tokens<'t, 'a>, extra::Err<Failure<'t, 'a>>>| {
        let (start, mut read) = (input.save(), None::<Span>);
        loop {
            let before = input.save();
            let is_piece = input.next().is_some_and(is_numeric);
            let span: Span = input.span_since(before.cursor());
            if !is_piece || read.is_some_and(|read| read.end != span.start) {
                input.rewind(before);
                break;
            }
            read = Some((read.map_or(span.start, |read| read.start)..span.end).into());
        }
        read.map(|span| &text[span.into_range()]).filter(|text| is_decimal(text)).ok_or_else(|| {
            input.rewind(start.clone());
            input.next();
            nothing_expected(input.span_since(start.cursor()))
        })
    })
    .boxed()
}

/// A failure that adds nothing to the message of another at its place.
pub(super) fn nothing_expected<'t, 'a: 't>(span: Span) -> Failure<'t, 'a> {
    <Failure<'t, 'a> as LabelError<'t, Tokens<'t, 'a>, &str>>::expected_found([], None, span)
}

/// The regular expression of a path. No keyword has a meaning in it, so all are labels.
pub(crate) fn pattern<'t, 'a: 't>() -> Production<'t, 'a, Pattern<'a>> {
    recursive(|pattern| {
        let bare = select! { Token::Word(text) => text }.map_with(|text, extra| match text {
            "_" => Pattern::Any,
            _ => Pattern::Word(Name { text, span: extra.span() }),
        });
        let step = choice((bare, quoted_step(), parenthesised(pattern.boxed())))
            .labelled("a path of labels")
            .foldl(repetition().repeated(), repeat)
            .boxed();
        let sequence = joined(step, symbol("/"), |steps, _| Pattern::Sequence(steps));
        joined(sequence, symbol("|"), |choices, _| Pattern::Choice(choices))
    })
    .boxed()
}

pub(super) fn quoted_step<'t, 'a: 't>() -> Production<'t, 'a, Pattern<'a>> {
    quoted_label().map_with(|label, extra| Pattern::Label(label.text, extra.span())).boxed()
}

pub(super) fn repetition<'t, 'a: 't>() -> Production<'t, 'a, Repetition> {
    choice((
        symbol("*").to(Repetition::Star),
        symbol("+").to(Repetition::Plus),
        symbol("?").to(Repetition::Optional),
    ))
    .boxed()
}

/// Two repetitions in a row are one, so a run of them adds no depth.
pub(super) fn repeat(pattern: Pattern<'_>, outer: Repetition) -> Pattern<'_> {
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
