//! A database that serves one batch of queries after another, and reads again only what has changed.

use std::time::SystemTime;

use foldhash::{HashMap, HashSet};

use super::{Database, SessionError, Settings};
use crate::model::{Location, SetName};
use crate::store::{Change, DataError, FileStamp};

pub(super) struct CachedDatabase {
    pub(super) database: Database,
    is_eager: bool,
    /// The sets that earlier queries have named, for whose sake files stay loaded.
    roots: Vec<SetName>,
    /// The files on disk that are known to be held as they were at these stamps.
    stamps: HashMap<Location, FileStamp>,
}

impl CachedDatabase {
    pub(super) fn new(settings: &Settings) -> Self {
        let database = Database::for_queries(settings);
        Self { database, is_eager: settings.eager, roots: Vec::new(), stamps: HashMap::default() }
    }

    /// Loads `names`, and brings the held files up to date.
    pub(super) fn refresh(&mut self, names: &[SetName]) -> Result<(), SessionError> {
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
        match was_empty {
            true => self.database.index(change),
            false => self.database.follow(&change),
        }
        Ok(())
    }

    /// Notes the state of the files on disk, all of which were read or checked after `started`.
    pub(super) fn stamp(&mut self, started: SystemTime) {
        let store = &self.database.store;
        let stamp = |file: &Location| {
            let stamp = FileStamp::of(store.fetcher().path(file)?)?;
            stamp.is_safely_before(started).then(|| (file.clone(), stamp))
        };
        self.stamps = store.followed().into_iter().filter_map(stamp).collect();
    }

    fn changed_files(&self) -> Vec<Location> {
        let store = &self.database.store;
        let has_changed = |file: &&Location| {
            let is_as =
                |path| self.stamps.get(*file).is_some_and(|&it| FileStamp::of(path) == Some(it));
            store.fetcher().path(file).is_some_and(|path| !is_as(path))
        };
        let (remote, local): (Vec<_>, Vec<_>) =
            store.followed().into_iter().partition(|file| store.fetcher().is_remote(file));
        local.into_iter().filter(has_changed).cloned().chain(store.changed_among(remote)).collect()
    }

    /// A linked file that has become unreadable is an error only once a query needs it.
    fn update(&mut self, roots: &[SetName], changed: &[Location]) -> Result<Change, DataError> {
        let store = &mut self.database.store;
        match store.update(roots, &[], changed) {
            Err(_) if !self.is_eager && store.has_damaged_links() => store.abandon_damaged(roots),
            updated => updated,
        }
    }
}
