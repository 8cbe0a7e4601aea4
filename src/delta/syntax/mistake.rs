//! Words a parser's failure for a person, and guesses what was meant.

use chumsky::error::RichReason;

use super::hints::{Mend, Progress, Site, gap, misplaced_separator, translation};
use super::lexer::{RESERVED, Spanned, Token};
use super::primitive::Failure;
use crate::model::{Diagnostic, LabelText, Source, Span, either, expectations, nearest, write_for};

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
    "`!=`",
    "`<-`",
];

/// Without `progress`, no guess is made that takes a pass over the whole statement.
pub(super) fn explain(
    failure: &Failure<'_, '_>,
    tokens: &[Spanned<'_>],
    source: &Source,
    progress: Option<&Progress<'_>>,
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
    let site = Site { tokens, at, expected: &expected };
    let misspelt = misspelt_keyword(before.last().map(|&(token, _)| token), found, &expected);
    let progress = progress.filter(|_| quote_over_lines(before).is_none());
    let mend = progress.and_then(|progress| {
        translation(&site)
            .or_else(|| misplaced_separator(&site, progress).filter(|_| misspelt.is_none()))
    });
    if let Some(Mend { span, message, help }) = mend {
        return Diagnostic::new(source, span, message).with_help(help);
    }
    let message = match found {
        Some(Token::Stray(text)) if text.starts_with(['\'', '"']) => {
            "this quote is never closed".to_owned()
        }
        Some(Token::Stray(text)) => format!("unexpected character `{}`", text.escape_debug()),
        Some(token) => format!("expected {}, found {token}", alternatives(&expected)),
        None => format!("expected {}, but the text ends", alternatives(&expected)),
    };
    let help = match (quote_over_lines(before), misspelt) {
        (Some(quote), _) => {
            let line = source.position(quote.start).line;
            Some(format!("the quote on line {line} runs past its line; is it closed?"))
        }
        (None, Some(keyword)) => Some(format!("did you mean `{keyword}`?")),
        (None, None) => gap(&site).or_else(|| advice(found?, &expected)),
    };
    Diagnostic::new(source, span, message).with_help(help)
}

fn alternatives(expected: &[String]) -> String {
    let mut shown = expected.to_vec();
    shown.retain(|text| !CONTINUATIONS.contains(&text.as_str()));
    either(if shown.is_empty() { expected } else { &shown })
}

fn advice(found: Token<'_>, expected: &[String]) -> Option<String> {
    let expects = |text: &str| expected.iter().any(|expected| expected == text);
    let advice = match found {
        Token::Stray(text) if text.starts_with(['\'', '"']) => return None,
        Token::Stray("#") if expects("`;`") => "a comment starts with `--` and a space",
        Token::Stray("#") => {
            "a set name starts with `./`, `../`, `file://`, `http://` or `https://`"
        }
        Token::Stray(_) => "labels are quoted with ' and atoms with \"; both hold any text",
        Token::Word(word) if word.starts_with("--") => "a comment needs a space after `--`",
        Token::Word(word)
            if RESERVED.contains(&word) && (expects("a name") || expects("a label")) =>
        {
            return Some(format!("`{word}` is a keyword, so it cannot be a name"));
        }
        Token::Word("U" | "union") => "a union of several sets needs parentheses: `(a U b)`",
        _ if expects("`library`") => "a query starts with `select`, `set query` or `boolean query`",
        Token::Atom(text) if expects("a label") => {
            let label = LabelText(&text[1..text.len() - 1]).to_string();
            return Some(format!("a label takes single quotes: {}", write_for(&label, text)));
        }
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
            RESERVED.iter().copied().chain(["constant", "query", "select", "distinct", "path"]);
        // Any short name is close to some keyword.
        nearest(unreserved(previous).filter(|word| word.len() > 3)?, starters)
    })
}
