//! A database that serves one batch of queries after another, and reads again only what has changed.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use foldhash::{HashMap, HashSet};

use super::{Database, Error, Settings};
use crate::data::{Change, DataError};
use crate::model::{Location, SetName};

pub(crate) struct Kept {
    pub(crate) database: Database,
    is_eager: bool,
    /// The sets that earlier queries have named, for whose sake files stay loaded.
    roots: Vec<SetName>,
    /// The files on disk that are known to be held as they were at these stamps.
    stamps: HashMap<Location, Stamp>,
}

impl Kept {
    pub(crate) fn new(settings: &Settings) -> Self {
        let database = Database::for_queries(settings);
        Self { database, is_eager: settings.eager, roots: Vec::new(), stamps: HashMap::default() }
    }

    /// Loads `names`, brings the held files up to date, and gives all that is then held.
    pub(crate) fn refresh(&mut self, names: &[SetName]) -> Result<Change, Error> {
        let store = &mut self.database.store;
        let was_empty = store.file_count() == 0;
        store.recycle();
        store.rely_on_nothing();
        let changed = self.changed_files();
        // A file that has changed is not worth reading until a query names it again.
        let is_changed: HashSet<_> = changed.iter().collect();
        self.roots.retain(|root| !is_changed.contains(&root.file) && !names.contains(root));
        let mut roots = [&self.roots, names].concat();
        let mut change = self.update(&roots, &changed);
        if change.is_err() && !self.roots.is_empty() {
            // The fault may lie with the data of an earlier query.
            roots = names.to_vec();
            change = self.update(&roots, &[]);
        }
        let change = change?;
        self.roots = roots;
        Ok(if was_empty { change } else { self.database.store.snapshot() })
    }

    /// Notes the state of the files on disk, all of which were read or checked after `started`.
    pub(crate) fn stamp(&mut self, started: SystemTime) {
        let stamp = |(file, path): (Location, Option<PathBuf>)| {
            Some((file, Stamp::of(path?).filter(|stamp| stamp.is_safely_before(started))?))
        };
        self.stamps = self.database.store.watched().into_iter().filter_map(stamp).collect();
    }

    fn changed_files(&self) -> Vec<Location> {
        let store = &self.database.store;
        let is_unchanged = |file: &Location, path: &Path| {
            self.stamps.get(file).is_some_and(|&then| Stamp::of(path) == Some(then))
        };
        let on_disk = store.watched().into_iter().filter_map(|(file, path)| Some((file, path?)));
        let on_disk = on_disk.filter(|(file, path)| !is_unchanged(file, path));
        on_disk.map(|(file, _)| file).chain(store.poll_remote()).collect()
    }

    /// A linked file that has become unreadable is an error only once a query needs it.
    fn update(&mut self, roots: &[SetName], changed: &[Location]) -> Result<Change, DataError> {
        let store = &mut self.database.store;
        match store.update(roots, changed) {
            Err(_) if !self.is_eager && store.has_damaged_links() => store.abandon_damaged(roots),
            updated => updated,
        }
    }
}

/// What the file system tells of a file without reading it.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Stamp {
    bytes: u64,
    inode: u64,
    /// Since 1970.
    touched: Duration,
}

impl Stamp {
    /// The time of the last change of status cannot be set back, as that of the content can.
    #[cfg(unix)]
    fn of(path: impl AsRef<Path>) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;
        let file = fs::metadata(path).ok()?;
        let touched = Duration::new(file.ctime().try_into().ok()?, file.ctime_nsec() as u32);
        Some(Self { bytes: file.len(), inode: file.ino(), touched })
    }

    #[cfg(not(unix))]
    fn of(path: impl AsRef<Path>) -> Option<Self> {
        let file = fs::metadata(path).ok()?;
        let touched = file.modified().ok()?.duration_since(SystemTime::UNIX_EPOCH).ok()?;
        Some(Self { bytes: file.len(), inode: 0, touched })
    }

    /// Whether any write after `time` is sure to give another stamp, though file clocks are coarse.
    fn is_safely_before(&self, time: SystemTime) -> bool {
        let tick = match self.touched.subsec_nanos() {
            0 => Duration::from_secs(2),
            _ => Duration::from_millis(20),
        };
        time.duration_since(SystemTime::UNIX_EPOCH).is_ok_and(|time| self.touched + tick < time)
    }
}
