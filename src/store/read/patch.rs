//! Finds the stretches of a file that have changed, and whether their new reading is enough.

use foldhash::{HashMap, HashSet};
use memchr::memmem;

use super::builder::hash_of;
use crate::store::chunk::{Chunk, FileIndex, Stretch};
use crate::store::document::{DocumentSet, MemberKind, Splice};

/// After a chunk that has changed, so many of the next are searched for.
const SEARCHED_CHUNKS: usize = 3;
/// Each at so many places that start as it does.
const SEARCHED_PLACES: usize = 16;

/// `None` where reading the whole is as quick.
pub(super) fn changed_stretches(former: &FileIndex, text: &[u8]) -> Option<Vec<Stretch>> {
    let chunks = former.premises.as_ref().map(|_| &former.chunks[..])?;
    let search = Search { chunks, text };
    let (mut stretches, mut at, mut offset) = (Vec::<Stretch>::new(), 0, 0);
    let mut rest: usize = chunks.iter().map(|chunk| chunk.bytes).sum();
    while at < chunks.len() {
        let (next, next_offset) = if search.stands_at(at, offset) {
            (at + 1, offset + chunks[at].bytes)
        } else {
            let (next, next_offset) = search.next_unchanged(at, offset, rest);
            let mut stretch = Stretch { chunks: at..next, bytes: offset..next_offset };
            // A stretch has text, so that it has a chunk.
            if stretch.bytes.is_empty() {
                stretch.chunks.start = at.checked_sub(1)?;
                stretch.bytes.start -= chunks[at - 1].bytes;
            }
            match stretches.last_mut().filter(|last| last.chunks.end >= stretch.chunks.start) {
                Some(last) => (last.chunks.end, last.bytes.end) = (next, next_offset),
                None => stretches.push(stretch),
            }
            (next, next_offset)
        };
        rest -= chunks[at..next].iter().map(|chunk| chunk.bytes).sum::<usize>();
        (at, offset) = (next, next_offset);
    }
    // The text is the same, but what its reading depends on may not be.
    if stretches.is_empty() {
        let last = chunks.len() - 1;
        stretches.push(Stretch {
            chunks: last..last + 1,
            bytes: text.len() - chunks[last].bytes..text.len(),
        });
    }
    let changed: usize = stretches.iter().map(|stretch| stretch.chunks.len()).sum();
    (2 * changed <= chunks.len()).then_some(stretches)
}

struct Search<'a> {
    chunks: &'a [Chunk],
    text: &'a [u8],
}

impl Search<'_> {
    /// The first chunk is read from the start of the file, and the last to its end.
    fn stands_at(&self, at: usize, offset: usize) -> bool {
        let ends_text = offset + self.chunks[at].bytes == self.text.len();
        (at == 0) == (offset == 0)
            && (at + 1 == self.chunks.len()) == ends_text
            && self.chunks[at].stands_at(self.text, offset)
    }

    /// A chunk after `changed`, which was to start at `from`, and its place. Failing that, the end.
    /// `rest` counts the former bytes from `changed` on.
    fn next_unchanged(&self, changed: usize, from: usize, rest: usize) -> (usize, usize) {
        let mut passed = 0;
        for (at, chunk) in self.chunks.iter().enumerate().skip(changed + 1) {
            passed += self.chunks[at - 1].bytes;
            let from_the_end =
                (self.text.len() + passed).checked_sub(rest).filter(|&it| it >= from);
            let reach =
                if at - changed <= SEARCHED_CHUNKS { 2 * (passed + chunk.bytes) } else { 0 };
            let nearby = &self.text[from..self.text.len().min(from + reach)];
            let alike = memmem::find_iter(nearby, chunk.first_bytes()).take(SEARCHED_PLACES);
            let mut places =
                from_the_end.into_iter().chain([from + passed]).chain(alike.map(|it| from + it));
            if let Some(offset) = places.find(|&offset| self.stands_at(at, offset)) {
                return (at, offset);
            }
        }
        (self.chunks.len(), self.text.len())
    }
}

/// Whether the chunks that stay are read as before, with the names and sets that they need.
pub(super) fn fits_the_rest(former: &FileIndex, splices: &[Splice]) -> bool {
    let Some(known) = &former.premises else { return false };
    let says_nothing_new = |splice: &Splice| {
        splice.document.premises.as_ref().is_some_and(|it| it.notes.is_subset(&known.notes))
    };
    splices.iter().all(|splice| says_nothing_new(splice) && keeps_open_sets(former, splice))
        && keeps_names(former, splices)
}

/// The sets that are open after a stretch must be those that the next chunk goes on with.
fn keeps_open_sets(former: &FileIndex, Splice { replaced, document }: &Splice) -> bool {
    let old_floor = former.chunks[replaced.clone()].iter().map(|chunk| chunk.floor).min();
    let new_floor = document.chunks.iter().map(|content| content.chunk.floor).min();
    let mut open =
        former.open_sets.get(replaced.end).into_iter().flatten().zip(&document.still_open);
    old_floor == new_floor
        && open.all(|(&old, new)| match new.kind() {
            MemberKind::Named(number) => {
                former.names.set(document.names.get(number as u32)) == Some(old)
            }
            _ => true,
        })
}

/// Each name that is referred to must have one definition, and no new name may be spelt as a text is.
fn keeps_names(former: &FileIndex, splices: &[Splice]) -> bool {
    if splices.iter().any(|splice| splice.document.document_set == DocumentSet::Edges) {
        return true;
    }
    let mut changes: HashMap<&str, [i64; 2]> = HashMap::default();
    for Splice { replaced, document } in splices {
        let old = former.chunks[replaced.clone()].iter().map(|chunk| (chunk, -1));
        for (chunk, step) in old.chain(document.chunks.iter().map(|content| (&content.chunk, 1))) {
            for (kind, numbers) in [&chunk.defined, &chunk.referred].into_iter().enumerate() {
                for &number in numbers {
                    let name = if step < 0 {
                        former.names.text(number)
                    } else {
                        document.names.get(number)
                    };
                    changes.entry(name).or_default()[kind] += step;
                }
            }
        }
    }
    let mut gained = HashSet::default();
    let is_sound = changes.into_iter().all(|(name, [definitions, references])| {
        let before = former.names.number(name).map(|number| former.names.entry(number));
        gained.extend(before.is_none().then(|| hash_of(name)));
        let definitions = definitions + before.map_or(0, |it| i64::from(it.definitions));
        definitions == 1
            || definitions == 0 && references + before.map_or(0, |it| i64::from(it.references)) == 0
    });
    let is_kept = |at: &usize| splices.iter().all(|splice| !splice.replaced.contains(at));
    let kept = (0..former.chunks.len()).filter(is_kept).map(|at| &former.chunks[at]);
    let new =
        splices.iter().flat_map(|splice| &splice.document.chunks).map(|content| &content.chunk);
    is_sound
        && (gained.is_empty()
            || !kept.chain(new).flat_map(|it| &it.missed).any(|it| gained.contains(it)))
}
