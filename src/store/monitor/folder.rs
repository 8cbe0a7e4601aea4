//! Decides when a followed directory, whose entries have changed, is ready to be listed.

use std::path::{Path, PathBuf};
use std::time::Instant;

use foldhash::HashMap;

use super::delay::{Delay, MAX_DELAY, SaveSign};

/// Whoever lists a directory reads every new file in it, so it waits for the last of them.
#[derive(Default)]
pub(super) struct PendingFolder {
    /// The entries that have come or gone, and may be in the middle of a save.
    unfinished: HashMap<PathBuf, Delay>,
    /// When the first entry that has not been reported was finished.
    changed_at: Option<Instant>,
    pub(super) is_ready: bool,
}

impl PendingFolder {
    pub(super) fn awaits(&self, entry: &Path) -> bool {
        self.unfinished.contains_key(entry)
    }

    pub(super) fn note(&mut self, entry: &Path, sign: SaveSign, now: Instant) {
        if !(sign.is_weak() && self.awaits(entry)) {
            self.is_ready &= self.awaits(entry);
            self.unfinished.insert(entry.to_owned(), Delay::after(sign, now));
        }
    }

    /// When to look at it again, unless nothing is left to report.
    pub(super) fn due(&self) -> Option<Instant> {
        let entries = self.unfinished.values().map(|delay| delay.due);
        entries.chain(self.changed_at.map(|time| time + MAX_DELAY)).min()
    }

    pub(super) fn check(&mut self, now: Instant) {
        if self.unfinished.extract_if(|entry, delay| delay.is_over(entry, now)).count() > 0 {
            self.changed_at.get_or_insert(now);
        }
        let is_due = |time: Instant| self.unfinished.is_empty() || time + MAX_DELAY <= now;
        self.is_ready = self.changed_at.is_some_and(is_due);
    }

    /// Tells whether it is to be reported. Unfinished entries will have it reported again.
    pub(super) fn release(&mut self) -> bool {
        self.changed_at = self.changed_at.filter(|_| !self.is_ready);
        std::mem::take(&mut self.is_ready)
    }
}
