//! What the parsers of both query languages share.

use std::fmt;
use std::fmt::Display;

use chumsky::error::{Rich, RichPattern};
use chumsky::input::Emitter;

use super::passwords::hide_passwords;
use super::quoted::unquote;
use super::{Quoted, Span};

pub(crate) const INVALID_ESCAPE: &str =
    r#"invalid escape: the escapes are \' \" \\ \n \t \* and \u{…}"#;

/// The text of a quoted token. An invalid escape is reported, and does not stop the parser.
pub(crate) fn decoded<T>(token: &str, span: Span, emitter: &mut Emitter<Rich<'_, T>>) -> Quoted {
    unquote(token).unwrap_or_else(|bytes| {
        let span = (span.start + bytes.start..span.start + bytes.end).into();
        emitter.emit(Rich::custom(span, INVALID_ESCAPE));
        Quoted::default()
    })
}

/// Writes a token as a message quotes it.
pub(crate) fn show_token(text: &str, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    const LONGEST: usize = 40;
    let text = hide_passwords(text);
    let shown: String = text.chars().take_while(|c| !c.is_control()).take(LONGEST).collect();
    let cut = if shown.len() < text.len() { "…" } else { "" };
    write!(out, "`{shown}{cut}`")
}

pub(crate) fn expectations(failure: &Rich<'_, impl Display>) -> Vec<String> {
    let mut expected = Vec::new();
    for pattern in failure.expected() {
        let text = match pattern {
            RichPattern::Token(token) => token.to_string(),
            RichPattern::Label(label) => label.to_string(),
            _ => continue,
        };
        if !expected.contains(&text) {
            expected.push(text);
        }
    }
    expected
}

/// `a, b or c`.
pub(crate) fn either(choices: &[String]) -> String {
    match choices.split_last() {
        None => "something else".to_owned(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
    }
}
