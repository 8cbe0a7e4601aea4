//! What is to be read, and how much of it.

use crate::model::Location;
use crate::store::Limits;
use crate::store::chunk::{FileIndex, Stretch};
use crate::store::error::Fault;
use crate::store::projection::Projection;

#[derive(Clone, Copy)]
pub(in crate::store::read) struct Input<'a> {
    pub(in crate::store::read) text: &'a str,
    /// What its links start from.
    pub(in crate::store::read) base: &'a Location,
    pub(in crate::store::read) limits: &'a Limits,
    pub(in crate::store::read) extent: Extent<'a>,
    /// A hash of what else its reading depends on, such as its format.
    pub(in crate::store::read) setup: u64,
    /// The usual size of a chunk, if chunks are to be read again.
    pub(in crate::store::read) chunk_bytes: Option<usize>,
    /// Refuses the characters that the format cannot hold.
    pub(in crate::store::read) check: fn(&str) -> Result<(), Fault>,
    /// For a reader whose sets form a tree.
    pub(in crate::store::read) projection: Option<&'a Projection>,
    pub(in crate::store::read) has_occurrences: bool,
    /// Whether each vertex of a graph holds its own name. Such a graph is not cut.
    pub(in crate::store::read) has_identity: bool,
}

/// Only the faults of an uncut reading are sure to be the file's first, and rightly placed.
#[derive(Clone, Copy)]
pub(in crate::store::read) enum Extent<'a> {
    /// All the text, in one chunk.
    Uncut,
    Whole,
    /// A change of the version that has this index.
    Stretch(&'a FileIndex, &'a Stretch),
}

impl<'a> Input<'a> {
    pub(in crate::store::read) fn new(
        text: &'a str,
        base: &'a Location,
        limits: &'a Limits,
    ) -> Self {
        let (setup, chunk_bytes, projection, has_occurrences, has_identity) = Default::default();
        let (extent, check) = (Extent::Uncut, |_: &str| Ok(()));
        Self {
            text,
            base,
            limits,
            extent,
            setup,
            chunk_bytes,
            check,
            projection,
            has_occurrences,
            has_identity,
        }
    }

    pub(in crate::store::read) fn reaches_end(&self) -> bool {
        !matches!(self.extent, Extent::Stretch(_, stretch) if stretch.bytes.end < self.text.len())
    }

    /// The index of the version before, if only a stretch is read.
    pub(in crate::store::read) fn former(&self) -> Option<&'a FileIndex> {
        if let Extent::Stretch(index, _) = self.extent { Some(index) } else { None }
    }
}
