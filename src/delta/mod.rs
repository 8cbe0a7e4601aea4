//! The front end of Δ: `syntax` parses a text, `check` types it, and `lower` turns it into rules.

pub(crate) mod check;
mod lower;
pub(crate) mod syntax;

pub(crate) use self::lower::{
    AnswerOutputs, CellForm, CellOutput, Check, CheckKind, ColumnOutputs, DEFAULT_MAX_QUERY_SIZE,
    LowerOptions, QueryProgram, Reach, TableOutputs, TooLarge, compile_queries,
};
