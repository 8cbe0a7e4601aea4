//! Rows on their way into an engine or out of it.

use differential_dataflow::consolidation::consolidate;

use crate::model::Value;

/// A change of one relation: rows of one arity, each added or removed.
#[derive(Clone, Default)]
pub(crate) struct Rows {
    arity: usize,
    cells: Vec<Value>,
    is_added: Vec<bool>,
}

impl Rows {
    pub(super) fn with_capacity(arity: usize, rows: usize) -> Self {
        Self { arity, cells: Vec::with_capacity(arity * rows), is_added: Vec::with_capacity(rows) }
    }

    pub(crate) fn push(&mut self, row: &[Value], is_added: bool) {
        self.arity = row.len();
        self.cells.extend_from_slice(row);
        self.is_added.push(is_added);
    }

    /// Replaces the cells of `column` by what `change` makes of them.
    pub(crate) fn map_column(&mut self, column: usize, change: impl Fn(Value) -> Value) {
        let cells = self.cells.iter_mut().skip(column).step_by(self.arity.max(1));
        cells.for_each(|cell| *cell = change(*cell));
    }

    pub(crate) fn len(&self) -> usize {
        self.is_added.len()
    }

    pub(super) fn get(&self, index: usize) -> (&[Value], bool) {
        (&self.cells[index * self.arity..][..self.arity], self.is_added[index])
    }

    /// Each row, and whether it is added or removed.
    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = (&[Value], bool)> {
        (0..self.len()).map(|index| self.get(index))
    }

    /// The rows that are added, or those that are removed.
    pub(crate) fn only(&self, added: bool) -> impl Iterator<Item = &[Value]> {
        self.iter().filter(move |(_, is_added)| *is_added == added).map(|(row, _)| row)
    }

    /// By how many rows the relation grows.
    pub(super) fn growth(&self) -> isize {
        self.is_added.iter().map(|is_added| if *is_added { 1 } else { -1 }).sum()
    }

    pub(crate) fn append(&mut self, mut other: Self) {
        if self.len() == 0 {
            return *self = other;
        }
        self.cells.append(&mut other.cells);
        self.is_added.append(&mut other.is_added);
    }

    /// Without the rows that are both added and removed.
    pub(super) fn net(&self) -> Self {
        let signed = |(row, is_added)| (row, if is_added { 1 } else { -1 });
        let mut rows: Vec<(&[Value], i64)> = self.iter().map(signed).collect();
        consolidate(&mut rows);
        let mut net = Self::with_capacity(self.arity, rows.len());
        rows.into_iter().for_each(|(row, diff)| net.push(row, diff > 0));
        net
    }
}
