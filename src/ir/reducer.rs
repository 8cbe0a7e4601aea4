//! What can be made of a group of rows, and how rows are put in order.

use serde::{Deserialize, Serialize};

use crate::model::Numeric;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Reducer {
    /// Of the numbers in the last column. It gives the group's columns, and one more.
    Sum,
    /// Likewise.
    Average,
    /// Likewise, of typed numbers.
    Total(Numeric),
    /// Likewise, as a float.
    Mean(Numeric),
    /// Each row, and after it how many come before it in this order.
    Rank(Vec<SortKey>),
    /// In the place of a sum, a key for the list of the last column's cells in this order. That of one cell is
    /// the cell.
    List(Vec<SortKey>),
    /// The first rows, whole. Their cells settle a tie.
    Top { keys: Vec<SortKey>, limit: usize },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct SortKey {
    pub(crate) column: usize,
    pub(crate) collation: Collation,
    /// What has no value comes last all the same.
    pub(crate) is_descending: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Collation {
    /// As the cells' bits.
    Raw,
    /// By code point.
    Text,
    /// Numbers by size, and then other texts.
    Value,
    /// Typed numbers by size.
    Cells(Numeric),
}
