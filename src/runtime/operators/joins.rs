//! Joins and antijoins, by each strategy.

use super::once;
use super::once::Match;
use crate::ir::Index;
use crate::model::Value;
use crate::runtime::budget::Meter;
use crate::runtime::constants::RowMapper;
use crate::runtime::row::Row;
use crate::runtime::strategy::Side;
use crate::runtime::timestamp::{Collection, Timestamp};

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

    /// Of the key, and of the rest of the row on `side`.
    pub(super) fn arities(&self, side: Side) -> [usize; 2] {
        [self.arities[0], self.arities[if side == Side::Left { 1 } else { 2 }]]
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
        self.combine_cells(key.cells(), ours.cells(), theirs.cells(), side)
    }

    #[inline]
    pub(super) fn combine_cells<R: Row>(
        &mut self,
        key: &[Value],
        ours: &[Value],
        theirs: &[Value],
        side: Side,
    ) -> Option<R> {
        let pieces = if side == Side::Right { [key, ours, theirs] } else { [key, theirs, ours] };
        let mut cells = self.cells.iter_mut();
        for (piece, arity) in pieces.into_iter().zip(self.arities) {
            piece[..arity].iter().zip(&mut cells).for_each(|(value, cell)| *cell = *value);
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
