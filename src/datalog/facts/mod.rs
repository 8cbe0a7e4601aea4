//! Typed rows as text, in Soufflé's forms.

mod file;
mod reader;
mod schema;
mod spell;

pub(crate) use self::file::FactFile;
pub(crate) use self::reader::{BadFact, FactReader};
pub(super) use self::schema::{Branch, Compound};
pub(crate) use self::schema::{Column, ColumnType, Schema};
pub(crate) use self::spell::Quoting;
