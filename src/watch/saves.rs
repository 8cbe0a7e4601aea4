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
pub(super) enum Sign {
    /// It was created or written to, and may still be open.
    Writing,
    /// It was closed, renamed or removed.
    Finished,
    /// Its permissions or times changed.
    Touched,
    /// A directory or link on the way to it was replaced.
    Moved,
    /// Nothing, but it was not watched for a while.
    Doubt,
}

/// Files to read again.
#[derive(Default)]
pub(crate) struct Batch {
    pub(crate) files: Vec<PathBuf>,
    /// False if all of them may well be as they were.
    pub(crate) certain: bool,
}

struct Pending {
    due: Instant,
    certain: bool,
    /// It has been found empty or missing, and has had its time to fill.
    excused: bool,
}

#[derive(Default)]
pub(super) struct Saves {
    pending: HashMap<PathBuf, Pending>,
    latest_sign: Option<Instant>,
}

impl Saves {
    pub(super) fn note(&mut self, file: &Path, sign: Sign) {
        let delay = match sign {
            Sign::Touched | Sign::Doubt if self.pending.contains_key(file) => return,
            Sign::Finished | Sign::Touched => Duration::ZERO,
            Sign::Moved | Sign::Doubt => ABSENCE,
            Sign::Writing => WRITER_PAUSE,
        };
        let now = Instant::now();
        let pending = Pending { due: now + delay, certain: sign != Sign::Doubt, excused: false };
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

    /// Takes the files whose time has come.
    pub(super) fn release(&mut self) -> Batch {
        let now = Instant::now();
        let mut batch = Batch::default();
        if self.next_release().is_none_or(|release| release > now) {
            return batch;
        }
        self.pending.retain(|file, pending| {
            if pending.due > now {
                return true;
            }
            if let Some(grace) = grace(file).filter(|_| !pending.excused) {
                (pending.due, pending.excused) = (now + grace, true);
                return true;
            }
            batch.files.push(file.clone());
            batch.certain |= pending.certain;
            false
        });
        batch
    }
}

/// How long to wait for a file that looks as if its save were not over.
fn grace(file: &Path) -> Option<Duration> {
    match fs::metadata(file) {
        Ok(metadata) => (metadata.len() == 0).then_some(EMPTINESS),
        Err(_) => Some(ABSENCE),
    }
}
