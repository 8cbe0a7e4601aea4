//! Reads a text chunk by chunk, and a long one in pieces on all cores.
//!
//! A piece starts where the text looks as it does at a known boundary, and assumes the same context.
//! It counts only if the reading before it ends just there, and in that context. So a wrong guess
//! costs time, and nothing else.

use std::ops::Range;

use memchr::memmem;
use rayon::prelude::*;

use super::builder::{Builder, Extent, Input};
use crate::model::on_all_cores;
use crate::store::chunk::{Boundary, Context, Stretch};
use crate::store::document::DocumentSet;
use crate::store::error::Fault;

/// Less text than this is read before a second thread would have started.
const LEAST_PIECE_BYTES: usize = 128 << 10;
/// Pieces of this size keep their labels in the processor's cache.
const MOST_PIECE_BYTES: usize = 1 << 20;
/// A chunk holds the context at its start, so it does not start deeper than this.
const MAX_DEPTH: usize = 24;

/// A format that can be read from the middle of a text.
pub(super) trait Resumable: Sync {
    /// What is gathered besides the sets.
    type Notes: Notes;

    /// Reads up to the first boundary that `stop` allows, or else to the end.
    fn read(
        &self,
        from: &Boundary,
        stop: Stop,
        builder: &mut Builder<'_>,
        notes: &mut Self::Notes,
    ) -> Result<Option<Boundary>, Fault>;

    /// The text around a boundary that others of its kind are likely to have too.
    fn surroundings(&self, boundary: usize) -> Range<usize> {
        boundary - 1..boundary
    }
}

pub(super) trait Notes: Default + Send {
    fn append(&mut self, later: Self);
}

impl Notes for () {
    fn append(&mut self, (): Self) {}
}

/// Where a chunk may end.
#[derive(Clone, Copy)]
pub(super) struct Stop {
    /// No boundary before this is allowed.
    pub(super) earliest: usize,
    /// Where the next chunk is known or guessed to start.
    goal: usize,
    /// A set that is shorter so far is taken for a record, and is not cut.
    least_set_bytes: usize,
}

impl Stop {
    pub(super) const NEVER: Self =
        Self { earliest: usize::MAX, goal: usize::MAX, least_set_bytes: 0 };

    /// `opened_at` is the offset of the innermost open element, of so many.
    #[inline]
    pub(super) fn allows(self, offset: usize, opened_at: usize, depth: usize) -> bool {
        offset >= self.earliest
            && (offset == self.goal || opened_at == 0 || offset - opened_at >= self.least_set_bytes)
            && depth <= MAX_DEPTH
    }

    /// For a format whose lines are all by themselves: the first boundary, or else the end.
    pub(super) fn line_start(self, text: &str) -> usize {
        let rest = text.as_bytes().get(self.earliest - 1..).unwrap_or_default();
        memchr::memchr(b'\n', rest).map_or(text.len(), |at| self.earliest + at)
    }
}

/// Reads as much as the builder's input says. `first` is where the file's first record is.
pub(super) fn read_chunks<F: Resumable>(
    format: &F,
    first: Boundary,
    builder: &mut Builder<'_>,
) -> Result<F::Notes, Fault> {
    let (start, input) = (builder.begin_chunks(first)?, builder.input);
    let mut reading =
        Reading { format, builder, notes: F::Notes::default(), at: Some(start.clone()) };
    let (goal, next) = match input.extent {
        Extent::Uncut => {
            format.read(&start, Stop::NEVER, reading.builder, &mut reading.notes)?;
            return Ok(reading.notes);
        }
        Extent::Whole => (input.text.len(), None),
        Extent::Stretch(index, stretch) => {
            (stretch.bytes.end, index.chunks.get(stretch.chunks.end))
        }
    };
    let least_piece =
        input.chunk_bytes.map_or(LEAST_PIECE_BYTES, |bytes| LEAST_PIECE_BYTES.min(64 * bytes));
    if goal.saturating_sub(start.offset) >= 4 * least_piece {
        on_all_cores(|| reading.in_pieces(goal, least_piece))?;
    }
    reading.up_to(if next.is_some() { goal } else { usize::MAX })?;
    if let Some(next) = next {
        let reached = reading.at.map(|at| (at.offset, reading.builder.context(&at.nesting)));
        if reached.is_none_or(|(offset, context)| offset != goal || context != next.context) {
            return Err(Fault::new(0, "the text after the change is read otherwise now"));
        }
        reading.builder.stop();
    }
    Ok(reading.notes)
}

/// Likewise, for a pass that only takes notes.
pub(super) fn skim_chunks<F: Resumable>(
    format: &F,
    first: Boundary,
    input: Input<'_>,
) -> Result<F::Notes, Fault> {
    let plain = Input { extent: input.extent, ..Input::new(input.text, input.base, input.limits) };
    let mut builder = Builder::new(plain, DocumentSet::Given);
    let Extent::Stretch(index, Stretch { chunks, bytes }) = input.extent else {
        return read_chunks(format, first, &mut builder);
    };
    let within = || Boundary {
        offset: bytes.start,
        nesting: index.chunks[chunks.start].context.nesting.clone(),
    };
    let (from, mut notes) = (if chunks.start == 0 { first } else { within() }, F::Notes::default());
    format.read(
        &from,
        Stop { earliest: bytes.end, goal: bytes.end, least_set_bytes: 0 },
        &mut builder,
        &mut notes,
    )?;
    Ok(notes)
}

struct Reading<'r, 'a, F: Resumable> {
    format: &'r F,
    builder: &'r mut Builder<'a>,
    notes: F::Notes,
    /// None at the end of the text.
    at: Option<Boundary>,
}

/// A part of the text that has been read on a guess.
struct Piece<'a, N> {
    start: usize,
    context: Context,
    builder: Builder<'a>,
    /// With where it has ended.
    outcome: Result<(N, Option<Boundary>), Fault>,
}

impl<'a, F: Resumable> Reading<'_, 'a, F> {
    /// Goes on to the first boundary that is not before `goal`.
    fn up_to(&mut self, goal: usize) -> Result<(), Fault> {
        let input = self.builder.input;
        while let Some(at) = self.at.take_if(|at| at.offset < goal) {
            // A last chunk takes what would be too little for another.
            let has_room =
                |bytes: &usize| at.offset + bytes + bytes / 2 < goal.min(input.text.len());
            let earliest =
                input.chunk_bytes.filter(has_room).map_or(goal, |bytes| at.offset + bytes);
            let least_set_bytes = input.chunk_bytes.unwrap_or(LEAST_PIECE_BYTES / 2);
            let stop = Stop { earliest, goal, least_set_bytes };
            self.at = self.format.read(&at, stop, self.builder, &mut self.notes)?;
            match &self.at {
                Some(end) => self.builder.cut(end)?,

                None => self.builder.end_text()?,
            }
        }
        Ok(())
    }

    /// Reads most of the way to `goal`. While one wave of pieces is read, the one before is taken in.
    fn in_pieces(&mut self, goal: usize, least_bytes: usize) -> Result<(), Fault> {
        let (width, format, blank) =
            (2 * rayon::current_num_threads(), self.format, self.builder.fork());
        let start = self.at.as_ref().map_or(goal, |at| at.offset);
        let bytes = ((goal - start) / (4 * width))
            .clamp(least_bytes, MOST_PIECE_BYTES.min(8 * least_bytes));
        while width > 2
            && let Some(at) = self.at.as_ref().filter(|at| at.offset + 2 * bytes < goal)
        {
            self.up_to(at.offset + least_bytes)?;
            let Some(known) = self.at.clone() else { break };
            let guess = Guess::new(format, &known, self.builder);
            let (mut wave, mut from) = (Vec::new(), Some(known.offset));
            while from.is_some() || !wave.is_empty() {
                let starts =
                    from.map(|from| guess.starts(from..goal, bytes, width)).unwrap_or_default();
                from = starts.last().copied().filter(|&last| starts.len() > width && last < goal);
                let read = |bounds: &[usize]| guess.read(format, &blank, bounds[0]..bounds[1]);
                let (was_right, next) = rayon::join(
                    || self.take_in(wave),
                    || Vec::from_par_iter(starts.par_windows(2).with_max_len(1).map(read)),
                );
                wave = next;
                if !was_right? {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Tells whether the last piece was rightly guessed.
    fn take_in(&mut self, wave: Vec<Piece<'a, F::Notes>>) -> Result<bool, Fault> {
        let mut was_right = true;
        for Piece { start, context, builder, outcome } in wave {
            self.up_to(start)?;
            let is_here =
                |at: &Boundary| at.offset == start && self.builder.context(&at.nesting) == context;
            was_right = self.at.as_ref().is_some_and(is_here);
            if was_right {
                let (notes, end) = outcome?;
                self.builder.append(builder, end.as_ref())?;
                self.notes.append(notes);
                self.at = end;
            }
        }
        Ok(was_right)
    }
}

/// That later boundaries look like a known one, and have its context.
struct Guess<'a> {
    text: &'a [u8],
    surroundings: memmem::Finder<'a>,
    /// How much of the surroundings comes before the boundary.
    before: usize,
    is_at_space: bool,
    context: Context,
}

impl<'a> Guess<'a> {
    fn new(format: &impl Resumable, known: &Boundary, builder: &Builder<'a>) -> Self {
        let (text, around) = (builder.input.text.as_bytes(), format.surroundings(known.offset));
        Self {
            text,
            before: known.offset - around.start,
            surroundings: memmem::Finder::new(&text[around]),
            is_at_space: text.get(known.offset).is_some_and(u8::is_ascii_whitespace),
            context: builder.context(&known.nesting),
        }
    }

    /// The bounds of up to `count` pieces of about so many `bytes`, from the start of `range` on.
    fn starts(&self, range: Range<usize>, bytes: usize, count: usize) -> Vec<usize> {
        let next = |&start: &usize| {
            if start + bytes + bytes / 2 >= range.end {
                return (start < range.end).then_some(range.end);
            }
            let window = start + bytes..range.end.min(start + 2 * bytes);
            let found = self.surroundings.find_iter(&self.text[window.clone()]);
            let mut found = found.map(|at| window.start + at + self.before);
            found.find(|&at| {
                self.text.get(at).is_some_and(|it| it.is_ascii_whitespace() == self.is_at_space)
            })
        };
        std::iter::successors(Some(range.start), next).take(count + 1).collect()
    }

    fn read<F: Resumable>(
        &self,
        format: &F,
        blank: &Builder<'a>,
        range: Range<usize>,
    ) -> Piece<'a, F::Notes> {
        let (mut builder, context) = (blank.fork(), self.context.clone());
        builder.enter(range.start, &context);
        let at = Some(Boundary { offset: range.start, nesting: context.nesting.clone() });
        let mut reading = Reading { format, builder: &mut builder, notes: F::Notes::default(), at };
        let outcome = reading.up_to(range.end).map(|()| (reading.notes, reading.at));
        Piece { start: range.start, context, builder, outcome }
    }
}
