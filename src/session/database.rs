//! The loaded files of a session, as the writers read them.

use std::path::Path;

use super::{Error, Settings};
use crate::data::{self, Change, DataError, Store};
use crate::lazy;
use crate::model::{Label, Labels, Location, SetId, SetName};
use crate::output::{Naming, Sets, SimpleName, Snapshot};

/// The equation that is written for a document set that holds more than its file's equations.
const DOCUMENT: &str = "document";

/// A store with its table of labels.
pub(crate) struct Database {
    pub(crate) store: Store,
    pub(crate) labels: Labels,
    /// About the queries; the store has its own.
    pub(super) warnings: Vec<String>,
}

impl Database {
    pub(crate) fn new(options: data::Options) -> Self {
        let labels = Labels::default();
        Self { store: Store::new(labels.clone(), options), labels, warnings: Vec::new() }
    }

    pub(crate) fn take_warnings(&mut self) -> Vec<String> {
        [self.store.take_warnings(), std::mem::take(&mut self.warnings)].concat()
    }

    /// One that reads a linked file only when a query needs it, unless `settings` say otherwise.
    pub(crate) fn for_queries(settings: &Settings) -> Self {
        let mut database = Self::new(settings.data.clone());
        if !settings.eager {
            database.store = Store::lazy(database.labels.clone(), settings.data.clone());
        }
        database
    }

    /// Reads all that `roots` reach into an empty database, and tells of each dead link.
    pub(crate) fn find_dead_links(&mut self, roots: &[SetName]) -> Result<Vec<DataError>, Error> {
        self.load(roots)?;
        Ok(lazy::find_dead_links(&mut self.store)?)
    }

    pub(crate) fn load(&mut self, roots: &[SetName]) -> Result<Change, Error> {
        Ok(self.store.update(roots, &[])?)
    }

    pub(crate) fn resolve(&self, name: &SetName) -> Result<SetId, Error> {
        self.store.resolve(name).ok_or_else(|| Error::NoSuchSet(name.clone()))
    }

    pub(super) fn resolve_all(&self, names: &[SetName]) -> Result<Vec<SetId>, Error> {
        names.iter().map(|name| self.resolve(name)).collect()
    }

    pub(crate) fn snapshot(&self, name: &SetName, naming: &Naming) -> Result<Snapshot, Error> {
        Ok(Snapshot::of_database(self, &self.equations(name)?, naming))
    }

    pub(crate) fn minimal_snapshot(&self, name: &SetName) -> Result<Snapshot, Error> {
        Ok(Snapshot::minimal(self, self.equations(name)?))
    }

    /// The names of `sets` for a person in `directory`: simple ones, if there is only one file.
    pub(crate) fn short_names(
        &self,
        sets: &[SetId],
        directory: &Path,
    ) -> impl Iterator<Item = (SetId, String)> {
        let (base, is_alone) = (Location::within(directory), self.store.statistics().files == 1);
        sets.iter().filter_map(move |&set| {
            let name = self.name(set)?;
            match &name.simple {
                Some(simple) if is_alone => Some((set, SimpleName(simple).to_string())),
                _ => Some((set, name.written_from(&base))),
            }
        })
    }

    /// The equations of a loaded file or, given a simple name too, that one equation.
    pub(crate) fn equations(&self, name: &SetName) -> Result<Vec<(String, SetId)>, Error> {
        if let Some(simple) = &name.simple {
            return Ok(vec![(simple.clone(), self.resolve(name)?)]);
        }
        let mut equations = self.store.equations(&name.file);
        if let Some(set) = self.store.resolve(name).filter(|set| !self.only_lists_equations(*set)) {
            let mut free = DOCUMENT.to_owned();
            while equations.iter().any(|(taken, _)| *taken == free) {
                free.push('_');
            }
            equations.insert(0, (free, set));
        }
        Ok(equations)
    }

    /// Whether a document set is `{n: file#n, …}`, which the equations imply.
    fn only_lists_equations(&self, document: SetId) -> bool {
        self.elements(document).all(|(label, member)| {
            let simple = self.name(member).and_then(|name| name.simple);
            simple.is_some_and(|simple| self.labels.with_text(label, |text| text == simple))
        })
    }
}

impl Sets for Database {
    fn elements(&self, set: SetId) -> impl Iterator<Item = (Label, SetId)> {
        self.store.elements(set)
    }

    fn name(&self, set: SetId) -> Option<SetName> {
        self.store.name(set)
    }
}
