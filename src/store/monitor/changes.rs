//! Waits until a file that matters may have changed, on disk or on a server.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use foldhash::HashMap;

use super::Waker;
use super::saves::SavedFiles;
use super::watcher::Watcher;
use crate::model::Location;
use crate::store::Store;

pub(crate) struct ChangeMonitor {
    watcher: Watcher,
    /// The time between two checks of the remote files.
    poll: Duration,
    next_poll: Option<Instant>,
    /// The path of each file of queries, rules or declarations, unless it is remote.
    sources: Vec<Option<PathBuf>>,
    /// The data files that each path stands for: `--map` can make them several.
    local: HashMap<PathBuf, BTreeSet<Location>>,
    remote: BTreeSet<Location>,
}

/// What has to be read again.
#[derive(Default)]
pub(crate) struct PendingChanges {
    pub(crate) sources: bool,
    pub(crate) data: Vec<Location>,
    /// The saved files behind the two.
    pub(crate) paths: Vec<PathBuf>,
    /// Something is known to have been saved, so an epoch is owed even if nothing differs.
    pub(crate) certain: bool,
}

impl ChangeMonitor {
    pub(crate) fn new(poll: Duration, warn: fn(String)) -> Self {
        let (next_poll, sources, local, remote) = Default::default();
        Self { watcher: Watcher::new(poll, warn), poll, next_poll, sources, local, remote }
    }

    pub(crate) fn waker(&self) -> Waker {
        self.watcher.waker.clone()
    }

    pub(crate) fn follows_files(&self) -> bool {
        !(self.sources.is_empty() && self.local.is_empty() && self.remote.is_empty())
    }

    /// Returns once something is pending, or at a waker's call, and with nothing at `deadline`.
    /// `is_failing` says that the store's last update failed.
    pub(crate) fn wait(
        &mut self,
        store: &Store,
        is_failing: bool,
        deadline: Option<Instant>,
    ) -> Option<PendingChanges> {
        let polls = !self.remote.is_empty() || self.sources.contains(&None);
        let first_poll = || Instant::now().checked_add(self.poll);
        self.next_poll = self.next_poll.or_else(first_poll).filter(|_| polls);
        loop {
            let SavedFiles { files, certain } =
                self.watcher.wait(self.next_poll.into_iter().chain(deadline).min());
            let data = files.iter().filter_map(|path| self.local.get(path)).flatten();
            let mut pending = PendingChanges {
                sources: files.iter().any(|path| self.is_source(path)),
                data: data.cloned().collect(),
                paths: files,
                certain,
            };
            if self.next_poll.is_some_and(|poll| poll <= Instant::now()) {
                let changed = store.changed_among(&self.remote);
                // A server that stays down is reported at every poll, but that is no news.
                pending.certain |= !changed.is_empty() && !is_failing;
                pending.data.extend(changed);
                pending.sources |= self.sources.contains(&None);
                self.next_poll = Instant::now().checked_add(self.poll);
            }
            let is_woken = std::mem::take(&mut self.watcher.is_woken);
            if pending.sources || !pending.data.is_empty() || is_woken {
                return Some(pending);
            }
            if deadline.is_some_and(|deadline| deadline <= Instant::now()) {
                return None;
            }
        }
    }

    /// Whether one of `paths`, which have just been read, is being saved again.
    pub(crate) fn is_saving(&mut self, paths: &[PathBuf]) -> bool {
        self.watcher.is_saving(paths)
    }

    /// Says that an epoch is closed for `pending`, so that no save gets two.
    pub(crate) fn close(&mut self, pending: &PendingChanges) {
        if !pending.certain {
            self.watcher.count_as_closed(&pending.paths);
        }
    }

    /// Has `paths` reported at the next poll, though they stay as they are.
    pub(crate) fn retry(&mut self, paths: impl IntoIterator<Item = PathBuf>) {
        paths.into_iter().for_each(|path| self.watcher.stamps.doubt(&path));
    }

    /// Follows exactly these sources. `read_from` is a time before they were read, if they were.
    pub(crate) fn follow_sources(&mut self, sources: Vec<Location>, read_from: Option<SystemTime>) {
        let paths = sources.into_iter().map(Location::into_path).collect();
        let former = std::mem::replace(&mut self.sources, paths);
        former.iter().flatten().for_each(|path| self.release(path));
        self.sources.iter().flatten().for_each(|path| self.watcher.follow(path, read_from));
    }

    /// Follows those of `files` that `follows` accepts, and no longer the others.
    pub(crate) fn follow_data(
        &mut self,
        store: &Store,
        (files, follows): (BTreeSet<Location>, impl Fn(&Location) -> bool),
        read_from: Option<SystemTime>,
    ) {
        for file in files {
            match (store.fetcher().path(&file), follows(&file)) {
                (Some(path), true) => {
                    self.watcher.follow(&path, read_from);
                    self.local.entry(path).or_default().insert(file);
                }
                (Some(path), false) => {
                    if self
                        .local
                        .get_mut(&path)
                        .is_some_and(|all| all.remove(&file) && all.is_empty())
                    {
                        self.local.remove(&path);
                        self.release(&path);
                    }
                }
                (None, true) if store.fetcher().is_remote(&file) => _ = self.remote.insert(file),
                (None, _) => _ = self.remote.remove(&file),
            }
        }
    }

    fn is_source(&self, path: &Path) -> bool {
        self.sources.iter().flatten().any(|source| source == path)
    }

    fn release(&mut self, path: &Path) {
        if !self.is_source(path) && !self.local.contains_key(path) {
            self.watcher.forget(path);
        }
    }
}
