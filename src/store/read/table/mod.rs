//! CSV, TSV and aligned tables. The dialect is settled first, and the rows are then read by it.

mod candidate;
mod cell;
mod delimiter;
mod dialect;
mod header;
mod layout;
mod notes;
mod oddities;
mod plain_text;
mod quotes;
mod reading;
mod rows;
mod sample;
mod syntax;

pub(super) use self::cell::{Kind, is_digits};
pub(super) use self::plain_text::{is_column_name, table_delimiter};
pub(super) use self::reading::read;
pub(super) use self::rows::{excerpt, next_line, skip_lines};
pub(super) use self::syntax::{Delimiter, Syntax, flag, given, spell};
