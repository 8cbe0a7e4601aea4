//! The store, and what can be asked of it.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;

use super::Statistics;
use super::catalog::Catalog;
use super::elements::Elements;
use super::file::{File, FileId};
use super::projection::Projections;
use super::roots::Roots;
use super::slots::{Role, Slots};
use super::stub_table::{Stubs, stub_edge};
use super::tables::OccurrenceTables;
use super::usage::{Usage, atom_edge};
use crate::model::{Edge, Label, Labels, Location, SetId, SetName};
use crate::store::document::DocumentSet;
use crate::store::fetch::Fetcher;
use crate::store::{Change, FileReader, Fingerprint, ReadOptions, SetSource, TableChange, Version};

pub(crate) struct Store {
    pub(super) labels: Labels,
    pub(super) reader: FileReader,
    pub(super) catalog: Catalog,
    pub(super) slots: Slots,
    pub(super) elements: Elements,
    pub(super) projections: Projections,
    pub(super) usage: Usage,
    pub(super) occurrences: OccurrenceTables,
    pub(super) roots: Arc<Roots>,
    /// Files whose changes a failed update could not take in.
    pub(super) stale: BTreeSet<FileId>,
    /// Those of them that could not be read.
    pub(super) damaged: Vec<FileId>,
    pub(super) is_lazy: bool,
    pub(super) stubs: Stubs,
    pub(super) dependencies: FileDependencies,
    pub(super) warnings: Vec<String>,
    pub(super) withholds_ids: bool,
}

impl Store {
    pub(crate) fn new(labels: Labels, options: ReadOptions) -> Self {
        Self {
            labels,
            catalog: Catalog::default(),
            slots: Slots::default(),
            elements: Elements::default(),
            projections: Projections::default(),
            usage: Usage::new(options.live),
            occurrences: OccurrenceTables::default(),
            roots: Arc::default(),
            stale: BTreeSet::new(),
            damaged: Vec::new(),
            is_lazy: false,
            stubs: Stubs::default(),
            dependencies: FileDependencies::default(),
            warnings: Vec::new(),
            withholds_ids: false,
            reader: FileReader::new(options),
        }
    }

    pub(crate) fn labels(&self) -> &Labels {
        &self.labels
    }

    pub(crate) fn reader(&self) -> &FileReader {
        &self.reader
    }

    pub(crate) fn fetcher(&self) -> &Fetcher {
        &self.reader.fetcher
    }

    pub(crate) fn options(&self) -> &ReadOptions {
        &self.reader.options
    }

    /// Whether these are the roots of the last good update, and so all held.
    pub(super) fn has_roots(&self, roots: &Roots) -> bool {
        std::ptr::eq(roots, &*self.roots)
    }

    /// The id of a named set of a file that is held, or of a document set that is in use.
    pub(crate) fn resolve(&self, name: &SetName) -> Option<SetId> {
        let file = self.catalog.file(self.catalog.find(&name.file)?)?;
        match &name.simple {
            Some(simple) => file.index.names.set(simple),
            None => self.slots.home(file.document).map(|_| file.document),
        }
    }

    pub(crate) fn name(&self, set: SetId) -> Option<SetName> {
        let Some(home) = self.slots.home(set) else { return self.stub_name(set) };
        let file = self.catalog.file(home.file)?;
        let simple = match home.role() {
            Role::Document => None,
            Role::Named(number) => Some(file.index.names.text(number)),
            Role::Anonymous => return None,
        };
        let file = self.catalog.location(home.file).clone();
        Some(SetName { file, simple: simple.map(str::to_owned) })
    }

    /// No element occurs twice. A set that the store does not hold has none, unless it is a stub.
    pub(crate) fn elements(&self, set: SetId) -> impl Iterator<Item = (Label, SetId)> {
        let of_stub =
            || (self.slots.home(set).is_none() && self.is_stub(set)).then(|| stub_edge(set).label);
        let single = set.as_atom().or_else(of_stub).map(|label| (label, SetId::EMPTY));
        single.into_iter().chain(self.elements.of(set))
    }

    /// Whether `set` is a vertex of a graph with no outgoing edge, and so equal to any other such.
    pub(crate) fn is_bare_vertex(&self, set: SetId) -> bool {
        let file = self.slots.home(set).and_then(|home| self.catalog.file(home.file));
        let is_vertex =
            |file: &File| matches!(file.document_set, DocumentSet::Edges) && set != file.document;
        file.is_some_and(is_vertex) && self.elements(set).next().is_none()
    }

    /// Everything, as a change from nothing.
    pub(crate) fn snapshot(&self) -> Change {
        let mut change = Change::default();
        change.added.reserve(self.statistics().edges);
        for (set, home) in self.slots.housed() {
            change.named.extend((home.role() != Role::Anonymous).then_some(set));
            change.added.extend(self.elements.of(set).map(|(label, member)| Edge {
                set,
                label,
                member,
            }));
        }
        change.repeating.extend(self.elements.repeating());
        change.added.extend(self.usage.atoms().map(atom_edge));
        change.tables = self.occurrence_snapshot();
        change.stubbed = self.stubs().collect();
        change.named.extend(&change.stubbed);
        change.added.extend(self.stubs().map(stub_edge));
        change
    }

    /// The occurrences of a [`Self::snapshot`], without a copy of the edges.
    pub(crate) fn occurrence_snapshot(&self) -> Vec<TableChange> {
        let tables = self.occurrences.tables.values().cloned();
        tables.map(|new| TableChange::between(None, Some(new))).collect()
    }

    /// The named sets of a file, in its order.
    pub(crate) fn equations(&self, location: &Location) -> Vec<(String, SetId)> {
        let file = self.catalog.find(location).and_then(|file| self.catalog.file(file));
        let equations = |file: &File| {
            let names = &file.index.names;
            file.index
                .definitions()
                .map(|number| (names.text(number).to_owned(), names.entry(number).set))
                .collect()
        };
        file.map(equations).unwrap_or_default()
    }

    /// The version of a held file that its sets come from. See [`ReadOptions::versions`].
    pub(crate) fn version(&self, location: &Location) -> Option<&Version> {
        self.catalog.file(self.catalog.find(location)?)?.version.as_ref()
    }

    /// How a held file was read, as settings of `--read`.
    pub(crate) fn reading(&self, location: &Location) -> Option<&str> {
        self.held(location).map(|file| &*file.reading).filter(|reading| !reading.is_empty())
    }

    pub(crate) fn warn(&mut self, message: String) {
        self.warnings.push(message);
    }

    pub(crate) fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }

    pub(crate) fn file_count(&self) -> usize {
        self.catalog.len()
    }

    pub(crate) fn statistics(&self) -> Statistics {
        let (atoms, files, bytes) =
            (self.usage.atom_count(), self.catalog.len(), self.catalog.bytes());
        Statistics {
            files,
            bytes,
            sets: self.slots.housed_count() + atoms,
            edges: self.elements.edge_count() + atoms,
        }
    }

    pub(crate) fn held_files(&self) -> impl Iterator<Item = &Location> {
        self.catalog.files().map(|(id, _)| self.catalog.location(id))
    }

    pub(crate) fn linked_files(&self, location: &Location) -> impl Iterator<Item = &Location> {
        let linked = self.held(location).into_iter().flat_map(|file| file.linked_files.iter());
        linked.map(|id| self.catalog.location(id))
    }

    /// Of a held file, and of the side files that were read with it.
    pub(crate) fn versions<'a>(
        &'a self,
        location: &'a Location,
    ) -> impl Iterator<Item = (&'a Location, &'a Version)> {
        let dtds = self.held(location).into_iter().flat_map(|file| &file.side_versions);
        let own = self.version(location).map(|version| (location, version));
        own.into_iter().chain(dtds.map(|(file, version)| (file, version)))
    }

    fn held(&self, location: &Location) -> Option<&File> {
        self.catalog.file(self.catalog.find(location)?)
    }
}

impl SetSource for Store {
    fn elements(&self, set: SetId) -> impl Iterator<Item = (Label, SetId)> {
        Store::elements(self, set)
    }

    fn name(&self, set: SetId) -> Option<SetName> {
        Store::name(self, set)
    }
}

#[derive(Default)]
pub(super) struct FileDependencies {
    pub(super) fingerprints: HashMap<Location, Fingerprint>,
    /// Those that have come or gone since the store was last asked.
    pub(super) changes: BTreeSet<Location>,
}
