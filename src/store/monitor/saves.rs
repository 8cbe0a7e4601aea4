//! Decides when a file that has shown signs of change is ready to be read.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use foldhash::HashMap;

/// Saves this close together make one batch.
const DEBOUNCE: Duration = Duration::from_millis(2);
/// A steady stream of saves delays a batch no longer than this.
const MAX_DEBOUNCE: Duration = Duration::from_millis(50);
/// How long a writer may pause before its file is read as it is. Only Linux reports closing.
const WRITER_PAUSE: Duration =
    Duration::from_millis(if cfg!(target_os = "linux") { 2000 } else { 30 });
/// How long a file may be away, or its directory unsettled, in the course of one save.
const ABSENCE: Duration = Duration::from_millis(100);
/// How long a file may be empty in the course of one save.
const EMPTINESS: Duration = Duration::from_millis(1000);

/// What has been seen of a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SaveSign {
    /// It was created or written to, and may still be open.
    Writing,
    /// It was closed, renamed or removed.
    Finished,
    /// Its permissions or times changed.
    Touched,
    /// A directory or link on the way to it was replaced.
    Moved,
    /// Nothing, but it was not watched for a while.
    Unwatched,
}

/// Files to read again.
#[derive(Default)]
pub(crate) struct SavedFiles {
    pub(crate) files: Vec<PathBuf>,
    /// False if all of them may well be as they were.
    pub(crate) certain: bool,
}

struct Pending {
    due: Instant,
    certain: bool,
    /// It has been found empty or missing, and has had its time to fill.
    excused: bool,
    is_ready: bool,
}

#[derive(Default)]
pub(super) struct Saves {
    pending: HashMap<PathBuf, Pending>,
    latest_sign: Option<Instant>,
}

impl Saves {
    pub(super) fn note(&mut self, file: &Path, sign: SaveSign) {
        let delay = match sign {
            SaveSign::Touched | SaveSign::Unwatched if self.pending.contains_key(file) => return,
            SaveSign::Finished | SaveSign::Touched => Duration::ZERO,
            SaveSign::Moved | SaveSign::Unwatched => ABSENCE,
            SaveSign::Writing => WRITER_PAUSE,
        };
        let now = Instant::now();
        let pending = Pending {
            due: now + delay,
            certain: sign != SaveSign::Unwatched,
            excused: false,
            is_ready: false,
        };
        self.pending.insert(file.to_owned(), pending);
        self.latest_sign = Some(now);
    }

    pub(super) fn forget(&mut self, file: &Path) {
        self.pending.remove(file);
    }

    pub(super) fn is_coming(&self, file: &Path) -> bool {
        self.pending.get(file).is_some_and(|pending| pending.certain)
    }

    pub(super) fn next_release(&self) -> Option<Instant> {
        let first = self.pending.values().map(|pending| pending.due).min()?;
        Some((self.latest_sign? + DEBOUNCE).clamp(first + DEBOUNCE, first + MAX_DEBOUNCE))
    }

    pub(super) fn make_uncertain(&mut self, file: &Path) {
        self.pending.get_mut(file).into_iter().for_each(|pending| pending.certain = false);
    }

    /// Gives more time to the files that are due but empty or missing, and marks the others as
    /// ready. It tells whether there are any.
    pub(super) fn postpone_unfinished(&mut self) -> bool {
        let (now, mut has_ready) = (Instant::now(), false);
        if self.next_release().is_none_or(|release| release > now) {
            return false;
        }
        for (file, pending) in self.pending.iter_mut().filter(|(_, pending)| pending.due <= now) {
            match grace(file).filter(|_| !pending.excused) {
                Some(grace) => (pending.due, pending.excused) = (now + grace, true),
                None => (pending.is_ready, has_ready) = (true, true),
            }
        }
        has_ready
    }

    /// Takes the files that are ready, and of which nothing has been seen since.
    pub(super) fn release(&mut self) -> SavedFiles {
        let mut saved = SavedFiles::default();
        for (file, pending) in self.pending.extract_if(|_, pending| pending.is_ready) {
            saved.certain |= pending.certain;
            saved.files.push(file);
        }
        saved
    }
}

/// How long to wait for a file that looks as if its save were not over.
fn grace(file: &Path) -> Option<Duration> {
    match fs::metadata(file) {
        Ok(metadata) => (metadata.len() == 0).then_some(EMPTINESS),
        Err(_) => Some(ABSENCE),
    }
}
