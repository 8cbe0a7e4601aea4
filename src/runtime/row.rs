//! Rows. A plan knows the arity of each relation, so a row need not.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use differential_dataflow::ExchangeData;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::model::Value;

pub(super) trait Row: ExchangeData + Hash + Default {
    fn build(arity: usize, cell: impl FnMut(usize) -> Value) -> Self;

    /// At least as many as the arity.
    fn cells(&self) -> &[Value];

    fn of(cells: &[Value]) -> Self {
        Self::build(cells.len(), |column| cells[column])
    }

    fn pick(&self, columns: &[usize]) -> Self {
        Self::build(columns.len(), |column| self.cells()[columns[column]])
    }

    /// The first `arity` cells, and one more.
    fn with(&self, arity: usize, last: Value) -> Self {
        Self::build(arity + 1, |column| if column < arity { self.cells()[column] } else { last })
    }
}

/// For plans that never need more than [`Narrow::WIDTH`] columns, as most do not.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Narrow([Value; Narrow::WIDTH]);

impl Narrow {
    pub(super) const WIDTH: usize = 4;

    #[inline]
    fn bits(&self) -> u128 {
        self.0.iter().rev().fold(0, |bits, cell| bits << 32 | u128::from(cell.0))
    }
}

impl Row for Narrow {
    #[inline]
    fn build(arity: usize, mut cell: impl FnMut(usize) -> Value) -> Self {
        Self(std::array::from_fn(|column| if column < arity { cell(column) } else { Value(0) }))
    }

    #[inline]
    fn cells(&self) -> &[Value] {
        &self.0
    }
}

impl Ord for Narrow {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.bits().cmp(&other.bits())
    }
}

impl PartialOrd for Narrow {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Narrow {
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u128(self.bits());
    }
}

/// Allocates only past six columns.
pub(super) type Wide = SmallVec<[Value; 6]>;

impl Row for Wide {
    #[inline]
    fn build(arity: usize, cell: impl FnMut(usize) -> Value) -> Self {
        (0..arity).map(cell).collect()
    }

    #[inline]
    fn cells(&self) -> &[Value] {
        self
    }
}
