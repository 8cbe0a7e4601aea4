//! The files whose changes matter to a store: those that it has read or tried, their side files, and
//! those on which facts about unread sets rest.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Store;
use crate::model::Location;
use crate::store::Fingerprint;

impl Store {
    pub(crate) fn followed(&self) -> BTreeSet<&Location> {
        self.catalog.followed().chain(self.dependencies.fingerprints.keys()).collect()
    }

    pub(crate) fn follows(&self, location: &Location) -> bool {
        self.catalog.follows(location) || self.relies_on(location)
    }

    /// At least the files for which [`Self::follows`] has changed since the last call.
    pub(crate) fn take_follow_changes(&mut self) -> BTreeSet<Location> {
        let mut changes = self.catalog.take_follow_changes();
        changes.append(&mut self.dependencies.changes);
        changes
    }

    /// Those of the remote `files` whose content or failure has changed. The next update finds
    /// them downloaded.
    pub(crate) fn changed_among<'a>(
        &self,
        files: impl IntoIterator<Item = &'a Location>,
    ) -> Vec<Location> {
        let has_changed = |location: &Location| {
            let is_stale = self.catalog.find(location).is_some_and(|id| self.stale.contains(&id));
            let relied_on = self.dependencies.fingerprints.get(location);
            self.fetcher().has_changed(location, self.version(location).filter(|_| !is_stale))
                || relied_on.is_some_and(|fingerprint| !self.confirms(location, fingerprint))
        };
        let files = Vec::from_iter(files);
        let changed = self.fetcher().map(&files, |&file| has_changed(file).then(|| file.clone()));
        changed.into_iter().flatten().collect()
    }

    /// Whether every file is as its fingerprint says. If so, they are followed from now on.
    pub(crate) fn rely_on(&mut self, files: &[(Location, Fingerprint)]) -> bool {
        let holds = AtomicBool::new(files.len() <= self.options().limits.max_files);
        let (held, unread): (Vec<_>, Vec<_>) =
            files.iter().partition(|(location, _)| self.version(location).is_some());
        for files in [held, unread] {
            self.fetcher().map(&files, |(location, fingerprint)| {
                if holds.load(Ordering::Relaxed) && !self.confirms(location, fingerprint) {
                    holds.store(false, Ordering::Relaxed);
                }
            });
        }
        let holds = holds.into_inner();
        // The first fingerprint of a file stays, so that a change since then is still found.
        for (location, fingerprint) in files.iter().filter(|_| holds) {
            self.dependencies.fingerprints.entry(location.clone()).or_insert(fingerprint.clone());
            self.dependencies.changes.insert(location.clone());
        }
        holds
    }

    pub(crate) fn relies_on(&self, location: &Location) -> bool {
        self.dependencies.fingerprints.contains_key(location)
    }

    /// Whether a file that is relied on has since been read, and found to differ.
    pub(crate) fn has_stale_dependency(&self) -> bool {
        self.dependencies.fingerprints.iter().any(|(location, fingerprint)| {
            self.version(location).is_some_and(|held| held.sha256 != fingerprint.version.sha256)
        })
    }

    pub(crate) fn rely_on_nothing(&mut self) {
        let files = self.dependencies.fingerprints.drain().map(|(file, _)| file);
        self.dependencies.changes.extend(files);
    }

    /// A held file counts as it is held.
    fn confirms(&self, location: &Location, fingerprint: &Fingerprint) -> bool {
        match self.version(location) {
            Some(held) => held.sha256 == fingerprint.version.sha256,
            None => self.fetcher().confirms(location, fingerprint),
        }
    }
}
