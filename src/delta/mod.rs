//! The front end of Δ: `syntax` parses a text, `check` types it, and `lower` turns it into rules.

pub(crate) mod check;
mod lower;
pub(crate) mod syntax;

pub(crate) use self::lower::{
    AnswerOutputs, DEFAULT_MAX_QUERY_SIZE, LowerOptions, QueryProgram, Reach, TooLarge,
    compile_queries,
};
