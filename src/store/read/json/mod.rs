//! JSON and JSON Lines.

mod parser;
mod reading;
mod string;
#[cfg(test)]
mod tests;

pub(super) use self::parser::is_number;
pub(super) use self::reading::{read, read_lines};
