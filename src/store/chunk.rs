//! A file as a sequence of chunks, each of which can be read again without the others.
//!
//! A chunk ends between two records or sibling elements, at any depth. A set that is open there is
//! *spread*: its elements lie in several chunks. So are the vertices of a graph.

use std::ops::Range;

use foldhash::HashSet;
use smallvec::SmallVec;
use twox_hash::XxHash3_128;

use super::error::FilePosition;
use super::names::Names;
use super::projection::PathState;
use crate::model::SetId;

/// What a parser must know to go on from the start of a chunk.
#[derive(Clone, Default, PartialEq)]
pub(super) enum Nesting {
    /// Nothing but how many sets are open.
    #[default]
    Plain,
    Json(Vec<OpenValue>),
    Xml {
        tags: Vec<Box<str>>,
        /// Those that XML-WDB has to know.
        bindings: Vec<Binding>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Object,
    Array,
}

/// An object or an array that has begun.
#[derive(Clone, PartialEq)]
pub(super) struct OpenValue {
    pub(super) shape: Shape,
    pub(super) has_set: bool,
    /// The label of an array's values, unless they are left out.
    pub(super) label: Option<Box<str>>,
}

/// An `xmlns` that changes whether a prefix is that of XML-WDB.
#[derive(Clone, PartialEq)]
pub(super) struct Binding {
    pub(super) prefix: String,
    pub(super) is_ours: bool,
    pub(super) depth: usize,
}

/// A place where a chunk may start.
#[derive(Clone, PartialEq)]
pub(super) struct Boundary {
    pub(super) offset: usize,
    pub(super) nesting: Nesting,
}

impl Boundary {
    pub(super) fn plain(offset: usize) -> Self {
        Self { offset, nesting: Nesting::Plain }
    }
}

/// A set that is open at a boundary.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Level {
    pub(super) path: PathState,
    pub(super) is_named: bool,
}

/// All that the reading of a chunk takes from the text before it.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Context {
    pub(super) nesting: Nesting,
    /// From the document set inwards.
    pub(super) levels: SmallVec<[Level; 4]>,
    pub(super) follows_space: bool,
}

/// Tells whether some text is still that of a chunk.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Digest {
    hash: u128,
    /// The first bytes, to search for.
    start: [u8; Self::START],
}

impl Digest {
    const START: usize = 32;
    /// A parser looks at so many bytes past a boundary to see that it is one.
    const LOOKAHEAD: usize = 4;

    pub(super) fn of(text: &[u8], chunk: Range<usize>) -> Self {
        let seen = &text[chunk.start..text.len().min(chunk.end + Self::LOOKAHEAD)];
        let (mut start, known) = ([0; Self::START], chunk.len().min(Self::START));
        start[..known].copy_from_slice(&seen[..known]);
        Self { hash: XxHash3_128::oneshot(seen), start }
    }
}

#[derive(Clone, Default)]
pub(super) struct Chunk {
    pub(super) bytes: usize,
    /// Where its end would be, were it a file.
    pub(super) extent: FilePosition,
    pub(super) digest: Digest,
    pub(super) context: Context,
    /// How many of the sets that are open at its start stay so throughout.
    pub(super) floor: usize,
    /// The numbers of the names that it defines, in order. Any mention defines a vertex.
    pub(super) defined: Vec<u32>,
    pub(super) referred: Vec<u32>,
    /// Hashes of the words that it reads as text only because no name is spelt so.
    pub(super) missed: Vec<u64>,
}

impl Chunk {
    pub(super) fn first_bytes(&self) -> &[u8] {
        &self.digest.start[..self.bytes.min(Digest::START)]
    }

    pub(super) fn stands_at(&self, text: &[u8], offset: usize) -> bool {
        let range = offset..offset + self.bytes;
        text.get(range.clone()).is_some_and(|own| own.starts_with(self.first_bytes()))
            && Digest::of(text, range) == self.digest
    }
}

/// What holds for all chunks of a file.
#[derive(Clone, Default)]
pub(super) struct Premises {
    /// A hash of all that decides how they are read, such as a dialect or a DTD.
    pub(super) setup: u64,
    /// Hashes of the warnings, and of the facts that warnings rest on.
    pub(super) notes: HashSet<u64>,
    /// Bounds the bytes that entities have added.
    pub(super) expansion: u64,
}

/// What is kept of one version of a file, to read the next one by.
#[derive(Clone, Default)]
pub(super) struct FileIndex {
    pub(super) names: Names,
    pub(super) chunks: Vec<Chunk>,
    /// The ids of the sets that are open at the start of each chunk, but for those left out.
    pub(super) open_sets: Vec<SmallVec<[SetId; 4]>>,
    /// None for a file that can only be read whole.
    pub(super) premises: Option<Premises>,
}

impl FileIndex {
    /// The numbers of the names, in the order of their definitions.
    pub(super) fn definitions(&self) -> impl Iterator<Item = u32> {
        let mut is_seen = vec![false; self.names.len()];
        let all = self.chunks.iter().flat_map(|chunk| &chunk.defined).copied();
        all.filter(move |&number| !std::mem::replace(&mut is_seen[number as usize], true))
    }
}

/// A run of chunks whose text has changed.
#[derive(Clone)]
pub(super) struct Stretch {
    pub(super) chunks: Range<usize>,
    /// Of the new text.
    pub(super) bytes: Range<usize>,
}
