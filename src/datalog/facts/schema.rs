//! What the cells of a column mean.

use smallvec::SmallVec;

use crate::ir::Collation;
use crate::model::{Labels, Numeric, Value, record_cells};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ColumnType {
    /// A label or a set. The untyped dialect has no other.
    Symbol,
    Numeric(Numeric),
    /// An index into the [`Schema`]. Each cell is a label, or [`Value::NONE`] for `nil`.
    Compound(usize),
}

impl ColumnType {
    /// Numbers by size, and symbols as they first appear. Soufflé meets rows in this order.
    pub(crate) fn collation(self) -> Collation {
        if let Self::Numeric(numeric) = self { Collation::Cells(numeric) } else { Collation::Raw }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Column {
    pub(crate) name: String,
    pub(crate) of_type: ColumnType,
}

/// The records and algebraic types of a program.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Schema(pub(crate) Vec<Compound>);

#[derive(Debug, PartialEq)]
pub(crate) struct Compound {
    pub(crate) name: String,
    /// A record has one branch, and may be `nil`.
    pub(crate) is_record: bool,
    pub(crate) branches: Vec<Branch>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Branch {
    pub(crate) name: String,
    pub(crate) fields: Vec<ColumnType>,
}

pub(super) type Fields = SmallVec<[(Value, ColumnType); 4]>;

impl Schema {
    pub(crate) fn name(&self, of_type: ColumnType) -> &str {
        match of_type {
            ColumnType::Symbol => "symbol",
            ColumnType::Numeric(numeric) => numeric.name(),
            ColumnType::Compound(index) => &self.0[index].name,
        }
    }

    /// The branch and the fields of a value of the compound type `index`, unless it is `nil`.
    pub(super) fn open(
        &self,
        value: Value,
        index: usize,
        labels: &Labels,
    ) -> Option<(&Branch, Fields)> {
        labels.with_text(value.as_label()?, |text| {
            let mut cells = record_cells(text);
            let branch = self.0[index].branches.get(cells.next()?.0 as usize)?;
            Some((branch, cells.zip(branch.fields.iter().copied()).collect()))
        })
    }

    /// Visits each symbol and record of a row, at any depth.
    pub(crate) fn each_label(
        &self,
        row: &[Value],
        columns: &[Column],
        labels: &Labels,
        mut visit: impl FnMut(Value),
    ) {
        let mut pending: Fields =
            row.iter().copied().zip(columns.iter().map(|it| it.of_type)).collect();
        while let Some((value, of_type)) = pending.pop() {
            match of_type {
                ColumnType::Numeric(_) => continue,
                ColumnType::Symbol => {}
                ColumnType::Compound(index) => {
                    pending.extend(
                        self.open(value, index, labels).into_iter().flat_map(|(_, fields)| fields),
                    );
                }
            }
            visit(value);
        }
    }
}
