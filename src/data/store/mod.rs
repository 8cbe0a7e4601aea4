//! The sets of every file that the roots reach, under ids that survive edits.
//!
//! An update has three steps. `load` reads files and `verify` checks their links, and either may
//! fail, leaving the sets as they were. `commit` cannot fail.
//!
//! A lazy store reads only the roots' files and those that it is asked for. See [`stubs`].

mod catalog;
mod commit;
mod derived;
mod holdings;
mod lazy;
mod load;
mod matching;
mod sets;
mod slots;
mod stubs;
#[cfg(test)]
mod tests;
mod usage;
mod verify;
mod witness;

use std::collections::BTreeSet;
use std::path::PathBuf;

use self::catalog::{Catalog, File, FileId};
use self::slots::Slots;
use self::stubs::{Stubs, stub_edge};
use self::usage::Usage;
use self::verify::OnDamage;
pub(crate) use self::witness::Stamp;
use super::fetch::{Fetcher, Origin};
use super::{Change, DataError, Options, Version};
use crate::model::{Edge, Label, Labels, Location, SetId, SetName};

pub(crate) struct Store {
    labels: Labels,
    options: Options,
    fetcher: Fetcher,
    catalog: Catalog,
    slots: Slots,
    usage: Usage,
    roots: Roots,
    /// Files whose changes a failed update could not take in.
    stale: BTreeSet<FileId>,
    /// Those of them that could not be read.
    damaged: Vec<FileId>,
    is_lazy: bool,
    stubs: Stubs,
    witnesses: foldhash::HashMap<Location, Stamp>,
    warnings: Vec<String>,
    withholds_ids: bool,
}

#[derive(Clone, Default)]
struct Roots {
    files: Vec<FileId>,
    /// The files whose document set is a root.
    documents: Vec<FileId>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Statistics {
    pub(crate) files: usize,
    pub(crate) bytes: u64,
    /// With the atoms, but without the empty set.
    pub(crate) sets: usize,
    pub(crate) edges: usize,
}

impl Store {
    pub(crate) fn new(labels: Labels, options: Options) -> Self {
        Self {
            labels,
            fetcher: Fetcher::new(&options),
            catalog: Catalog::default(),
            slots: Slots::default(),
            usage: Usage::new(options.live),
            roots: Roots::default(),
            stale: BTreeSet::new(),
            damaged: Vec::new(),
            is_lazy: false,
            stubs: Stubs::default(),
            witnesses: Default::default(),
            warnings: Vec::new(),
            withholds_ids: false,
            options,
        }
    }

    /// Makes the store hold exactly the files that `roots` reach, reading `changed` anew.
    ///
    /// After an error the last good state stands, and the next update tries `changed` again.
    /// Ids and labels that an update frees are reused only by a later one.
    pub(crate) fn update(
        &mut self,
        roots: &[SetName],
        changed: &[Location],
    ) -> Result<Change, DataError> {
        self.advance(roots, &[], changed, OnDamage::Fail)
    }

    /// Like [`Self::update`] with whole files as roots, but builds no document set that a file
    /// does not spell out. For a graph, that would be several times the graph itself.
    pub(crate) fn update_files(
        &mut self,
        files: &[Location],
        changed: &[Location],
    ) -> Result<Change, DataError> {
        self.advance(&[], files, changed, OnDamage::Fail)
    }

    fn advance(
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
        let mut roots = Roots::default();
        for name in names {
            let file = self.catalog.attempt(&name.file);
            roots.files.push(file);
            roots.documents.extend(name.simple.is_none().then_some(file));
        }
        roots.files.extend(files.iter().map(|file| self.catalog.attempt(file)));
        self.damaged.clear();
        let plan = self.load(&roots, &Vec::from_iter(self.stale.clone())).and_then(|loaded| {
            self.damaged.extend(loaded.iter().filter(|(_, read)| read.is_err()).map(|(id, _)| id));
            self.verify(loaded, &roots, names, on_damage)
        });
        let outcome = plan.map(|plan| {
            self.stale.clear();
            self.commit(plan, roots)
        });
        self.tidy();
        outcome
    }

    /// Allows the ids and labels that have been freed to be used again.
    pub(crate) fn recycle(&mut self) {
        self.slots.recycle();
        self.usage.release_idle(&self.labels);
    }

    fn tidy(&mut self) {
        for location in self.catalog.tidy() {
            if let Location::Remote(url) = location {
                self.fetcher.remote.forget(&url);
            }
        }
    }

    /// The id of a named set of a file that is held, or of a document set that is in use.
    pub(crate) fn resolve(&self, name: &SetName) -> Option<SetId> {
        let file = self.catalog.file(self.catalog.find(&name.file)?)?;
        match &name.simple {
            Some(simple) => file.names.find(simple).map(|number| file.named(number)),
            None => self.slots.home(file.document).map(|_| file.document),
        }
    }

    pub(crate) fn name(&self, set: SetId) -> Option<SetName> {
        let Some(home) = self.slots.home(set) else { return self.stub_name(set) };
        let file = self.catalog.file(home.file)?;
        let simple = match home.index {
            _ if set == file.document => None,
            number if (number as usize) < file.names.len() => Some(file.names.get(number)),
            _ => return None,
        };
        let file = self.catalog.location(home.file).clone();
        Some(SetName { file, simple: simple.map(str::to_owned) })
    }

    /// No element occurs twice. A set that the store does not hold has none, unless it is a stub.
    pub(crate) fn elements(&self, set: SetId) -> impl Iterator<Item = (Label, SetId)> {
        let stored = self.slots.home(set).and_then(|home| {
            let (sets, index) = self.catalog.file(home.file)?.locate(home.index)?;
            Some(sets.elements(index))
        });
        let of_stub = || (stored.is_none() && self.is_stub(set)).then(|| stub_edge(set).label);
        let single = set.as_atom().or_else(of_stub).map(|label| (label, SetId::EMPTY));
        single.into_iter().chain(stored.into_iter().flatten())
    }

    /// Everything, as a change from nothing.
    pub(crate) fn snapshot(&self) -> Change {
        let mut change = Change::default();
        change.added.reserve(self.statistics().edges);
        for sets in self.catalog.files().flat_map(|(_, file)| file.parts()) {
            change.named.extend(sets.named_ids());
            (0..sets.len()).for_each(|index| change.added.extend(sets.edges(index)));
        }
        change.added.extend(self.usage.atoms().map(atom_edge));
        change.stubbed = self.stubs().collect();
        change.named.extend(&change.stubbed);
        change.added.extend(self.stubs().map(stub_edge));
        change
    }

    /// The named sets of a file, in its order.
    pub(crate) fn equations(&self, location: &Location) -> Vec<(String, SetId)> {
        let file = self.catalog.find(location).and_then(|file| self.catalog.file(file));
        let equations = |file: &File| {
            let equation = |&number| (file.names.get(number).to_owned(), file.named(number));
            file.order.iter().map(equation).collect()
        };
        file.map(equations).unwrap_or_default()
    }

    /// The version of a held file that its sets come from. See [`Options::versions`].
    pub(crate) fn version(&self, location: &Location) -> Option<&Version> {
        self.catalog.file(self.catalog.find(location)?)?.version.as_ref()
    }

    /// Whether `location` is at `version` now, found out without a download where that can be.
    pub(crate) fn is_current(&self, location: &Location, version: &Version) -> bool {
        self.fetcher.is_current(location, version)
    }

    pub(crate) fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }

    pub(crate) fn file_count(&self) -> usize {
        self.catalog.len()
    }

    pub(crate) fn statistics(&self) -> Statistics {
        let atoms = self.usage.atom_count();
        let mut total = Statistics { sets: atoms, edges: atoms, ..Statistics::default() };
        for (_, file) in self.catalog.files() {
            total.files += 1;
            total.bytes += file.bytes;
            total.sets += file.parts().map(|sets| sets.len()).sum::<usize>();
            total.edges += file.parts().map(|sets| sets.edge_count()).sum::<usize>();
        }
        total
    }

    /// Every file that the last update held, tried to read or relies on, with the path behind it, if any.
    pub(crate) fn watched(&self) -> Vec<(Location, Option<PathBuf>)> {
        let with_path = |location: &Location| match self.fetcher.origin(location).ok()? {
            Origin::Disk(path) => Some((location.clone(), Some(path))),
            Origin::Network(_) => Some((location.clone(), None)),
        };
        self.followed().filter_map(with_path).collect()
    }

    /// The remote files whose content or failure has changed. The next update finds them downloaded.
    pub(crate) fn poll_remote(&self) -> Vec<Location> {
        let is_remote = |location: &&Location| self.path(location).is_none();
        let locations: Vec<_> = self.followed().filter(is_remote).collect();
        let has_changed = |location: &Location| {
            let Ok(Origin::Network(url)) = self.fetcher.origin(location) else { return false };
            let is_stale = self.catalog.find(location).is_some_and(|id| self.stale.contains(&id));
            let is_new = match self.version(location).filter(|_| !is_stale) {
                Some(held) => !self.is_current(location, held),
                None => self.fetcher.remote.poll(url),
            };
            is_new || self.witnesses.get(location).is_some_and(|it| !self.confirms(location, it))
        };
        let changed = self.in_parallel(&locations, |&it| has_changed(it).then(|| it.clone()));
        changed.into_iter().flatten().collect()
    }

    fn followed(&self) -> impl Iterator<Item = &Location> {
        BTreeSet::from_iter(self.catalog.locations().chain(self.witnesses.keys())).into_iter()
    }
}

fn atom_edge(label: Label) -> Edge {
    Edge { set: SetId::atom(label), label, member: SetId::EMPTY }
}
