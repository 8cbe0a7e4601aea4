//! Begins and ends the chunks of a document.

use super::input::Extent;
use super::state::{Builder, OpenSet};
use crate::store::chunk::{Boundary, Context, Digest, Level, Nesting};
use crate::store::document::{ChunkContent, Member, OpenSets, Span};
use crate::store::error::{Fault, FilePosition};
use crate::store::projection::PathState;

impl<'a> Builder<'a> {
    /// Says that the reader can go on from any boundary. `first` is where a file's first chunk is
    /// read from, and the result is where this reading starts.
    pub(in crate::store::read) fn begin_chunks(
        &mut self,
        first: Boundary,
    ) -> Result<Boundary, Fault> {
        self.is_patchable = self.input.chunk_bytes.is_some();
        self.depend_on((
            self.input.setup,
            first.offset,
            self.document.is_projected,
            self.input.has_occurrences,
        ));
        self.content.chunk.floor = 1;
        self.content.chunk.context = self.context(&first.nesting);
        let Extent::Stretch(index, stretch) = self.input.extent else { return Ok(first) };
        let premises = index.premises.as_ref().filter(|it| it.setup == self.premises.setup);
        let premises = premises.ok_or_else(|| Fault::new(0, "the file is read otherwise now"))?;
        self.premises.expansion = premises.expansion;
        if stretch.chunks.start == 0 {
            return Ok(first);
        }
        let context = &index.chunks[stretch.chunks.start].context;
        self.enter(stretch.bytes.start, context);
        Ok(Boundary { offset: stretch.bytes.start, nesting: context.nesting.clone() })
    }

    /// A builder for a later piece of the same text, to be appended to this one.
    pub(in crate::store::read) fn fork(&self) -> Self {
        let mut piece = Self::new(self.input, self.document.document_set);
        if self.projection.is_some() {
            piece.project();
        }
        piece.is_patchable = self.is_patchable;

        piece
    }

    /// Starts a new builder at `offset`, inside sets that it has not opened.
    pub(in crate::store::read) fn enter(&mut self, offset: usize, context: &Context) {
        for &Level { path, is_named } in &context.levels[1..] {
            let spread = (path != PathState::NOTHING).then(|| self.new_spread_set());
            self.open.push(OpenSet::inherited(path, is_named, spread));
        }
        self.record(|recorder| recorder.has_space = context.follows_space);
        self.begin_chunk(offset, &context.nesting);
    }

    /// At a boundary with this nesting.
    pub(in crate::store::read) fn context(&self, nesting: &Nesting) -> Context {
        Context {
            nesting: nesting.clone(),
            levels: self
                .open
                .iter()
                .map(|set| Level { path: set.path, is_named: set.is_named })
                .collect(),
            follows_space: self.recorder.as_ref().is_some_and(|(recorder, _)| recorder.has_space),
        }
    }

    /// Where the innermost set was opened, or 0 if that was before this builder began.
    #[inline]
    pub(in crate::store::read) fn opened_at(&self) -> usize {
        self.open.last().map_or(0, |set| set.offset)
    }

    fn new_spread_set(&mut self) -> Member {
        self.document.nested.push(Span::default());
        Member::nested(self.document.nested.len() - 1)
    }

    pub(super) fn spread_sets(&self) -> OpenSets {
        self.open.iter().map_while(|set| set.spread).collect()
    }

    pub(super) fn begin_chunk(&mut self, offset: usize, nesting: &Nesting) {
        self.content = ChunkContent { open: self.spread_sets(), ..ChunkContent::default() };
        (self.content.chunk.context, self.content.chunk.floor) =
            (self.context(nesting), self.open.len());
        (self.chunk_start, self.counted) = (offset, (offset, FilePosition::START));
        if let Some((recorder, counted)) = &mut self.recorder {
            recorder.begin_chunk(&self.content.open);
            *counted = offset;
        }
    }

    /// Ends the present chunk, and begins the next.
    pub(in crate::store::read) fn cut(&mut self, at: &Boundary) -> Result<(), Fault> {
        self.end_chunk(at.offset)?;
        self.begin_chunk(at.offset, &at.nesting);
        Ok(())
    }

    /// All sets that are open become spread. Each is its holder's element in the chunk that opens it.
    pub(super) fn end_chunk(&mut self, end: usize) -> Result<(), Fault> {
        let mut inner = None;
        for level in (0..self.open.len()).rev() {
            let OpenSet { start, label, name, spread, path, .. } = self.open[level];
            if path == PathState::NOTHING {
                self.open[level].start = 0;
                continue;
            }
            let own = spread.or(name.map(Member::from)).unwrap_or_else(|| self.new_spread_set());
            let elements = self.pending.drain(start..).chain(inner);
            self.content.scattered.extend(elements.map(|(label, member)| (own, label, member)));
            inner = label.filter(|_| spread.is_none()).map(|label| (label, own));
            (self.open[level].spread, self.open[level].start) = (Some(own), 0);
        }
        let (open, text) = (self.spread_sets(), self.input.text);
        self.content.records =
            self.recorder.as_mut().map(|(recorder, _)| recorder.end_chunk(&open, end < text.len()));
        let (chunk, range) = (&mut self.content.chunk, self.chunk_start..end);
        if !matches!(self.input.extent, Extent::Uncut) {
            // A run of zeros may lie across the boundary.
            let checked = (self.input.check)(&text[range.start..text.ceil_char_boundary(end + 1)]);
            checked.map_err(|fault| Fault { offset: range.start + fault.offset, ..fault })?;
        }
        (chunk.bytes, chunk.extent) =
            (range.len(), FilePosition::START.after(&text[range.clone()]));
        if self.is_patchable {
            chunk.digest = Digest::of(text.as_bytes(), range);
        }
        self.document.chunks.push(std::mem::take(&mut self.content));
        Ok(())
    }
}
