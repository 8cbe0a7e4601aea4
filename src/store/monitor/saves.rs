//! Gathers the files that have shown signs of change into batches that are ready to be read.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use foldhash::HashMap;

use super::delay::{Delay, SaveSign};
use super::folder::PendingFolder;

/// Saves this close together make one batch.
const DEBOUNCE: Duration = Duration::from_millis(2);
/// A steady stream of saves delays a batch no longer than this.
const MAX_DEBOUNCE: Duration = Duration::from_millis(50);

/// Files to read again.
#[derive(Default)]
pub(crate) struct SavedFiles {
    pub(crate) files: Vec<PathBuf>,
    /// False if all of them may well be as they were.
    pub(crate) certain: bool,
}

struct Pending {
    delay: Delay,
    certain: bool,
    is_ready: bool,
}

#[derive(Default)]
pub(super) struct Saves {
    pending: HashMap<PathBuf, Pending>,
    /// These are never certain: most entries of a directory may be no data at all.
    folders: HashMap<PathBuf, PendingFolder>,
    latest_sign: Option<Instant>,
}

impl Saves {
    pub(super) fn note(&mut self, file: &Path, sign: SaveSign) {
        if sign.is_weak() && self.pending.contains_key(file) {
            return;
        }
        let now = Instant::now();
        let (delay, certain) = (Delay::after(sign, now), sign.is_certain());
        self.pending.insert(file.to_owned(), Pending { delay, certain, is_ready: false });
        self.latest_sign = Some(now);
    }

    /// Notes a sign of an entry that has come to `folder` or gone from it, or of `folder` itself.
    pub(super) fn note_entry(&mut self, folder: &Path, entry: &Path, sign: SaveSign) {
        let now = Instant::now();
        self.folders.entry(folder.to_owned()).or_default().note(entry, sign, now);
        self.latest_sign = Some(now);
    }

    pub(super) fn awaits_entry(&self, folder: &Path, entry: &Path) -> bool {
        self.folders.get(folder).is_some_and(|folder| folder.awaits(entry))
    }

    pub(super) fn forget(&mut self, file: &Path) {
        self.pending.remove(file);
        self.folders.remove(file);
    }

    pub(super) fn is_pending(&self, file: &Path) -> bool {
        self.pending.contains_key(file) || self.folders.contains_key(file)
    }

    pub(super) fn is_coming(&self, file: &Path) -> bool {
        self.pending.get(file).is_some_and(|pending| pending.certain)
    }

    pub(super) fn next_release(&self) -> Option<Instant> {
        let files = self.pending.values().map(|pending| pending.delay.due);
        let first = files.chain(self.folders.values().filter_map(PendingFolder::due)).min()?;
        Some((self.latest_sign? + DEBOUNCE).clamp(first + DEBOUNCE, first + MAX_DEBOUNCE))
    }

    pub(super) fn make_uncertain(&mut self, file: &Path) {
        self.pending.get_mut(file).into_iter().for_each(|pending| pending.certain = false);
    }

    /// Gives more time to the files that are due but look unfinished, and marks the others as
    /// ready. It tells whether there are any.
    pub(super) fn postpone_unfinished(&mut self) -> bool {
        let (now, mut has_ready) = (Instant::now(), false);
        if self.next_release().is_none_or(|release| release > now) {
            return false;
        }
        for (file, pending) in &mut self.pending {
            pending.is_ready = pending.delay.is_over(file, now);
            has_ready |= pending.is_ready;
        }
        for folder in self.folders.values_mut() {
            folder.check(now);
            has_ready |= folder.is_ready;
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
        self.folders.retain(|path, folder| {
            saved.files.extend(folder.release().then(|| path.clone()));
            folder.due().is_some()
        });
        saved
    }
}
