//! Joins and antijoins, by each strategy.

use std::sync::{Arc, OnceLock};

use differential_dataflow::operators::arrange::{Arranged, TraceAgent};
use differential_dataflow::trace::implementations::ValSpine;

use super::once;
use super::once::Match;
use crate::ir::Index;
use crate::model::Value;
use crate::runtime::budget::Meter;
use crate::runtime::constants::RowMapper;
use crate::runtime::row::Row;
use crate::runtime::strategy::Side;
use crate::runtime::table::EdgeTable;
use crate::runtime::timestamp::{Collection, Diff, Timestamp};

pub(crate) type Arrangement<'scope, T, R> = Arranged<'scope, TraceAgent<ValSpine<R, R, T, Diff>>>;

pub(crate) fn keyed<'scope, T: Timestamp, R: Row>(
    rows: Collection<'scope, T, R>,
    index: &Index,
) -> Collection<'scope, T, (R, R)> {
    let Index { key, rest, .. } = index.clone();
    rows.map(move |row| (row.pick(&key), row.pick(&rest)))
}

/// Makes the row of a match, from the key and the two rests side by side.
pub(crate) struct Combiner {
    arities: [usize; 3],
    cells: Vec<Value>,
    mapper: RowMapper,
    meter: Meter,
}

impl Combiner {
    pub(crate) fn new(left: &Index, right: &Index, mapper: RowMapper, meter: Meter) -> Self {
        let arities = [left.key.len(), left.rest.len(), right.rest.len()];
        Self { arities, cells: vec![Value::NONE; arities.iter().sum()], mapper, meter }
    }

    #[inline]
    pub(super) fn is_stopped(&self) -> bool {
        self.meter.is_stopped()
    }

    /// `theirs` is the rest of the row on `side`, and `ours` of the other.
    #[inline]
    pub(super) fn combine<R: Row>(
        &mut self,
        key: &R,
        ours: &R,
        theirs: &R,
        side: Side,
    ) -> Option<R> {
        let pieces = if side == Side::Right { [key, ours, theirs] } else { [key, theirs, ours] };
        let mut cells = self.cells.iter_mut();
        for (piece, arity) in pieces.into_iter().zip(self.arities) {
            piece.cells()[..arity].iter().zip(&mut cells).for_each(|(value, cell)| *cell = *value);
        }
        self.mapper.apply(&self.cells).inspect(|_| self.meter.count_row())
    }

    /// `fixed` is the input on `side`.
    pub(crate) fn once<'scope, T: Timestamp, R: Row>(
        mut self,
        streamed: Collection<'scope, T, (R, R)>,
        fixed: Collection<'scope, T, (R, R)>,
        side: Side,
        may_swap: bool,
    ) -> Collection<'scope, T, R> {
        once::probe(
            streamed,
            fixed,
            may_swap,
            move |Match { key, rest, others, is_swapped }, rows| {
                if self.is_stopped() {
                    return;
                }
                rows.extend(others.iter().filter_map(|other| match is_swapped {
                    true => self.combine(key, other, rest, side),
                    false => self.combine(key, rest, other, side),
                }));
            },
        )
    }

    pub(crate) fn in_table<'scope, T: Timestamp, R: Row>(
        mut self,
        rows: Collection<'scope, T, R>,
        index: Index,
        lookup: Lookup,
    ) -> Collection<'scope, T, R> {
        let Lookup { table, label, index: edges, side } = lookup;
        let in_key = |column: usize| edges.key.iter().position(|key| *key == column);
        // A fixed label has no column.
        let [set_at, label_at, member_at] = match label {
            Some(_) => [in_key(0), None, in_key(1)],
            None => [in_key(0), in_key(1), in_key(2)],
        };
        let rest: Vec<_> =
            edges.rest.iter().map(|column| column + usize::from(label.is_some())).collect();
        once::expand(rows, move |row, rows| {
            if self.is_stopped() {
                return;
            }
            let (key, ours) = (row.pick(&index.key), row.pick(&index.rest));
            let cell = |at: Option<usize>| at.map(|at| key.cells()[at]);
            let Some(set) = cell(set_at).and_then(Value::as_set) else { return };
            let (label, member) =
                (label.or(cell(label_at)).map(Value::as_label), cell(member_at).map(Value::as_set));
            // Datalog can put a set where a label belongs, and that matches nothing.
            if label == Some(None) || member == Some(None) {
                return;
            }
            let table = table.get().expect("rows flow only once the data is there");
            table.with_edges(set, label.flatten(), member.flatten(), |edge| {
                let cells = [edge.set.into(), edge.label.into(), edge.member.into()];
                rows.extend(self.combine(
                    &key,
                    &ours,
                    &R::build(rest.len(), |at| cells[rest[at]]),
                    side,
                ));
            });
        })
    }
}

/// The side of a join that is an index of stored edges by their set.
pub(crate) struct Lookup {
    pub(crate) table: Arc<OnceLock<EdgeTable>>,
    pub(crate) label: Option<Value>,
    pub(crate) index: Index,
    pub(crate) side: Side,
}

pub(crate) fn antijoin_once<'scope, T: Timestamp, R: Row>(
    rows: Collection<'scope, T, (R, R)>,
    unwanted: Collection<'scope, T, (R, R)>,
    mut combiner: Combiner,
) -> Collection<'scope, T, R> {
    once::probe(rows, unwanted, false, move |Match { key, rest, others, .. }, rows| {
        if others.is_empty() {
            rows.extend(combiner.combine(key, rest, &R::default(), Side::Right));
        }
    })
}
