//! Which relations of a program hold the answer to a query.

use std::sync::Arc;

use crate::delta::check::tree::{Quotation, ValueKind};
use crate::ir::SortKey;

/// Which edges of a set result are reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Those of the sets that the query builds, reachable from the root or not.
    Built,
    /// Those reachable from the root without opening a named set.
    Unnamed,
    /// All that are reachable from the root.
    All,
}

/// Indexes into the program's outputs.
#[derive(Clone, Debug)]
pub(crate) enum AnswerOutputs {
    /// Has a row when the formula holds.
    Boolean(usize),
    /// One row `(Set)`, and rows `(Set, Label, Member)`.
    Set {
        root: usize,
        edges: usize,
    },
    Table(Arc<TableOutputs>),
}

/// Each of its rows starts with the `identity` cells that tell the table's rows apart.
#[derive(Debug)]
pub(crate) struct TableOutputs {
    pub(crate) rows: usize,
    pub(crate) identity: usize,
    pub(crate) order: Vec<SortKey>,
    pub(crate) columns: Vec<ColumnOutputs>,
    /// Those of the built sets in its cells, if there can be any.
    pub(crate) edges: Option<usize>,
}

#[derive(Debug)]
pub(crate) struct ColumnOutputs {
    pub(crate) name: String,
    /// Of the values within one cell.
    pub(crate) order: Vec<SortKey>,
    pub(crate) outputs: Vec<CellOutput>,
}

/// Has a row for each value in each cell. What is to be shown starts at column `first`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CellOutput {
    pub(crate) output: usize,
    pub(crate) first: usize,
    pub(crate) form: CellForm,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum CellForm {
    /// `(Label)`.
    Text(ValueKind),
    /// `(File, Order, Version)`.
    Occurrence,
    /// `(File, Order, Version, Label, Set)`: an occurrence, or else a text, or else a set.
    Any,
}

/// Something amiss that `output` has a row for, unless the other output has one too. The row is
/// `(File, Order, Example)`, or empty.
#[derive(Clone, Debug)]
pub(crate) struct Check {
    pub(crate) kind: CheckKind,
    pub(crate) quotation: Quotation,
    pub(crate) output: usize,
    pub(crate) unless: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum CheckKind {
    /// A function has failed. This and the next are errors, and the others warnings.
    Undefined,
    SeveralValues,
    NoNumber,
    /// An aggregate of one row never meets more than one value.
    NeverSeveral,
    /// `count` of a stored set passes over repeats.
    Repeats,
    /// `number` of a set meets one that is no atom, for its attributes.
    Attributes,
    /// A deep step matches elements, and attributes of the same name that link to them.
    AlsoLinks,
}

impl TableOutputs {
    pub(crate) fn column_names(&self) -> Vec<String> {
        self.columns.iter().map(|it| it.name.clone()).collect()
    }
}

impl AnswerOutputs {
    /// The outputs whose rows make up the size of the answer.
    pub(crate) fn bulk(&self) -> Vec<usize> {
        match self {
            Self::Boolean(_) => Vec::new(),
            Self::Set { edges, .. } => vec![*edges],
            Self::Table(table) => table
                .columns
                .iter()
                .flat_map(|it| &it.outputs)
                .map(|it| it.output)
                .chain(table.edges)
                .chain([table.rows])
                .collect(),
        }
    }
}
