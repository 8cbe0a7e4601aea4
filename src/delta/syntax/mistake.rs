//! Words a parser's failure for a person, and guesses what was meant.

use chumsky::error::RichReason;

use super::lexer::{RESERVED, Spanned, Token};
use super::primitive::Failure;
use crate::model::{Diagnostic, Source, Span, either, expectations, nearest};

/// Tokens that could extend what is already whole. They are rarely what is missing.
const CONTINUATIONS: &[&str] = &[
    "`and`",
    "`or`",
    "`implies`",
    "`iff`",
    "`<=`",
    "`U`",
    "`=`",
    "`:`",
    "`*`",
    "`+`",
    "`?`",
    "`/`",
    "`|`",
    "`.`",
    "`(`",
    "a comparison",
    "a path of labels",
];

pub(super) fn explain(
    failure: &Failure<'_, '_>,
    tokens: &[Spanned<'_>],
    source: &Source,
) -> Diagnostic {
    if let RichReason::Custom(message) = failure.reason() {
        return Diagnostic::new(source, *failure.span(), message);
    }
    let at = tokens.partition_point(|(_, span)| span.start < failure.span().start);
    let (before, rest) = tokens.split_at(at);
    let end = before.last().map_or(0, |(_, span)| span.end);
    let (found, span) =
        rest.first().map_or((None, (end..end).into()), |&(t, span)| (Some(t), span));

    let expected = expectations(failure);
    let message = match found {
        Some(Token::Stray(text)) if text.starts_with(['\'', '"']) => {
            "this quote is never closed".to_owned()
        }
        Some(Token::Stray(text)) => format!("unexpected character `{}`", text.escape_debug()),
        Some(token) => format!("expected {}, found {token}", alternatives(&expected)),
        None => format!("expected {}, but the text ends", alternatives(&expected)),
    };
    Diagnostic::new(source, span, message).with_help(advice(before, found, &expected, source))
}

fn alternatives(expected: &[String]) -> String {
    let mut shown = expected.to_vec();
    shown.retain(|text| !CONTINUATIONS.contains(&text.as_str()));
    either(if shown.is_empty() { expected } else { &shown })
}

fn advice(
    before: &[Spanned<'_>],
    found: Option<Token<'_>>,
    expected: &[String],
    source: &Source,
) -> Option<String> {
    let expects = |text: &str| expected.iter().any(|expected| expected == text);
    let previous = before.last().map(|&(token, _)| token);
    if let Some(span) = quote_over_lines(before) {
        let line = source.position(span.start).line;
        return Some(format!("the quote on line {line} runs past its line; is it closed?"));
    }
    if let Some(keyword) = misspelt_keyword(previous, found, expected) {
        return Some(format!("did you mean `{keyword}`?"));
    }
    let advice = match (previous, found?) {
        (_, Token::Stray(text)) if text.starts_with(['\'', '"']) => return None,
        (_, Token::Stray("!")) => "negation is written `not`, as in `not x = y`",
        (_, Token::Stray("#")) | (_, Token::Symbol("/")) => {
            "a set name starts with `./`, `../`, `file://`, `http://` or `https://`"
        }
        (_, Token::Stray(_)) => "labels are quoted with ' and atoms with \"; both hold any text",
        (_, Token::Word(word)) if word.starts_with("--") => "a comment needs a space after `--`",
        (_, Token::Word(word))
            if RESERVED.contains(&word) && (expects("a name") || expects("a label")) =>
        {
            return Some(format!("`{word}` is a keyword, so it cannot be a name"));
        }
        (_, Token::Word("U" | "union")) => "a union of several sets needs parentheses: `(a U b)`",
        (Some(_), Token::Word("set" | "boolean" | "label" | "library")) if expects("`;`") => {
            "a `;` ends each command, and a `,` separates declarations"
        }
        (None, _) if expects("`library`") => "a query starts with `set query` or `boolean query`",
        (Some(Token::Word("count" | "number")), Token::Symbol("(")) => {
            "a numeric comparison starts with `count(…)` or `number(…)`"
        }
        (Some(Token::Word(name)), Token::Symbol("(")) if !RESERVED.contains(&name) => {
            return Some(format!("to use a query, write `call {name}(…)`"));
        }
        _ if expects("a number") => "to compare a count as a set, put it on the right of `=`",
        (_, Token::Atom(_)) if expects("a label") => "a label takes single quotes",
        _ => return None,
    };
    Some(advice.to_owned())
}

/// A lost quote pairs up with the next one, and the error shows only after that.
fn quote_over_lines(before: &[Spanned<'_>]) -> Option<Span> {
    let &(token, span) = before.last()?;
    token.text().contains(['\n', '\r']).then_some(span)
}

/// A misspelt keyword that starts an expression reads as a name, so the next token fails.
fn misspelt_keyword<'e>(
    previous: Option<Token<'_>>,
    found: Option<Token<'_>>,
    expected: &'e [String],
) -> Option<&'e str> {
    let unreserved = |token| match token {
        Some(Token::Word(word)) if !RESERVED.contains(&word) => Some(word),
        _ => None,
    };
    let keywords = expected.iter().filter_map(|text| text.strip_prefix('`')?.strip_suffix('`'));
    unreserved(found).and_then(|word| nearest(word, keywords)).or_else(|| {
        let starters =
            RESERVED.iter().copied().chain(["constant", "query", "count", "number", "path"]);
        nearest(unreserved(previous)?, starters)
    })
}
