//! One file's sets on flat arrays, in terms that mean nothing outside that file.

use std::ops::Range;

use super::Version;
use super::error::FilePosition;
use super::occurrence::LiteralType;
use super::occurrence::Record;
use crate::model::{Label, LabelTable, Location, Texts};

/// What every reader produces, and the store consumes.
#[derive(Default)]
pub(crate) struct Document {
    pub(super) labels: LabelTable,
    /// The simple names, numbered as `named` is.
    pub(super) names: Texts,
    pub(super) named: Vec<Span>,
    /// The numbers of the names, in the order of their equations.
    pub(super) order: Vec<u32>,
    /// The anonymous sets. Each is a member of one set, and comes after its own members.
    pub(super) nested: Vec<Span>,
    pub(super) elements: Vec<(Label, Member)>,
    pub(super) document_set: DocumentSet,
    /// Only for queries that see occurrences.
    pub(super) records: Option<Vec<Record<Member>>>,
    pub(super) literal_types: Vec<LiteralType<String>>,
    pub(super) links: Vec<Link>,
    pub(super) linked_files: Vec<Location>,
    pub(super) warnings: Vec<(FilePosition, String)>,
    /// How it was read, as settings of `--read`.
    pub(super) reading: String,
    pub(super) bytes: u64,
    pub(super) version: Option<Version>,
    pub(super) side_versions: Vec<(Location, Version)>,
}

/// What a file's name stands for without a `#`.
#[derive(Clone, Copy, Default)]
pub(super) enum DocumentSet {
    /// The named sets, each labelled with its name.
    #[default]
    Equations,
    /// The elements of the named sets, each as a pair of names.
    Edges,
    /// A set that the file spells out.
    Given(Span),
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
    pub(super) position: FilePosition,
}

/// A [`MemberKind`] in 32 bits.
#[derive(Clone, Copy, PartialEq, Eq)]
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
