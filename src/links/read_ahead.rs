//! Follows a long chain of small local files further than it is known to be needed.
//!
//! Each link of a chain costs a round of evaluation, which takes far longer than such a file does.

use foldhash::HashSet;

use crate::model::{Label, SetId};
use crate::store::{Change, DataError, Limits, Store};

/// No file is read on a guess until so many in a row have each shown that the next is needed.
const EXACT_DEPTH: usize = 32;
/// A guess goes this many times as deep again as the chain is known to be. The run that follows
/// walks the chain from its start, which costs more than reading it did, so guesses are long.
const GROWTH: usize = 15;
/// What a guess may read for each step that it may take.
const BYTES_PER_STEP: u64 = 2 << 10;
/// Past any of these, a round costs little beside the reading.
const MAX_WIDTH: usize = 16;
const MAX_FILE_BYTES: u64 = 64 << 10;
const MAX_EDGES: usize = 20_000;

/// An element whose member is a stub.
type Link = (Label, SetId);

#[derive(Default)]
pub(super) struct ReadAhead {
    /// How long the chain is so far.
    depth: usize,
    /// The labels by which it has gone from file to file.
    labels: HashSet<Label>,
    /// Those of the last two readings, since two chains that are compared may take turns.
    links: [Vec<Link>; 2],
}

impl ReadAhead {
    /// Reads the files of the `needed` stubs, and perhaps more.
    pub(super) fn read(
        &mut self,
        store: &mut Store,
        needed: &[SetId],
    ) -> Result<Change, DataError> {
        let is_needed: HashSet<_> = needed.iter().collect();
        let taken = self.links.iter().flatten().filter(|(_, stub)| is_needed.contains(stub));
        let labels: Vec<_> = taken.map(|&(label, _)| label).collect();
        if labels.is_empty() {
            (self.depth, self.labels) = Default::default();
        }
        self.labels.extend(labels);
        let mut changes = vec![store.read_stubs(needed)?];
        self.descend(&changes, store);
        let guesses = if self.depth < EXACT_DEPTH { 0 } else { GROWTH * self.depth };
        let max_bytes = store.statistics().bytes + BYTES_PER_STEP * guesses as u64;
        for _ in 0..guesses {
            let read = changes.len();
            // One by one, since threads would take longer to start than these files to read.
            for stub in self.guess(store) {
                // A failure is an error only once the file is needed, and will come again then.
                changes
                    .extend(store.can_read(stub).then(|| store.read_on_guess(stub).ok()).flatten());
            }
            if changes.len() == read {
                break;
            }
            self.descend(&changes[read..], store);
            if store.statistics().bytes >= max_bytes {
                break;
            }
        }
        Ok(Change::sum(changes))
    }

    /// Moves on to the links that one reading has brought.
    fn descend(&mut self, changes: &[Change], store: &Store) {
        let small = changes.iter().filter(|change| change.added.len() <= MAX_EDGES);
        let links = small.flat_map(|change| &change.added).filter(|it| store.can_read(it.member));
        self.links.swap(0, 1);
        self.links[1] = links.map(|edge| (edge.label, edge.member)).collect();
        self.depth += 1;
    }

    /// The stubs with which the chain would go on, if it stays as it has been.
    fn guess(&self, store: &Store) -> Vec<SetId> {
        // Whoever has lowered the limit on files wants no more read than that.
        let max_files = store.options().limits.max_files;
        if max_files < Limits::default().max_files || store.file_count() >= max_files / 2 {
            return Vec::new();
        }
        let links = self.links.iter().flatten().filter(|(label, _)| self.labels.contains(label));
        let stubs = links.map(|&(_, stub)| stub).filter(|&stub| store.can_read(stub));
        let mut files: Vec<_> = stubs.filter_map(|it| Some((store.name(it)?.file, it))).collect();
        files.sort_unstable();
        files.dedup_by(|one, other| one.0 == other.0);
        if files.len() > MAX_WIDTH {
            return Vec::new();
        }
        // A pipe or a device might never answer.
        files.retain(|(file, _)| {
            let found = store.fetcher().path(file).and_then(|path| path.metadata().ok());
            found.is_some_and(|it| it.is_file() && (1..=MAX_FILE_BYTES).contains(&it.len()))
        });
        files.into_iter().map(|(_, stub)| stub).collect()
    }
}
