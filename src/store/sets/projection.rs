//! How much of each file a store holds.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::model::Location;
use crate::store::PathAutomaton;
use crate::store::document::Revision;
use crate::store::projection::Projection;

/// Only the paths from roots, and through folders that are roots, are known to be all ways into a file.
#[derive(Default)]
pub(super) struct Projections {
    /// None if all is wanted.
    paths: Option<Arc<PathAutomaton>>,
    folders: BTreeSet<Location>,
    /// Whether any other way has been met, or a file that is dear to read again. It stays so.
    is_given_up: bool,
    /// Whether a held file may have less than is now wanted of it.
    has_changed: bool,
}

impl Projections {
    pub(super) fn of(&self, file: &Location) -> Option<Arc<Projection>> {
        let paths = self.paths.as_ref().filter(|_| !self.is_given_up)?;
        Projection::of(paths, file, &self.folders).map(Arc::new)
    }

    pub(super) fn set_paths(&mut self, paths: &Arc<PathAutomaton>) {
        self.has_changed |=
            self.paths.replace(paths.clone()).is_none_or(|former| !Arc::ptr_eq(&former, paths));
    }

    /// Takes note of the ways into other files that a file has.
    pub(super) fn meet(&mut self, file: &Location, revision: &Revision, is_root: bool) {
        if revision.is_folder && is_root {
            self.has_changed |= self.folders.insert(file.clone());
        } else if !revision.is_on_disk || revision.documents().any(|it| !it.links.is_empty()) {
            self.has_changed |= !std::mem::replace(&mut self.is_given_up, true);
        }
    }

    pub(super) fn take_change(&mut self) -> bool {
        std::mem::take(&mut self.has_changed)
    }
}
