//! One result: how the outputs of a program change it, and its whole value.

use std::io::{self, Write};

use crate::delta::AnswerOutputs;
use crate::model::{Edge, SetId, Value};
use crate::runtime::Rows;
use crate::store::{Layout, OutputFormat};

/// How one result has changed. `None` is no change, and a new boolean starts out false.
pub(crate) enum Update {
    Boolean(Option<bool>),
    Set { root: Option<SetId>, added: Vec<Edge>, removed: Vec<Edge> },
}

/// What an epoch did to one query.
pub(crate) struct Outcome {
    /// The index that the query had in the epoch before. A new query's update is its whole result.
    pub(crate) previous: Option<usize>,
    pub(crate) update: Update,
}

impl Update {
    pub(crate) fn of(answer: AnswerOutputs, outputs: &[Rows]) -> Self {
        match answer {
            AnswerOutputs::Boolean(holds) => {
                Self::Boolean(outputs[holds].iter().next().map(|(_, is_added)| is_added))
            }
            AnswerOutputs::Set { root, edges } => {
                let edge = |row: &[Value]| {
                    Some(Edge {
                        set: row[0].as_set()?,
                        label: row[1].as_label()?,
                        member: row[2].as_set()?,
                    })
                };
                let [added, removed] = [true, false]
                    .map(|added| outputs[edges].only(added).filter_map(edge).collect());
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
}

impl ResultValue {
    /// `number` is that of its query, counted from 1.
    pub(crate) fn write(
        &self,
        out: &mut impl Write,
        format: OutputFormat,
        number: usize,
    ) -> io::Result<()> {
        match self {
            &Self::Boolean(value) => format.write_boolean(out, number, value),
            Self::Set(layout) => format.write_layout(out, Some(number), layout),
        }
    }
}
