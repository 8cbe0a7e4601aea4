//! 32-bit ids. The top two bits give the kind, so a column of any kind is one [`Value`].

use serde::{Deserialize, Serialize};

const KIND_SHIFT: u32 = 30;
const PAYLOAD: u32 = (1 << KIND_SHIFT) - 1;
const ATOM: u32 = 1 << KIND_SHIFT;
const STORED: u32 = 2 << KIND_SHIFT;
const BUILT: u32 = 3 << KIND_SHIFT;
const NUMERAL: u32 = 1 << (KIND_SHIFT - 1);
const PRIVATE: u32 = NUMERAL >> 1;

/// A label. Equal texts have equal ids; the order of ids is not the order of texts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Label(u32);

impl Label {
    /// Bounds both the number of interned labels and the numerals.
    pub(crate) const LIMIT: u32 = NUMERAL;

    /// Bounds the interned labels, and the stored sets that can have a private label.
    pub(crate) const TEXT_LIMIT: u32 = PRIVATE;

    /// The first in the order of ids, for the start of a range.
    pub(crate) const LEAST: Self = Self(0);

    /// For what is written without a label. Being a numeral, it is the same in every table.
    pub(crate) const UNWRITTEN: Self = Self(NUMERAL);
    /// The numeral.
    pub(crate) const ONE: Self = Self(NUMERAL | 1);

    pub(super) fn interned(slot: u32) -> Self {
        debug_assert!(slot < Self::LIMIT);
        Self(slot)
    }

    /// The label that spells `number` in decimal. It needs no table, so workers can make it.
    pub(crate) fn numeral(number: u32) -> Option<Self> {
        (number < Self::LIMIT).then_some(Self(NUMERAL | number))
    }

    pub(crate) fn as_numeral(self) -> Option<u32> {
        (self.0 & NUMERAL != 0).then_some(self.0 & !NUMERAL)
    }

    /// A label that belongs to one stored set. It has no text, so no data and no query holds it.
    pub(crate) fn private_to(set: SetId) -> Self {
        Self(PRIVATE | set.0 & (PRIVATE - 1))
    }

    /// The set whose private label this is.
    pub(crate) fn owner(self) -> Option<SetId> {
        (self.0 & (NUMERAL | PRIVATE) == PRIVATE).then(|| SetId::stored(self.0 & !PRIVATE))
    }

    /// The id as a number; dense from 0 for labels that are not numerals.
    pub(crate) fn bits(self) -> u32 {
        self.0
    }
}

/// The identity of a set. Sets with different ids may still be equal, that is, bisimilar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SetId(u32);

impl SetId {
    /// Bounds the number of stored sets, and of built ones.
    pub(crate) const LIMIT: u32 = PAYLOAD;

    /// Sorts before every other id.
    pub(crate) const LEAST: Self = Self(ATOM);

    /// Every anonymous `{}`. It takes stored slot 0.
    pub(crate) const EMPTY: Self = Self(STORED);

    /// Every anonymous `{label:{}}` of the data.
    pub(crate) fn atom(label: Label) -> Self {
        Self(ATOM | label.0)
    }

    /// A set of the data; the store hands out the slots.
    pub(crate) fn stored(slot: u32) -> Self {
        debug_assert!(slot < Self::LIMIT);
        Self(STORED | slot)
    }

    /// A set that a query builds; the dataflow hands out the slots.
    pub(crate) fn built(slot: u32) -> Self {
        debug_assert!(slot < Self::LIMIT);
        Self(BUILT | slot)
    }

    pub(crate) fn as_atom(self) -> Option<Label> {
        (self.0 & !PAYLOAD == ATOM).then_some(Label(self.0 & PAYLOAD))
    }

    pub(crate) fn as_stored(self) -> Option<u32> {
        (self.0 & !PAYLOAD == STORED).then_some(self.0 & PAYLOAD)
    }

    pub(crate) fn as_built(self) -> Option<u32> {
        (self.0 & !PAYLOAD == BUILT).then_some(self.0 & PAYLOAD)
    }
}

/// `label:member` is an element of `set`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Edge {
    pub(crate) set: SetId,
    pub(crate) label: Label,
    pub(crate) member: SetId,
}

impl Edge {
    pub(crate) fn of_row(row: &[Value]) -> Option<Self> {
        Some(Self { set: row[0].as_set()?, label: row[1].as_label()?, member: row[2].as_set()? })
    }
}

/// One cell of a relation: a label, a set or a class.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub(crate) struct Value(pub(crate) u32);

impl Value {
    /// Neither a label nor a set.
    pub(crate) const NONE: Self = Self(u32::MAX);

    pub(crate) fn as_label(self) -> Option<Label> {
        (self.0 <= PAYLOAD).then_some(Label(self.0))
    }

    pub(crate) fn as_set(self) -> Option<SetId> {
        (self.0 > PAYLOAD && self != Self::NONE).then_some(SetId(self.0))
    }
}

impl From<Label> for Value {
    fn from(label: Label) -> Self {
        Self(label.0)
    }
}

impl From<SetId> for Value {
    fn from(set: SetId) -> Self {
        Self(set.0)
    }
}
