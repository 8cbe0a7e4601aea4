//! Δ text to syntax trees, and the errors that point back into the text.

pub(crate) mod ast;
mod expression;
mod formula;
mod hints;
mod lexer;
mod mistake;
mod parser;
mod primitive;
mod select;
mod steps;
pub(crate) mod unfinished;

pub(crate) use self::hints::null_test;
pub(crate) use self::lexer::{evenly_spaced, is_identifier};
pub(crate) use self::parser::{Opening, parse_commands, parse_library};
