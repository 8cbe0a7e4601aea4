//! What a builder holds.

use foldhash::HashMap;

use super::input::Input;
use super::recorder::Recorder;
use crate::model::{Label, Texts};
use crate::store::chunk::Premises;
use crate::store::document::{ChunkContent, Document, DocumentSet, Member, Span};
use crate::store::error::{Fault, FilePosition};
use crate::store::occurrence::{LiteralType, LiteralTypeId};
use crate::store::projection::{PathState, Projection, StepId};

/// Elements go to the innermost open set. Offsets are into the whole text.
pub(in crate::store::read) struct Builder<'a> {
    pub(in crate::store::read) input: Input<'a>,
    pub(super) document: Document,
    /// The document set first.
    pub(super) open: Vec<OpenSet>,
    /// The elements that the open sets have in this chunk, outermost first.
    pub(super) pending: Vec<(Label, Member)>,
    pub(super) content: ChunkContent,
    pub(super) chunk_start: usize,
    /// The last offset that was given a position in this chunk, to count on from.
    pub(super) counted: (usize, FilePosition),
    pub(super) mentions: Vec<Mention>,
    /// The spellings of `document.linked_files`.
    pub(super) written_files: Texts,
    pub(super) literal_types: HashMap<LiteralType<String>, LiteralTypeId>,
    pub(super) warnings: Vec<Fault>,
    pub(super) unreported_warnings: usize,
    pub(super) premises: Premises,
    pub(super) is_patchable: bool,
    /// With the offset up to which its lines have been counted.
    pub(super) recorder: Option<(Recorder, usize)>,
    pub(super) projection: Option<&'a Projection>,
    /// Which steps of the projection have been taken, and how many.
    pub(super) taken: (Vec<bool>, usize),
}

pub(super) struct OpenSet {
    /// Of its elements in `pending`.
    pub(super) start: usize,
    /// Where it was opened, or 0 if that was before this builder began.
    pub(super) offset: usize,
    /// None for a set that is an element of nothing, or only by being defined.
    pub(super) label: Option<Label>,
    pub(super) name: Option<Name>,
    pub(super) is_named: bool,
    /// What it is known as, once it is spread.
    pub(super) spread: Option<Member>,
    pub(super) step: StepId,
    pub(super) path: PathState,
    /// Whether any of its elements has been left out.
    pub(super) is_trimmed: bool,
    /// For a set that may yet be left out.
    pub(super) savepoint: Savepoint,
}

/// How much a builder held at some time.
#[derive(Clone, Copy, Default)]
pub(super) struct Savepoint {
    pub(super) labels: u32,
    pub(super) elements: u32,
    pub(super) nested: u32,
    pub(super) steps_taken: u32,
}

impl OpenSet {
    /// One that is not opened in this builder.
    pub(super) fn inherited(path: PathState, is_named: bool, spread: Option<Member>) -> Self {
        let (start, offset, label, name, is_trimmed, savepoint) = Default::default();
        let step = StepId::WHOLE;
        Self { start, offset, label, name, is_named, spread, step, path, is_trimmed, savepoint }
    }
}

/// A simple name of the file being read.
#[derive(Clone, Copy)]
pub(in crate::store::read) struct Name(pub(super) u32);

impl From<Name> for Member {
    fn from(name: Name) -> Self {
        Self::named(name.0)
    }
}

pub(super) struct Mention {
    /// Of the name's definition or, until there is one, of its first use.
    pub(super) offset: usize,
    pub(super) is_defined: bool,
    /// The number of the last chunk that has listed it, from 1.
    pub(super) chunk: u32,
}

impl<'a> Builder<'a> {
    pub(in crate::store::read) fn new(input: Input<'a>, document_set: DocumentSet) -> Self {
        let (pending, mentions, written_files, warnings, premises, taken) = Default::default();
        let open = [Member::DOCUMENT].into_iter().collect();
        Self {
            input,
            document: Document {
                document_set,
                nested: vec![Span::default()],
                ..Document::default()
            },
            open: vec![OpenSet::inherited(PathState::WHOLE, false, Some(Member::DOCUMENT))],
            pending,
            content: ChunkContent { open, ..ChunkContent::default() },
            chunk_start: 0,
            counted: (0, FilePosition::START),
            mentions,
            written_files,
            literal_types: HashMap::default(),
            warnings,
            unreported_warnings: 0,
            premises,
            is_patchable: false,
            recorder: input.has_occurrences.then(|| (Recorder::new(), 0)),
            projection: None,
            taken,
        }
    }

    /// From now on, what the input's projection does not reach is left out.
    pub(in crate::store::read) fn project(&mut self) {
        if let Some(projection) = self.input.projection {
            (self.projection, self.open[0].path) = (Some(projection), PathState::START);
            self.taken = (vec![false; projection.steps().len()], 0);
            self.document.is_projected = true;
        }
    }

    /// Tells the recorder of occurrences, if there is one.
    #[inline]
    pub(in crate::store::read) fn record(&mut self, tell: impl FnOnce(&mut Recorder)) {
        if let Some((recorder, _)) = &mut self.recorder {
            tell(recorder);
        }
    }

    /// Says where the next element is written.
    #[inline]
    pub(in crate::store::read) fn reach(&mut self, offset: usize) {
        if let Some((recorder, counted)) = &mut self.recorder
            && let Some(between) = self.input.text.as_bytes().get(*counted..offset)
        {
            recorder.line += memchr::memchr_iter(b'\n', between).count() as u32;
            *counted = offset;
        }
    }

    #[inline]
    pub(super) fn innermost(&mut self) -> &mut OpenSet {
        self.open.last_mut().expect("the document set stays open")
    }

    /// With the document set.
    pub(in crate::store::read) fn depth(&self) -> usize {
        self.open.len()
    }
}
