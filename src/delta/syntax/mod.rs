//! Δ text to syntax trees, and the errors that point back into the text.

pub(crate) mod ast;
mod expression;
mod lexer;
mod mistake;
mod parser;
mod primitive;
pub(crate) mod unfinished;

pub(crate) use self::lexer::is_identifier;
pub(crate) use self::parser::{parse_commands, parse_library};
