//! One element of a file, as it is written.

use bitflags::bitflags;
use std::ops::Range;

use crate::model::{Label, SetId, Value};

/// How an element is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Marks(u16);

bitflags! {
    impl Marks: u16 {
        const ATTRIBUTE = 1;
        /// A run of text, or one word of it.
        const TEXT = 1 << 1;
        /// White space parts its text from the text before.
        const SPACE_BEFORE = 1 << 2;
        /// Its value is all the text inside it.
        const MARKUP = 1 << 3;
        /// It has text that lies in no inner element.
        const OWN_TEXT = 1 << 4;
        /// The elements of its member are written here.
        const IN_PLACE = 1 << 5;
        /// Its member is written elsewhere.
        const LINK = 1 << 6;
        /// That is in another file.
        const FOREIGN = 1 << 7;
        /// It is no element of anything: a heading, or else a count of elements that are left out.
        const DETACHED = 1 << 8;
        const NUMBER = 1 << 9;
        const BOOLEAN = 1 << 10;
        const NULL = 1 << 11;
        const ARRAY = 1 << 12;
        const IN_ARRAY = 1 << 13;
        /// Further elements of its member may lie in other chunks.
        const SPREAD = 1 << 14;
        /// It only holds one chunk's elements of a spread set, or one run of a vertex's.
        const HEADING = Self::DETACHED.bits() | Self::SPREAD.bits();
        /// A link that counts as nesting, as from a folder to its files.
        const INCLUDED = 1 << 15;
    }
}

/// The records of a chunk lie in the order of their starts, after one for each set that is open
/// there. `M` is the form of members: a reader's, or else [`Placed`].
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Record<M = Placed> {
    pub(crate) label: Label,
    pub(crate) member: M,
    /// Its whole value, if that is one label.
    pub(crate) text: Value,
    pub(crate) parent: u32,
    /// The index past the last record inside it.
    pub(crate) end: u32,
    /// From the start of its chunk. The readers of graphs keep none.
    pub(crate) line: u32,
    pub(crate) marks: Marks,
    pub(crate) literal_type: LiteralTypeId,
}

/// What RDF says of a literal besides its text.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct LiteralType<T> {
    pub(crate) language: Option<T>,
    pub(crate) datatype: T,
}

/// A place among a file's [`LiteralType`]s. It fits into the padding of a record.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct LiteralTypeId(u16);

impl LiteralTypeId {
    pub(crate) const NONE: Self = Self(u16::MAX);

    pub(crate) fn at(index: usize) -> Option<Self> {
        index.try_into().ok().map(Self).filter(|id| *id != Self::NONE)
    }

    pub(crate) fn index(self) -> usize {
        self.0.into()
    }
}

impl<T> LiteralType<T> {
    pub(crate) fn map<U>(&self, mut change: impl FnMut(&T) -> U) -> LiteralType<U> {
        LiteralType {
            language: self.language.as_ref().map(&mut change),
            datatype: change(&self.datatype),
        }
    }
}

/// What the store adds to a record. See [`Facet`](crate::model::Facet).
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Placed {
    pub(crate) set: SetId,
    pub(crate) target: SetId,
    /// 0 until it has been given one.
    pub(crate) order: u32,
    pub(crate) version: u32,
}

impl<M> Record<M> {
    /// For how many siblings of its label it stands, if those are left out.
    pub(crate) fn omitted(&self) -> Option<u32> {
        self.text.as_label().filter(|_| self.marks == Marks::DETACHED)?.as_numeral()
    }

    /// Those that lie inside it, if it is at `index`.
    pub(super) fn inside(&self, index: usize) -> Range<usize> {
        index + 1..self.end as usize
    }
}

/// The outermost records of `range`.
pub(crate) fn child_records<M>(
    records: &[Record<M>],
    range: Range<usize>,
) -> impl Iterator<Item = usize> {
    let within = move |index: usize| (index < range.end).then_some(index);
    std::iter::successors(within(range.start), move |&index| within(records[index].end as usize))
}

/// Whether `set` is one place in the data, as atoms and `{}` are not.
pub(crate) fn is_own_set(set: SetId) -> bool {
    set.as_stored().is_some() && set != SetId::EMPTY
}
