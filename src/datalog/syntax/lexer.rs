//! Splits the text of rules into tokens.

use std::fmt;

use logos::{FilterResult, Lexer, Logos};

use crate::model::show_token;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// Without declarations. Its values are labels and sets.
    Untyped,
    /// Soufflé's.
    Typed,
}

/// Each token holds its text as written, quotes included.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[[\s\u{feff}]--[\r\n]]+|\\[ \t]*(\r\n|\r|\n)")]
#[logos(skip(r"//[^\r\n]*", allow_greedy = true))]
pub(super) enum Token<'a> {
    #[regex(r"[A-Za-z_?][A-Za-z0-9_?]*")]
    Word(&'a str),
    #[regex(r#""([^"\\\r\n]|\\[^\r\n])*""#)]
    Text(&'a str),
    #[regex(r"([0-9]+|0x[0-9a-fA-F]+|0b[01]+)u?|[0-9]+(\.[0-9]+)?[eE][-+]?[0-9]+")]
    #[regex(r"[0-9]+\.[0-9]+(\.[0-9]+\.[0-9]+)?")]
    Number(&'a str),
    #[regex(r"[-+*/%^(),.!=<>;:|&~$@#{}\[\]]|:-|<:|!=|<=|>=|==|&&|\|\||<<|>>|##|\.\.\.")]
    Symbol(&'a str),
    #[regex(r"[\r\n]+")]
    LineEnd,
    /// A word with a dot before it.
    Directive(&'a str),
    /// A character that starts no token, or a quote or comment that is never closed.
    #[token("/*", skip_comment)]
    Stray(&'a str),
}

fn skip_comment<'a>(lexer: &mut Lexer<'a, Token<'a>>) -> FilterResult<&'a str, ()> {
    let Some(length) = lexer.remainder().find("*/") else {
        lexer.bump(lexer.remainder().len());
        return FilterResult::Emit("/*");
    };
    lexer.bump(length + 2);
    FilterResult::Skip
}

/// Where a token is written, or the use of the macro that made it.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    /// Among the files of the program.
    pub(super) file: u32,
    pub(super) start: usize,
    pub(super) end: usize,
    /// The number of that macro.
    pub(super) within: Option<u32>,
}

#[derive(Clone, Copy)]
pub(super) struct Lexeme<'a> {
    pub(super) token: Token<'a>,
    pub(super) origin: Origin,
    /// Whether a blank or a comment stands before it.
    pub(super) is_spaced: bool,
}

/// The first are those of both dialects.
const DIRECTIVES: [&str; 17] = [
    "output",
    "decl",
    "input",
    "comp",
    "printsize",
    "limitsize",
    "type",
    "symbol_type",
    "number_type",
    "init",
    "override",
    "plan",
    "pragma",
    "functor",
    "lattice",
    "include",
    "once",
];

pub(super) fn lex(text: &str, file: u32, dialect: Dialect) -> Vec<Lexeme<'_>> {
    let directives = &DIRECTIVES[..if dialect == Dialect::Typed { DIRECTIVES.len() } else { 4 }];
    let (mut lexemes, mut lexer) = (Vec::<Lexeme>::new(), Token::lexer(text));
    while let Some(token) = lexer.next() {
        let (start, end) = (lexer.span().start, lexer.span().end);
        let is_spaced = lexemes.last().is_none_or(|last| last.origin.end < start);
        match (token, lexemes.last_mut()) {
            // In `p(X).output(X) :- …`, the dot ends a clause.
            (Ok(Token::Word(word)), Some(dot))
                if dot.token == Token::Symbol(".")
                    && !is_spaced
                    && directives.contains(&word)
                    && !lexer.remainder().starts_with('(') =>
            {
                (dot.token, dot.origin.end) = (Token::Directive(&text[start - 1..end]), end);
            }
            (token, _) => lexemes.push(Lexeme {
                token: token.unwrap_or(Token::Stray(lexer.slice())),
                origin: Origin { file, start, end, within: None },
                is_spaced,
            }),
        }
    }
    lexemes
}

impl Dialect {
    /// `lexemes` are those of a text read as untyped.
    pub(super) fn of(lexemes: &[Lexeme]) -> Self {
        let is_typed = |(at, lexeme): (usize, &Lexeme)| match lexeme.token {
            Token::Directive(".decl" | ".comp") => true,
            Token::Word("include") if at > 0 => match lexemes[at - 1].token {
                Token::Symbol(".") => {
                    matches!(lexemes.get(at + 1).map(|it| it.token), Some(Token::Text(_)))
                }
                before => before == Token::Symbol("#"),
            },
            _ => false,
        };
        if lexemes.iter().enumerate().any(is_typed) { Self::Typed } else { Self::Untyped }
    }
}

impl<'a> Token<'a> {
    pub(super) fn text(self) -> &'a str {
        match self {
            Self::Word(text)
            | Self::Text(text)
            | Self::Number(text)
            | Self::Symbol(text)
            | Self::Directive(text)
            | Self::Stray(text) => text,
            Self::LineEnd => "\n",
        }
    }
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        show_token(self.text(), out)
    }
}

/// The text of a quoted token of the typed dialect. A backslash that escapes nothing stays, as
/// patterns need.
pub(super) fn unescape(quoted: &str) -> String {
    let (mut text, mut characters) = (String::new(), quoted[1..quoted.len() - 1].chars());
    while let Some(character) = characters.next() {
        let escaped = if character == '\\' { characters.next() } else { None };
        match escaped.map(|letter| (letter, "abfnrtv\"'\\".find(letter))) {
            None => text.push(character),
            Some((_, Some(at))) => text.push(char::from(b"\x07\x08\x0c\n\r\t\x0b\"'\\"[at])),
            Some((letter, None)) => text.extend([character, letter]),
        }
    }
    text
}
