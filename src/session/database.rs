//! The loaded files of a session, as the writers read them.

use std::path::Path;
use std::sync::OnceLock;

use super::{SessionError, Settings};
use crate::links::find_dead_links;
use crate::model::{Labels, Location, SetId, SetName, SimpleName};
use crate::output::Outline;
use crate::runtime::{EdgeTable, IndexedData};
use crate::store::{Change, DataError, Naming, ReadOptions, Snapshot, Statistics, Store};

/// The equation that is written for a document set that holds more than its file's equations.
const DOCUMENT: &str = "document";

/// A store, and what commands ask of one.
pub(crate) struct Database {
    pub(super) store: Store,
    /// About the queries; the store has its own.
    pub(super) warnings: Vec<String>,
    /// Made when a query first asks for it. From then on, it must follow every change of the store.
    table: OnceLock<EdgeTable>,
}

impl Database {
    pub(crate) fn new(options: ReadOptions) -> Self {
        Self::of(Store::new(Labels::default(), options))
    }

    fn of(store: Store) -> Self {
        Self { store, warnings: Vec::new(), table: OnceLock::new() }
    }

    pub(crate) fn table(&self) -> &EdgeTable {
        self.table.get_or_init(|| EdgeTable::take_from(&mut self.store.snapshot()))
    }

    /// All that the store holds, for an engine to start on. Later changes leave it as it is.
    pub(crate) fn indexed(&self) -> IndexedData {
        IndexedData { edges: self.table().clone(), occurrences: self.store.occurrence_snapshot() }
    }

    /// Indexes `data`, which is all that the store holds, and so spares a copy of it.
    pub(super) fn index(&mut self, mut data: Change) {
        self.table = EdgeTable::take_from(&mut data).into();
    }

    /// Keeps the table in step with a change of the store.
    pub(crate) fn follow(&mut self, change: &Change) {
        match self.table.get_mut() {
            Some(table) if !table.is_outgrown_by(change) => table.apply(change),
            _ => self.drop_table(),
        }
    }

    pub(super) fn drop_table(&mut self) {
        self.table = OnceLock::new();
    }

    pub(crate) fn store(&self) -> &Store {
        &self.store
    }

    pub(crate) fn store_mut(&mut self) -> &mut Store {
        &mut self.store
    }

    pub(crate) fn labels(&self) -> &Labels {
        self.store.labels()
    }

    pub(crate) fn statistics(&self) -> Statistics {
        self.store.statistics()
    }

    pub(crate) fn take_warnings(&mut self) -> Vec<String> {
        [self.store.take_warnings(), std::mem::take(&mut self.warnings)].concat()
    }

    /// One that reads a linked file only when a query needs it, unless `settings` say otherwise.
    pub(crate) fn for_queries(settings: &Settings) -> Self {
        let open = if settings.eager { Store::new } else { Store::lazy };
        Self::of(open(Labels::default(), settings.data.clone()))
    }

    /// Reads all that `roots` reach into an empty database, and tells of each dead link.
    pub(crate) fn find_dead_links(
        &mut self,
        roots: &[SetName],
    ) -> Result<Vec<DataError>, SessionError> {
        self.load(roots, &[])?;
        Ok(find_dead_links(&mut self.store)?)
    }

    /// Loads the sets `names` and the whole of `files`, and gives all that is then held.
    pub(crate) fn load(
        &mut self,
        names: &[SetName],
        files: &[Location],
    ) -> Result<Change, SessionError> {
        Ok(self.store.update(names, files, &[])?)
    }

    pub(crate) fn resolve(&self, name: &SetName) -> Result<SetId, SessionError> {
        self.store.resolve(name).ok_or_else(|| SessionError::NoSuchSet(name.clone()))
    }

    pub(crate) fn outline(&self, start: SetId, max_depth: usize) -> Outline {
        Outline::new(&self.store, self.labels(), start, max_depth)
    }

    pub(crate) fn snapshot(
        &self,
        name: &SetName,
        naming: &Naming,
    ) -> Result<Snapshot, SessionError> {
        Ok(Snapshot::of_database(&self.store, &self.equations(name)?, naming))
    }

    pub(crate) fn minimal_snapshot(&self, name: &SetName) -> Result<Snapshot, SessionError> {
        Ok(Snapshot::minimal(&self.store, self.equations(name)?))
    }

    /// The names of `sets` for a person in `directory`: simple ones, if there is only one file.
    pub(crate) fn short_names(
        &self,
        sets: &[SetId],
        directory: &Path,
    ) -> impl Iterator<Item = (SetId, String)> {
        let (base, is_alone) = (Location::within(directory), self.store.statistics().files == 1);
        sets.iter().filter_map(move |&set| {
            let name = self.store.name(set)?;
            match &name.simple {
                Some(simple) if is_alone => Some((set, SimpleName(simple).to_string())),
                _ => Some((set, name.written_from(&base))),
            }
        })
    }

    /// The equations of a loaded file or, given a simple name too, that one equation.
    pub(crate) fn equations(&self, name: &SetName) -> Result<Vec<(String, SetId)>, SessionError> {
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
        self.store.elements(document).all(|(label, member)| {
            let simple = self.store.name(member).and_then(|name| name.simple);
            simple.is_some_and(|simple| self.labels().with_text(label, |text| text == simple))
        })
    }
}
