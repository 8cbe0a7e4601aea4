//! What the Oracle knows at one epoch: the class of each name, and the files behind it.

use std::collections::BTreeSet;
use std::collections::hash_map::Entry;
use std::path::PathBuf;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use parking_lot::Mutex;

use super::versions::{FileNumber, FileVersions, VersionsCache};
use crate::model::{Location, SetId, SetName, Shrink, Value};
use crate::runtime::Rows;
use crate::store::{Statistics, Store, Version};

/// Every file that it holds comes with all that it links to, so its classes are final for those
/// versions, however much of the WDB is still to load.
#[derive(Default)]
pub(super) struct ClassIndex {
    pub(super) epoch: u64,
    /// Whether the first load is over, well or not.
    pub(super) has_loaded: bool,
    /// Why the last epoch failed.
    pub(super) error: Option<String>,
    pub(super) statistics: Statistics,
    numbers: HashMap<Location, FileNumber>,
    files: HashMap<FileNumber, IndexedFile>,
    next_number: u64,
    classes: HashMap<SetId, Class>,
    class_sizes: HashMap<Class, usize>,
    versions: Mutex<VersionsCache>,
}

/// Equal exactly for equal sets, within one epoch.
#[derive(Clone, Copy, PartialEq, Eq, Hash, serde::Serialize)]
pub(super) struct Class(u32);

struct IndexedFile {
    location: Location,
    /// Its own, and those of its DTD files.
    versions: Vec<(Location, Version)>,
    /// The same as members of a JSON object.
    members: Vec<String>,
    links: Vec<Location>,
    equations: HashMap<String, SetId>,
    document: Option<SetId>,
}

impl ClassIndex {
    /// Takes in the `files` that an update of `store` has touched, and tells whether any file or
    /// link has gone.
    pub(super) fn update_files(&mut self, store: &Store, files: &[Location]) -> bool {
        let mut has_lost = false;
        for location in files {
            let former = self.numbers.remove(location).and_then(|it| self.files.remove_entry(&it));
            if store.version(location).is_none() {
                has_lost = true;
                continue;
            }
            let links: Vec<_> = store.linked_files(location).cloned().collect();
            has_lost |= former.as_ref().is_some_and(|(_, file)| file.links != links);
            let number = former.as_ref().map_or(FileNumber(self.next_number), |(it, _)| *it);
            self.next_number += 1;
            let is_current = |file: &IndexedFile| {
                let versions = file.versions.iter().map(|(file, version)| (file, version));
                versions.eq(store.versions(location))
            };
            let file = former.map(|(_, file)| file).filter(is_current);
            let file = file.unwrap_or_else(|| IndexedFile::of(store, location));
            let document = store.resolve(&SetName { file: location.clone(), simple: None });
            self.numbers.insert(location.clone(), number);
            self.files.insert(number, IndexedFile { links, document, ..file });
        }
        self.versions = Mutex::default();
        self.statistics = store.statistics();
        has_lost
    }

    /// Ends an epoch that adds and removes these rows `(Set, Class)`.
    pub(super) fn update_classes(&mut self, moves: &Rows) {
        for enters in [false, true] {
            let moves = moves.only(enters).filter_map(|row| Some((row[0].as_set()?, row[1])));
            moves.for_each(|(set, class)| self.reclassify(set, class, enters));
        }
        self.classes.shrink_if_sparse();
        self.class_sizes.shrink_if_sparse();
        (self.epoch, self.error) = (self.epoch + 1, None);
    }

    /// For when their engine has ended.
    pub(super) fn forget_classes(&mut self) {
        (self.classes, self.class_sizes) = Default::default();
    }

    pub(super) fn fail(&mut self, error: String) {
        (self.epoch, self.error, self.has_loaded) = (self.epoch + 1, Some(error), true);
    }

    fn reclassify(&mut self, set: SetId, class: Value, enters: bool) {
        let class = Class(class.0);
        if enters {
            self.classes.insert(set, class);
            *self.class_sizes.entry(class).or_default() += 1;
        } else if let Entry::Occupied(mut size) = self.class_sizes.entry(class) {
            self.classes.remove(&set);
            *size.get_mut() -= 1;
            if *size.get() == 0 {
                size.remove();
            }
        }
    }

    pub(super) fn holds(&self, file: &Location) -> bool {
        self.numbers.contains_key(file)
    }

    /// The class of a set, and the file that defines it.
    pub(super) fn find(&self, name: &SetName) -> Option<(Class, FileNumber)> {
        let number = *self.numbers.get(&name.file)?;
        let file = &self.files[&number];
        let set = match &name.simple {
            Some(simple) => *file.equations.get(simple)?,
            None => file.document?,
        };
        Some((self.class(set)?, number))
    }

    pub(super) fn class(&self, set: SetId) -> Option<Class> {
        self.classes.get(&set).copied()
    }

    pub(super) fn class_count(&self) -> usize {
        self.class_sizes.len()
    }

    pub(super) fn class_size(&self, class: Class) -> usize {
        self.class_sizes.get(&class).copied().unwrap_or(0)
    }

    /// Takes a pass over all sets.
    pub(super) fn members(&self, class: Class) -> impl Iterator<Item = SetId> {
        self.classes.iter().filter(move |(_, other)| **other == class).map(|(set, _)| *set)
    }

    pub(super) fn reached_from(&self, roots: &[Location]) -> HashSet<&Location> {
        let roots = roots.iter().filter_map(|root| self.numbers.get(root).copied());
        self.reach(roots.collect()).iter().map(|number| &self.files[number].location).collect()
    }

    /// The versions of all that `files` reach.
    pub(super) fn versions(&self, mut files: Vec<FileNumber>) -> Arc<FileVersions> {
        files.sort_unstable();
        files.dedup();
        let write = |reached: &[FileNumber]| {
            // Two files may share a DTD.
            let members = reached.iter().flat_map(|number| &self.files[number].members);
            let members: BTreeSet<_> = members.map(String::as_str).collect();
            format!("{{{}}}", Vec::from_iter(members).join(","))
        };
        VersionsCache::get(&self.versions, &files, |files| self.reach(files.to_vec()), write)
    }

    /// Sorted.
    fn reach(&self, mut pending: Vec<FileNumber>) -> Vec<FileNumber> {
        let mut reached: HashSet<_> = pending.iter().copied().collect();
        while let Some(number) = pending.pop() {
            let links = self.files[&number].links.iter().filter_map(|link| self.numbers.get(link));
            pending.extend(links.filter(|link| reached.insert(**link)));
        }
        let mut reached = Vec::from_iter(reached);
        reached.sort_unstable();
        reached
    }
}

impl IndexedFile {
    fn of(store: &Store, location: &Location) -> Self {
        let member = |(file, version): (&Location, &Version)| {
            // Nothing is relative to an empty path.
            let url = SetName { file: file.clone(), simple: None }
                .written_from(&Location::Local(PathBuf::new()));
            format!("{}:{}", serde_json::json!(url), serde_json::json!(version))
        };
        let owned = |(file, version): (&Location, &Version)| (file.clone(), version.clone());
        Self {
            location: location.clone(),
            versions: store.versions(location).map(owned).collect(),
            members: store.versions(location).map(member).collect(),
            links: Vec::new(),
            equations: store.equations(location).into_iter().collect(),
            document: None,
        }
    }
}
