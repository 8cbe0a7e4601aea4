//! Finds the changes of which no event tells, by comparing stamps.

use std::collections::BTreeMap;
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use super::FileStamp;
use super::delay::SaveSign;

/// A round is cut into slices this long, so that no save waits for the stamps of other files.
const SLICE: Duration = Duration::from_micros(200);

pub(super) struct StampPoll {
    /// From the end of a round to the start of the next.
    interval: Duration,
    pub(super) due: Instant,
    records: BTreeMap<PathBuf, Record>,
    /// The file with which the last slice of this round ended.
    cursor: Option<PathBuf>,
}

/// A file just before it was last read.
struct Record {
    stamp: Option<FileStamp>,
    /// It must be read again even if its stamp stays.
    is_doubtful: bool,
}

impl StampPoll {
    pub(super) fn new(interval: Duration) -> Self {
        Self { interval, due: Instant::now() + interval, records: BTreeMap::new(), cursor: None }
    }

    pub(super) fn record(&mut self, file: &Path, stamp: Option<FileStamp>) {
        let stamp = stamp.filter(FileStamp::is_stored);
        // A clock of whole seconds would give a further save of the same length the same stamp.
        let is_doubtful =
            stamp.is_some_and(|it| it.is_coarse() && !it.is_safely_before(SystemTime::now()));
        self.records.insert(file.to_owned(), Record { stamp, is_doubtful });
    }

    pub(super) fn doubt(&mut self, file: &Path) {
        self.records.get_mut(file).into_iter().for_each(|record| record.is_doubtful = true);
    }

    pub(super) fn forget(&mut self, file: &Path) {
        self.records.remove(file);
    }

    pub(super) fn has_changed(&self, file: &Path) -> bool {
        self.records.get(file).is_some_and(|record| record.differs_from(file))
    }

    /// Looks at some more files, if a round is due, but not at those that are pending anyway.
    pub(super) fn step(&mut self, is_pending: impl Fn(&Path) -> bool) -> Vec<(PathBuf, SaveSign)> {
        let (started, mut found) = (Instant::now(), Vec::new());
        if started < self.due {
            return found;
        }
        let after = self.cursor.take().map_or(Bound::Unbounded, Bound::Excluded);
        for (file, record) in self.records.range((after, Bound::Unbounded)) {
            if is_pending(file) {
                continue;
            } else if record.differs_from(file) {
                found.push((file.clone(), SaveSign::restamped(file)));
            } else if record.is_doubtful {
                found.push((file.clone(), SaveSign::Unwatched));
            }
            if started.elapsed() >= SLICE {
                self.cursor = Some(file.clone());
                return found;
            }
        }
        self.due = Instant::now() + self.interval;
        found
    }
}

impl Record {
    fn differs_from(&self, file: &Path) -> bool {
        FileStamp::of(file).filter(FileStamp::is_stored) != self.stamp
    }
}
