//! Waits until something that a store has read, or tried to, may have changed.

use std::path::PathBuf;
use std::time::{Duration, Instant, SystemTime};

use foldhash::{HashMap, HashSet};

use super::Error;
use crate::data::{Change, Store};
use crate::model::{Location, SetId};
use crate::watch::Watcher;

pub(crate) struct Vigil {
    watcher: Watcher,
    /// The time between two checks of the remote files.
    poll: Duration,
    next_poll: Option<Instant>,
    /// The path of each query and library file, unless it is remote.
    pub(crate) sources: Vec<Option<PathBuf>>,
    /// The data files that each path stands for: `--map` can make them several.
    data_files: HashMap<PathBuf, Vec<Location>>,
    /// What the store held, or wanted, when the watches were last set, and how many it counted.
    known_files: (HashSet<Location>, usize),
}

/// What has to be read again.
#[derive(Default)]
pub(crate) struct Due {
    pub(crate) script: bool,
    pub(crate) data: Vec<Location>,
    /// The saved files behind the two.
    pub(crate) paths: Vec<PathBuf>,
    /// Something is known to have been saved, so an epoch is owed even if nothing differs.
    pub(crate) certain: bool,
}

pub(super) struct Reloaded {
    pub(super) change: Result<Change, Error>,
    pub(super) is_news: bool,
}

impl Vigil {
    pub(crate) fn new(poll: Duration) -> Result<Self, Error> {
        let (sources, data_files, known_files) = Default::default();
        Ok(Self {
            watcher: Watcher::new()?,
            poll,
            next_poll: None,
            sources,
            data_files,
            known_files,
        })
    }

    pub(crate) fn follows_files(&self) -> bool {
        !self.sources.is_empty() || !self.data_files.is_empty() || self.next_poll.is_some()
    }

    /// Returns once something is due. `is_failing` says that the store's last update failed.
    pub(crate) fn wait(&mut self, store: &Store, is_failing: bool) -> Result<Due, Error> {
        self.wait_until(store, is_failing, None)
    }

    /// Like [`Self::wait`], but nothing is due if `limit` comes first.
    pub(crate) fn wait_until(
        &mut self,
        store: &Store,
        is_failing: bool,
        limit: Option<Instant>,
    ) -> Result<Due, Error> {
        let mut due = Due::default();
        while !due.script && due.data.is_empty() {
            let batch = self.watcher.wait(self.next_poll.into_iter().chain(limit).min())?;
            due.certain = batch.certain;
            for path in &batch.files {
                due.script |= self.sources.iter().flatten().any(|source| source == path);
                due.data.extend(self.data_files.get(path).into_iter().flatten().cloned());
            }
            due.paths = batch.files;
            if self.next_poll.is_some_and(|poll| poll <= Instant::now()) {
                let changed = store.poll_remote();
                // A server that stays down is reported at every poll, but that is no news.
                due.certain |= !changed.is_empty() && !is_failing;
                due.data.extend(changed);
                due.script |= self.sources.contains(&None);
                self.next_poll = Instant::now().checked_add(self.poll);
            }
            if limit.is_some_and(|limit| limit <= Instant::now()) {
                break;
            }
        }
        Ok(due)
    }

    /// Updates a store of whole `files`, and the watches with it. Gives nothing if the read was
    /// torn by the next save, whose epoch will cover this one.
    pub(super) fn reload(
        &mut self,
        store: &mut Store,
        files: &[Location],
        due: &Due,
        read_from: SystemTime,
        last_error: &mut Option<String>,
    ) -> Result<Option<Reloaded>, Error> {
        let change = store.update_files(files, &due.data).map_err(Error::from);
        if change.is_err() && self.is_saving(&due.paths)? {
            self.watch(store, read_from, true)?;
            return Ok(None);
        }
        let recovered_or_failed_anew = note_error(last_error, &change);
        let same_files = change.as_ref().is_ok_and(|change| self.knows_files(store, &change.named));
        if due.script || recovered_or_failed_anew || !same_files {
            self.watch(store, read_from, change.is_err())?;
        }
        let differs = change.as_ref().is_ok_and(|change| change.has_names() || change.has_edges());
        Ok(Some(Reloaded { change, is_news: due.certain || recovered_or_failed_anew || differs }))
    }

    /// Whether one of `paths`, which have just been read, is being saved again.
    pub(crate) fn is_saving(&mut self, paths: &[PathBuf]) -> Result<bool, Error> {
        Ok(self.watcher.is_saving(paths)?)
    }

    /// Tells from the size of a change, not of the database, that no file has come or gone.
    pub(crate) fn knows_files(&self, store: &Store, newly_named: &[SetId]) -> bool {
        let (known, count) = &self.known_files;
        let mut names = newly_named
            .iter()
            .filter(|&&set| !store.is_stub(set))
            .filter_map(|&set| store.name(set));
        store.file_count() == *count && names.all(|name| known.contains(&name.file))
    }

    /// Watches exactly the files that were read, or wanted, since `read_from` or before.
    pub(crate) fn watch(
        &mut self,
        store: &Store,
        read_from: SystemTime,
        failed: bool,
    ) -> Result<(), Error> {
        let mut polls = self.sources.contains(&None);
        self.data_files.clear();
        let watched = store.watched();
        self.known_files =
            (watched.iter().map(|(file, _)| file.clone()).collect(), store.file_count());
        for (file, path) in watched {
            match path {
                Some(path) => self.data_files.entry(path).or_default().push(file),
                None => polls = true,
            }
        }
        let first_poll = || Instant::now().checked_add(self.poll);
        self.next_poll = self.next_poll.or_else(first_poll).filter(|_| polls);
        let paths = self.sources.iter().flatten().chain(self.data_files.keys()).cloned().collect();
        Ok(self.watcher.watch_only(&paths, (!failed).then_some(read_from))?)
    }
}

/// Remembers the message of `result`, and tells whether it differs from the one before.
pub(crate) fn note_error<T>(last: &mut Option<String>, result: &Result<T, Error>) -> bool {
    let before = std::mem::replace(last, result.as_ref().err().map(Error::to_string));
    before != *last
}
