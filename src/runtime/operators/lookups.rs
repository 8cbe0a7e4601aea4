//! Joins and antijoins of one epoch that look rows up in the table of stored edges.

use std::sync::{Arc, OnceLock};

use super::joins::Combiner;
use super::once;
use crate::ir::{Index, Input, Operator};
use crate::model::Value;
use crate::runtime::constants::Constants;
use crate::runtime::row::Row;
use crate::runtime::strategy::Side;
use crate::runtime::table::EdgeTable;
use crate::runtime::timestamp::{Collection, Timestamp};

/// An index of a plan, for which the table stands.
pub(crate) struct Lookup {
    table: Arc<OnceLock<EdgeTable>>,
    source: Source,
}

enum Source {
    Sets(Input),
    Edges {
        /// For an edge's set, label and member.
        givens: [Given; 3],
        /// Which of those three make the rest of a row.
        rest: Vec<usize>,
    },
}

#[derive(Clone, Copy)]
enum Given {
    Fixed(Value),
    InKey(usize),
    Open,
}

impl Lookup {
    /// `index` is of the rows of `operator`.
    pub(crate) fn new(
        table: Arc<OnceLock<EdgeTable>>,
        (index, operator): (&Index, &Operator),
        constants: &Constants,
    ) -> Self {
        let fixed = match operator {
            Operator::Input(input) => return Self { table, source: Source::Sets(*input) },
            Operator::Edges { set, label } => [set, label, &None],
            _ => unreachable!("the table holds only edges and inputs"),
        };
        // What is fixed has no column.
        let columns: Vec<_> = (0..3).filter(|&field| fixed[field].is_none()).collect();
        let givens = std::array::from_fn(|field| match fixed[field] {
            Some(constant) => Given::Fixed(constants.value(constant)),
            None => (index.key.iter().position(|&column| columns[column] == field))
                .map_or(Given::Open, Given::InKey),
        });
        let rest = index.rest.iter().map(|&column| columns[column]).collect();
        Self { table, source: Source::Edges { givens, rest } }
    }

    /// Gives the rest of each row that has `key`.
    #[inline]
    fn each_match<R: Row>(&self, key: &R, mut visit: impl FnMut(R)) {
        let table = self.table.get().expect("rows flow only once the data is there");
        let (givens, rest) = match &self.source {
            Source::Edges { givens, rest } => (givens, rest),
            Source::Sets(input) => {
                if key.cells()[0].as_set().is_some_and(|set| table.is_in(*input, set)) {
                    visit(R::default());
                }
                return;
            }
        };
        let cell = |given: Given| match given {
            Given::Fixed(value) => Some(value),
            Given::InKey(at) => Some(key.cells()[at]),
            Given::Open => None,
        };
        let Some(set) = cell(givens[0]).and_then(Value::as_set) else { return };
        let (label, member) =
            (cell(givens[1]).map(Value::as_label), cell(givens[2]).map(Value::as_set));
        // Datalog can put a set where a label belongs, and that matches nothing.
        if label == Some(None) || member == Some(None) {
            return;
        }
        table.with_edges(set, label.flatten(), member.flatten(), |edge| {
            let cells = [edge.set.into(), edge.label.into(), edge.member.into()];
            visit(R::build(rest.len(), |at| cells[rest[at]]));
        });
    }

    /// The table stands on `side`, and `index` of `rows` on the other.
    pub(crate) fn join<'scope, T: Timestamp, R: Row>(
        self,
        side: Side,
        (rows, index): (Collection<'scope, T, R>, Index),
        mut combiner: Combiner,
    ) -> Collection<'scope, T, R> {
        once::expand(rows, move |row, rows| {
            if combiner.is_stopped() {
                return;
            }
            let (key, ours) = (row.pick(&index.key), row.pick(&index.rest));
            self.each_match(&key, |rest| rows.extend(combiner.combine(&key, &ours, &rest, side)));
        })
    }

    /// The `rows` whose key in `index` the table lacks, key first.
    pub(crate) fn antijoin<'scope, T: Timestamp, R: Row>(
        self,
        (rows, index): (Collection<'scope, T, R>, Index),
        mut combiner: Combiner,
    ) -> Collection<'scope, T, R> {
        once::expand(rows, move |row, rows| {
            let (key, mut is_held) = (row.pick(&index.key), false);
            self.each_match(&key, |_| is_held = true);
            if !is_held {
                let rest = row.pick(&index.rest);
                rows.extend(combiner.combine(&key, &rest, &R::default(), Side::Right));
            }
        })
    }
}
