//! Brings a store up to date with its files.

use std::sync::Arc;

use super::Store;
use super::roots::Roots;
use super::verify::OnDamage;
use crate::model::{Location, SetName};
use crate::store::{Change, DataError, PathAutomaton};

impl Store {
    /// Makes the store hold exactly the files that `names` and `files` reach, reading `changed`
    /// anew. For `files` it builds no document set that they do not spell out: for a graph, that
    /// would be several times the graph itself.
    ///
    /// After an error the last good state stands, and the next update tries `changed` again.
    /// Ids and labels that an update frees are reused only by a later one.
    pub(crate) fn update(
        &mut self,
        names: &[SetName],
        files: &[Location],
        changed: &[Location],
    ) -> Result<Change, DataError> {
        self.advance(names, files, changed, OnDamage::Fail)
    }

    pub(super) fn advance(
        &mut self,
        names: &[SetName],
        files: &[Location],
        changed: &[Location],
        on_damage: OnDamage,
    ) -> Result<Change, DataError> {
        for location in changed {
            for file in self.catalog.files_affected_by(location) {
                let entry = self.catalog.entry_mut(file);
                entry.failure = None;
                self.stale.extend(entry.file.is_some().then_some(file));
            }
        }
        self.catalog.close_attempts();
        let roots = match self.roots.names == names && self.roots.locations == files {
            true => self.roots.clone(),
            false => Arc::new(Roots::new(names, files, &mut self.catalog)),
        };
        self.damaged.clear();
        let plan = self.load(&roots, &Vec::from_iter(self.stale.clone())).and_then(|loaded| {
            self.damaged.extend(loaded.iter().filter(|(_, read)| read.is_err()).map(|(id, _)| id));
            self.verify(loaded, &roots, on_damage)
        });
        let outcome = plan.map(|plan| {
            self.stale.clear();
            self.commit(plan, roots)
        });
        self.tidy();
        outcome
    }

    /// From the next update on, only what `paths` reach need be held. Files of which that is more than
    /// is held are read again.
    pub(crate) fn project(&mut self, paths: &Arc<PathAutomaton>) {
        self.projections.set_paths(paths);
    }

    /// The sets that the last good update was for.
    pub(crate) fn root_names(&self) -> &[SetName] {
        &self.roots.names
    }

    /// Whether any element of a held file may have been left out.
    pub(crate) fn is_projected(&self) -> bool {
        self.catalog.files().any(|(_, file)| file.projection.is_some())
    }

    /// Allows the ids and labels that have been freed to be used again.
    pub(crate) fn recycle(&mut self) {
        self.slots.recycle();
        self.occurrences.retired.clear();
        self.usage.release_idle(&self.labels);
    }

    /// While this is on, no freed id or label is reused, so earlier changes keep their meaning.
    pub(crate) fn withhold_ids(&mut self, withhold: bool) {
        self.withholds_ids = withhold;
    }

    pub(super) fn tidy(&mut self) {
        self.catalog.tidy().iter().for_each(|location| self.reader.fetcher.forget(location));
    }
}
