//! Δ text to syntax trees, and the errors that point back into the text.

pub(crate) mod ast;
mod diagnostic;
mod expression;
mod lexer;
mod mistake;
mod parser;
mod primitive;
mod quoted;
mod source;
pub(crate) mod unfinished;

pub(crate) use diagnostic::{Diagnostic, Diagnostics, nearest};
pub(crate) use lexer::{is_identifier, show_token};
pub(crate) use mistake::{either, expectations};
pub(crate) use parser::{parse_commands, parse_library};
pub(crate) use primitive::decoded;
pub(crate) use source::{Source, Span};
