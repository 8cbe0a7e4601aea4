//! One file's sets on flat arrays, in terms that mean nothing outside that file.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::Version;
use super::chunk::{Chunk, Premises};
use super::error::FilePosition;
use super::occurrence::{LiteralType, Record};
use super::projection::Projection;
use crate::model::{Label, LabelTable, Location, Texts};

/// What has been read of a file, and the store consumes.
pub(crate) struct Revision {
    pub(super) content: Content,
    /// What it was read by, unless all of it was kept.
    pub(super) projection: Option<Arc<Projection>>,
    /// How a whole file was read, as settings of `--read`.
    pub(super) reading: String,
    pub(super) is_folder: bool,
    /// Whether it is of a regular file, rather than of a download or a pipe.
    pub(super) is_on_disk: bool,
    pub(super) bytes: u64,
    pub(super) version: Option<Version>,
    pub(super) side_versions: Vec<(Location, Version)>,
}

pub(super) enum Content {
    Whole(Box<Document>),
    /// In the order of the file.
    Patch(Vec<Splice>),
}

/// New text in the place of some chunks.
pub(super) struct Splice {
    pub(super) replaced: Range<usize>,
    pub(super) document: Document,
}

impl Revision {
    pub(super) fn of(content: Content) -> Self {
        let (projection, reading, is_folder, is_on_disk, bytes, version, side_versions) =
            Default::default();
        Self { content, projection, reading, is_folder, is_on_disk, bytes, version, side_versions }
    }

    pub(super) fn documents(&self) -> impl Iterator<Item = &Document> {
        let (whole, splices) = match &self.content {
            Content::Whole(document) => (Some(&**document), &[][..]),
            Content::Patch(splices) => (None, &splices[..]),
        };
        whole.into_iter().chain(splices.iter().map(|splice| &splice.document))
    }
}

/// What every reader produces: the sets of a file, or of a stretch of one.
#[derive(Default)]
pub(crate) struct Document {
    pub(super) labels: LabelTable,
    /// The simple names, numbered as `named` is.
    pub(super) names: Texts,
    pub(super) named: Vec<Span>,
    /// The anonymous sets, each a member of one set. The first is the document set.
    pub(super) nested: Vec<Span>,
    pub(super) elements: Vec<(Label, Member)>,
    pub(super) document_set: DocumentSet,
    pub(super) chunks: Vec<ChunkContent>,
    /// The sets that are open at its end.
    pub(super) still_open: OpenSets,
    pub(super) literal_types: Vec<LiteralType<String>>,
    pub(super) links: Vec<Link>,
    pub(super) linked_files: Vec<Location>,
    pub(super) warnings: Vec<(FilePosition, String)>,
    /// None if its chunks cannot be read again by themselves.
    pub(super) premises: Option<Premises>,
    pub(super) is_projected: bool,
    /// What its reader has guessed, as settings of `--read`.
    pub(super) reading: String,
}

/// From the document set inwards, without those that are left out.
pub(super) type OpenSets = SmallVec<[Member; 4]>;

/// One chunk's share of a [`Document`].
#[derive(Default)]
pub(super) struct ChunkContent {
    pub(super) chunk: Chunk,
    /// At its start.
    pub(super) open: OpenSets,
    /// Its elements of spread sets, each after its set.
    pub(super) scattered: Vec<(Member, Label, Member)>,
    /// How many of the document's links it has.
    pub(super) links: usize,
    /// Only for queries that see occurrences.
    pub(super) records: Option<Vec<Record<Member>>>,
}

/// What a file's name stands for without a `#`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum DocumentSet {
    /// The named sets, each labelled with its name.
    #[default]
    Equations,
    /// The elements of the named sets, each as a pair of names.
    Edges,
    /// A set that the file spells out.
    Given,
}

/// The place of one set's elements in an array of them.
#[derive(Clone, Copy, Default)]
pub(super) struct Span {
    pub(super) start: u32,
    pub(super) end: u32,
}

impl Span {
    pub(super) fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A full set name, where it is written.
pub(super) struct Link {
    /// An index into [`Document::linked_files`].
    pub(super) file: u32,
    pub(super) simple: Option<Box<str>>,
    /// From the start of its chunk.
    pub(super) position: FilePosition,
}

/// A [`MemberKind`] in 32 bits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Member(u32);

pub(super) enum MemberKind {
    Empty,
    Atom(Label),
    Named(usize),
    Nested(usize),
    Link(usize),
}

const KIND_SHIFT: u32 = 30;
const NAMED: u32 = 1;
const NESTED: u32 = 2;
const LINK: u32 = 3;

impl Member {
    /// Bounds the indices that a member can hold.
    pub(super) const LIMIT: usize = (1 << KIND_SHIFT) - 1;
    pub(super) const EMPTY: Self = Self(u32::MAX);

    pub(super) const DOCUMENT: Self = Self(NESTED << KIND_SHIFT);

    pub(super) fn atom(label: Label) -> Self {
        Self(label.bits())
    }

    pub(super) fn named(number: u32) -> Self {
        Self(NAMED << KIND_SHIFT | number)
    }

    pub(super) fn nested(index: usize) -> Self {
        Self(NESTED << KIND_SHIFT | index as u32)
    }

    pub(super) fn link(index: usize) -> Self {
        Self(LINK << KIND_SHIFT | index as u32)
    }

    pub(super) fn kind(self) -> MemberKind {
        let index = self.0 as usize & Self::LIMIT;
        match (crate::model::Value(self.0).as_label(), self.0 >> KIND_SHIFT) {
            _ if self == Self::EMPTY => MemberKind::Empty,
            (Some(label), _) => MemberKind::Atom(label),
            (_, NAMED) => MemberKind::Named(index),
            (_, NESTED) => MemberKind::Nested(index),
            _ => MemberKind::Link(index),
        }
    }
}
