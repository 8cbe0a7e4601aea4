//! Splits a text into tokens.

use std::fmt;

use logos::Logos;

use crate::model::{Span, show_token};

/// Words that are never names. The other keywords count only where their form stands.
#[rustfmt::skip]
pub(super) const RESERVED: &[&str] = &[
    "and", "or", "not", "implies", "iff", "forall", "exists", "true", "false", "in", "where",
    "if", "then", "else", "fi", "let", "endlet", "call", "collect", "separate", "recursion",
    "decorate", "U", "union", "TC", "tc", "transitiveclosure",
];

/// Each token holds its text as written, quotes included.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\u{feff}]+")]
pub(super) enum Token<'a> {
    /// An identifier, a keyword or part of a number.
    #[regex(r"[A-Za-z0-9_\-]+")]
    Word(&'a str),
    #[regex(r"[(){}\[\],;:.|*+?/%@=<>]|!=|<=|>=|=>|<=>|<-")]
    Symbol(&'a str),
    #[regex(r"'([^'\\]|\\(.|\n))*'")]
    Label(&'a str),
    #[regex(r#""([^"\\]|\\(.|\n))*""#)]
    Atom(&'a str),
    #[regex(r"((https?|file):/|\.\.?)/[^\s,;(){}>]*")]
    SetName(&'a str),
    /// A character that starts no token, or a quote that is never closed.
    Stray(&'a str),
}

pub(super) type Spanned<'a> = (Token<'a>, Span);

pub(super) fn tokens(text: &str) -> Vec<Spanned<'_>> {
    let mut tokens = Vec::new();
    let mut lexer = Token::lexer(text);
    while let Some(token) = lexer.next() {
        let rest = lexer.remainder();
        match token {
            // Only white space tells a comment from an identifier that starts with dashes.
            Ok(Token::Word("--")) if rest.chars().next().is_none_or(char::is_whitespace) => {
                lexer.bump(rest.find(['\n', '\r']).unwrap_or(rest.len()));
            }
            Ok(token) => tokens.push((token, lexer.span().into())),
            Err(()) => tokens.push((Token::Stray(lexer.slice()), lexer.span().into())),
        }
    }
    tokens
}

/// Whether `text` can be declared as a name.
pub(crate) fn is_identifier(text: &str) -> bool {
    matches!(tokens(text)[..], [(Token::Word(word), _)] if word == text && !RESERVED.contains(&word))
}

impl<'a> Token<'a> {
    pub(super) fn text(self) -> &'a str {
        let (Self::Word(text)
        | Self::Symbol(text)
        | Self::Label(text)
        | Self::Atom(text)
        | Self::SetName(text)
        | Self::Stray(text)) = self;
        text
    }
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        show_token(self.text(), out)
    }
}

/// The tokens of `text` with one space between them, so that two pieces compare as they read.
pub(crate) fn evenly_spaced(text: &str) -> String {
    tokens(text).into_iter().map(|(token, _)| token.text()).collect::<Vec<_>>().join(" ")
}
