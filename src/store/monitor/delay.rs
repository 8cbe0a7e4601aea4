//! How long to leave one file alone after a sign of change.

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use super::FileStamp;

/// How long a writer may pause before its file is read as it is. Only Linux reports closing.
const WRITER_PAUSE: Duration =
    Duration::from_millis(if cfg!(target_os = "linux") { 2000 } else { 30 });
/// How long a file may be away, or its directory unsettled, in the course of one save.
const ABSENCE: Duration = Duration::from_millis(100);
/// How long a file may be empty in the course of one save.
const EMPTINESS: Duration = Duration::from_millis(1000);
/// How long a stamp must stay as it is, where no event tells that the writer has finished.
const STILLNESS: Duration = Duration::from_millis(200);
/// How long writing that never ends may hide a change.
pub(super) const MAX_DELAY: Duration = Duration::from_secs(10);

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
    /// No event, but its stamp has changed to this.
    Restamped(Option<FileStamp>),
}

impl SaveSign {
    pub(super) fn restamped(file: &Path) -> Self {
        Self::Restamped(FileStamp::with_entries(file))
    }

    /// Whether it is owed an epoch. A new stamp may be the late trace of a save that has had one.
    pub(super) fn is_certain(self) -> bool {
        !matches!(self, Self::Unwatched | Self::Restamped(_))
    }

    /// Whether it says nothing of a save that is known to be under way.
    pub(super) fn is_weak(self) -> bool {
        matches!(self, Self::Touched | Self::Unwatched | Self::Restamped(_))
    }
}

pub(super) struct Delay {
    pub(super) due: Instant,
    /// The file has been found empty or missing, and has had its time to fill.
    excused: bool,
    /// The stamp that has to stay as it is, and when to stop waiting for that.
    settling: Option<(FileStamp, Instant)>,
}

impl Delay {
    pub(super) fn after(sign: SaveSign, now: Instant) -> Self {
        let wait = match sign {
            SaveSign::Finished | SaveSign::Touched => Duration::ZERO,
            SaveSign::Moved | SaveSign::Unwatched => ABSENCE,
            SaveSign::Writing => WRITER_PAUSE,
            SaveSign::Restamped(_) => STILLNESS,
        };
        let settling = match sign {
            SaveSign::Restamped(stamp) => stamp.zip(Some(now + MAX_DELAY)),
            _ => None,
        };
        Self { due: now + wait, excused: false, settling }
    }

    /// Whether `file` may be read. If it is due but looks unfinished, it gets more time.
    pub(super) fn is_over(&mut self, file: &Path, now: Instant) -> bool {
        if self.due > now {
            return false;
        }
        if let Some((seen, limit)) = self.settling.filter(|&(_, limit)| now < limit)
            && let Some(stamp) = FileStamp::with_entries(file).filter(|it| it.is_rewrite_of(&seen))
        {
            (self.due, self.settling) = (now + STILLNESS, Some((stamp, limit)));
            return false;
        }
        let Some(grace) = grace(file).filter(|_| !self.excused) else { return true };
        (self.due, self.excused) = (now + grace, true);
        false
    }
}

/// How long to wait for a file that looks as if its save were not over.
fn grace(file: &Path) -> Option<Duration> {
    match fs::metadata(file) {
        Ok(metadata) => (metadata.len() == 0 && !metadata.is_dir()).then_some(EMPTINESS),
        Err(_) => Some(ABSENCE),
    }
}
