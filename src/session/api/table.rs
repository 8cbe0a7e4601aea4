//! The results of `select`.

use std::borrow::Cow;
use std::fmt;

use crate::output::{TableCell, TableRow, TableValue};

/// The table within an [`Answer`](super::Answer).
///
/// ```
/// use hyperdelta::{Options, Session};
///
/// let folder = tempfile::tempdir()?;
/// std::fs::write(folder.path().join("sales.csv"), "item,price\ntea,2.5\nrye,4\ntea,1\n")?;
///
/// let mut session = Session::open(Options::new().directory(&folder).set("Sales", "sales.csv"))?;
/// let queries = session.compile("select r/item, sum(r/price) from r in Sales/row group by item")?;
/// let answers = session.run(&queries)?;
/// let table = answers[0].as_table().unwrap();
/// assert_eq!(table.columns(), ["item", "sum(r/price)"]);
/// let rows: Vec<_> = table.rows().map(|row| Vec::from_iter(row.texts())).collect();
/// assert_eq!(rows, [["tea", "3.5"], ["rye", "4"]]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Table<'a>(pub(super) &'a TableValue);

/// One row of a table. It displays as a JSON array, which keeps the types and the lists.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Row<'a>(pub(super) &'a TableRow);

impl<'a> Table<'a> {
    /// The names of the columns.
    pub fn columns(self) -> &'a [String] {
        &self.0.columns
    }

    /// The rows, in their order.
    pub fn rows(self) -> impl ExactSizeIterator<Item = Row<'a>> {
        self.0.rows.iter().map(Row)
    }
}

impl<'a> Row<'a> {
    /// The text of each cell. It is empty without a value, and JSON for a list or anything nested.
    pub fn texts(self) -> impl ExactSizeIterator<Item = Cow<'a, str>> {
        self.0.iter().map(TableCell::text)
    }
}

impl fmt::Display for Row<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "[{}]", self.0.iter().map(TableCell::to_json).collect::<Vec<_>>().join(","))
    }
}

impl fmt::Debug for Row<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
