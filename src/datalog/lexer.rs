//! Splits the text of rules into tokens.

use std::fmt;

use logos::Logos;

use crate::model::{Span, show_token};

/// Each token holds its text as written, quotes included.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\u{feff}]+")]
#[logos(skip(r"//[^\r\n]*", allow_greedy = true))]
pub(super) enum Token<'a> {
    #[regex(r"[a-z][A-Za-z0-9_]*")]
    Relation(&'a str),
    /// Also `_`.
    #[regex(r"[A-Z_][A-Za-z0-9_]*")]
    Variable(&'a str),
    #[regex(r#""([^"\\\r\n]|\\[^\r\n])*""#)]
    Label(&'a str),
    #[regex(r"[(),.!=<>]|:-|!=|<=|>=")]
    Symbol(&'a str),
    /// No rule has one, but it gets advice of its own.
    #[regex(r"[0-9]+")]
    Number(&'a str),
    /// A word with a dot before it.
    Directive(&'a str),
    /// A character that starts no token, or a quote that is never closed.
    Stray(&'a str),
}

pub(super) type Spanned<'a> = (Token<'a>, Span);

/// Other dialects have the last two. They are known only to be refused by name.
const DIRECTIVES: [&str; 3] = ["output", "decl", "input"];

pub(super) fn tokens(text: &str) -> Vec<Spanned<'_>> {
    let mut tokens: Vec<Spanned<'_>> = Vec::new();
    let mut lexer = Token::lexer(text);
    while let Some(token) = lexer.next() {
        let span = lexer.span();
        match (token, tokens.last_mut()) {
            // In `p(X).output(X) :- …`, the dot ends a clause.
            (Ok(Token::Relation(word)), Some(dot))
                if *dot == (Token::Symbol("."), (span.start - 1..span.start).into())
                    && DIRECTIVES.contains(&word)
                    && !lexer.remainder().starts_with('(') =>
            {
                let span = span.start - 1..span.end;
                *dot = (Token::Directive(&text[span.clone()]), span.into());
            }
            (token, _) => tokens.push((token.unwrap_or(Token::Stray(lexer.slice())), span.into())),
        }
    }
    tokens
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Relation(text)
        | Self::Variable(text)
        | Self::Label(text)
        | Self::Symbol(text)
        | Self::Number(text)
        | Self::Directive(text)
        | Self::Stray(text)) = self;
        show_token(text, out)
    }
}
