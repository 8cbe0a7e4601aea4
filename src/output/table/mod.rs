//! Tables: kept current from the outputs of a program, and written in each format.

mod cells;
mod formats;
mod rows;
mod view;

pub(crate) use self::formats::write_line;
pub(crate) use self::rows::{TableCell, TableRow, TableValue, write_json_columns, write_json_rows};
pub(crate) use self::view::{RowDifference, TableUpdate, TableView};
