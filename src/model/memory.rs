//! Giving memory back: from tables to the allocator, and from the allocator to the system.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, Hash};
use std::time::{Duration, Instant};

/// A table that keeps its room when entries leave.
pub(crate) trait Shrink {
    /// Gives room back once most is unused, so the removals before pay for the copy.
    fn shrink_if_sparse(&mut self);
}

fn is_sparse(len: usize, capacity: usize) -> bool {
    capacity > 1 << 10 && len < capacity / 4
}

impl<K: Eq + Hash, V, S: BuildHasher> Shrink for HashMap<K, V, S> {
    fn shrink_if_sparse(&mut self) {
        if is_sparse(self.len(), self.capacity()) {
            self.shrink_to_fit();
        }
    }
}

impl<K: Eq + Hash, S: BuildHasher> Shrink for HashSet<K, S> {
    fn shrink_if_sparse(&mut self) {
        if is_sparse(self.len(), self.capacity()) {
            self.shrink_to_fit();
        }
    }
}

impl<T> Shrink for Vec<T> {
    fn shrink_if_sparse(&mut self) {
        if is_sparse(self.len(), self.capacity()) {
            self.shrink_to_fit();
        }
    }
}

/// Returns the free pages of this thread, and those that no thread owns. The command's allocator
/// does that by itself only while it is in use, and so never in a process that waits.
pub(crate) fn release_free_pages() {
    #[cfg(feature = "cli")]
    // SAFETY: it may be called on any thread at any time, and touches no block that is in use.
    unsafe {
        libmimalloc_sys::mi_collect(true);
    }
}

/// Tells a thread when to give memory back: a while after enough work to have left some.
#[derive(Default)]
pub(crate) struct ReleaseTimer {
    worked: Duration,
    due: Option<Instant>,
}

impl ReleaseTimer {
    /// Less work touches too little memory to be worth faulting in again.
    pub(crate) const NOTABLE_WORK: Duration = Duration::from_millis(25);
    /// Work often follows work, and needs the same memory.
    const DELAY: Duration = Duration::from_secs(1);

    /// Only notable work puts a release off, so that a stream of small edits cannot.
    pub(crate) fn note_work(&mut self, took: Duration) {
        self.worked += took;
        if took >= Self::NOTABLE_WORK || self.worked >= Self::NOTABLE_WORK && self.due.is_none() {
            self.due = Some(Instant::now() + Self::DELAY);
        }
    }

    pub(crate) fn due(&self) -> Option<Instant> {
        self.due
    }

    /// Whether the time has come. If so, it starts anew.
    pub(crate) fn take_due(&mut self) -> bool {
        let is_due = self.due.is_some_and(|due| due <= Instant::now());
        if is_due {
            *self = Self::default();
        }
        is_due
    }
}
