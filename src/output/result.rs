//! One result: how the outputs of a program change it, and its whole value.

use std::io::{self, Write};

use super::table::TableUpdate;
use super::{Style, TableValue};
use crate::delta::AnswerOutputs;
use crate::model::{Edge, SetId};
use crate::runtime::Rows;
use crate::store::Layout;

/// How one result has changed. `None` is no change, and a new boolean starts out false.
pub(crate) enum Update {
    Boolean(Option<bool>),
    Set { root: Option<SetId>, added: Vec<Edge>, removed: Vec<Edge> },
    Table(TableUpdate),
}

/// What an epoch did to one query.
pub(crate) struct Outcome {
    /// The index that the query had in the epoch before. A new query's update is its whole result.
    pub(crate) previous: Option<usize>,
    pub(crate) update: Update,
}

impl Update {
    pub(crate) fn of(answer: &AnswerOutputs, outputs: &mut [Rows]) -> Self {
        match *answer {
            AnswerOutputs::Table(ref table) => Self::Table(TableUpdate::take_from(outputs, table)),
            AnswerOutputs::Boolean(holds) => {
                Self::Boolean(outputs[holds].iter().next().map(|(_, is_added)| is_added))
            }
            AnswerOutputs::Set { root, edges } => {
                let [added, removed] = [true, false]
                    .map(|added| outputs[edges].only(added).filter_map(Edge::of_row).collect());
                Self::Set {
                    root: outputs[root].only(true).find_map(|row| row[0].as_set()),
                    added,
                    removed,
                }
            }
        }
    }
}

/// A result that no longer depends on the database.
pub(crate) enum ResultValue {
    Boolean(bool),
    Set(Layout),
    Table(TableValue),
}

impl ResultValue {
    /// `number` is that of its query, counted from 1.
    pub(crate) fn write(
        &self,
        out: &mut impl Write,
        style: Style,
        number: usize,
    ) -> io::Result<()> {
        let format = style.format;
        match self {
            Self::Table(table) => table.write(out, style, number),
            &Self::Boolean(value) => format.write_boolean(out, number, value),
            Self::Set(layout) => format.write_layout(out, Some(number), layout),
        }
    }
}
