//! From the text of a `.dl` file to its statements. One grammar serves both dialects.

pub(super) mod ast;
mod conditional;
mod formulas;
mod grammar;
mod lexer;
mod macros;
mod mistakes;
mod options;
mod parser;
mod preprocessor;
mod statements;
mod terms;

pub(super) use self::grammar::unsupported;
pub(super) use self::lexer::Dialect;
pub(super) use self::mistakes::Mistakes;
pub(crate) use self::options::{CheckOptions, ReadInclude};
pub(super) use self::parser::{Parsed, parse};
