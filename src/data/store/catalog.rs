//! The files that the store holds, and those that its last update tried to read.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};

use super::sets::Sets;
use crate::data::Version;
use crate::data::document::DocumentSet;
use crate::data::error::Position;
use crate::model::{Location, SetId, Texts};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct FileId(pub(super) u32);

/// One version of a file.
pub(super) struct File {
    pub(super) names: Texts,
    /// The numbers of the names, in the order of their equations.
    pub(super) order: Vec<u32>,
    /// The sets that the file spells out. The named ones come first, numbered as their names are.
    pub(super) content: Sets,
    /// Reserved for as long as the file is held, even while the set is not built.
    pub(super) document: SetId,
    pub(super) document_set: DocumentSet,
    /// The document set, if it follows from the content and something uses it.
    pub(super) derived: Option<Sets>,
    /// Sorted.
    pub(super) linked_files: Vec<FileId>,
    /// The file of each link to a document set.
    pub(super) linked_documents: Vec<FileId>,
    pub(super) links: Vec<(SetId, Position)>,
    pub(super) bytes: u64,
    pub(super) version: Option<Version>,
    pub(super) dtd_versions: Vec<(Location, Version)>,
}

impl File {
    pub(super) fn named(&self, number: u32) -> SetId {
        self.content.ids[number as usize]
    }

    pub(super) fn parts(&self) -> impl Iterator<Item = &Sets> {
        [&self.content].into_iter().chain(&self.derived)
    }

    /// The indices of a file run through its content and on through its derived sets.
    pub(super) fn locate(&self, index: u32) -> Option<(&Sets, usize)> {
        match (index as usize).checked_sub(self.content.len()) {
            None => Some((&self.content, index as usize)),
            Some(index) => Some((self.derived.as_ref()?, index)),
        }
    }
}

pub(super) struct Entry {
    location: Location,
    pub(super) file: Option<File>,
    /// The DTD files of the last reading.
    pub(super) companions: Vec<Location>,
    /// The roots and links that use the document set.
    pub(super) document_uses: u32,
}

#[derive(Default)]
pub(super) struct Catalog {
    entries: Vec<Option<Entry>>,
    ids: HashMap<Location, FileId>,
    vacant: Vec<FileId>,
    /// The files that the current update has asked for and that were not held before it.
    attempts: HashSet<FileId>,
    /// Files that may have no more reason to be listed.
    leftovers: BTreeSet<FileId>,
}

impl Catalog {
    pub(super) fn find(&self, location: &Location) -> Option<FileId> {
        self.ids.get(location).copied()
    }

    /// The id of a file that the current update needs.
    pub(super) fn attempt(&mut self, location: &Location) -> FileId {
        let id = self.find(location).unwrap_or_else(|| {
            let id = self.vacant.pop().unwrap_or_else(|| {
                self.entries.push(None);
                FileId(self.entries.len() as u32 - 1)
            });
            let (location, companions) = (location.clone(), Vec::new());
            self.ids.insert(location.clone(), id);
            self.entries[id.0 as usize] =
                Some(Entry { location, file: None, companions, document_uses: 0 });
            id
        });
        if self.file(id).is_none() {
            self.attempts.insert(id);
            self.leftovers.remove(&id);
        }
        id
    }

    /// Says that the files attempted so far need not be remembered, unless they are held by now.
    pub(super) fn close_attempts(&mut self) {
        self.leftovers.extend(std::mem::take(&mut self.attempts));
    }

    pub(super) fn release(&mut self, id: FileId) {
        self.entry_mut(id).file = None;
        self.leftovers.insert(id);
    }

    /// Forgets the files that are neither held nor attempted, and says where they were.
    pub(super) fn tidy(&mut self) -> Vec<Location> {
        let mut forgotten = Vec::new();
        for id in std::mem::take(&mut self.leftovers) {
            if let Some(entry) = self.entries[id.0 as usize].take_if(|entry| entry.file.is_none()) {
                self.ids.remove(&entry.location);
                self.vacant.push(id);
                forgotten.push(entry.location);
            }
        }
        forgotten
    }

    /// The files that are held, or attempted by the current update.
    pub(super) fn len(&self) -> usize {
        self.ids.len() - self.leftovers.len()
    }

    /// Bounds the ids.
    pub(super) fn capacity(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn entry(&self, id: FileId) -> &Entry {
        self.entries[id.0 as usize].as_ref().expect("a file id is used only while it is listed")
    }

    pub(super) fn entry_mut(&mut self, id: FileId) -> &mut Entry {
        self.entries[id.0 as usize].as_mut().expect("a file id is used only while it is listed")
    }

    pub(super) fn location(&self, id: FileId) -> &Location {
        &self.entry(id).location
    }

    pub(super) fn file(&self, id: FileId) -> Option<&File> {
        self.entry(id).file.as_ref()
    }

    pub(super) fn files(&self) -> impl Iterator<Item = (FileId, &File)> {
        (0..)
            .zip(&self.entries)
            .filter_map(|(id, entry)| Some((FileId(id), entry.as_ref()?.file.as_ref()?)))
    }

    /// Of all entries and their companions, each once.
    pub(super) fn locations(&self) -> impl Iterator<Item = &Location> {
        let entries = || self.entries.iter().flatten();
        let companions = entries().flat_map(|entry| &entry.companions);
        let companions: BTreeSet<_> = companions.filter(|dtd| self.find(dtd).is_none()).collect();
        entries().map(|entry| &entry.location).chain(companions)
    }

    /// The file at `location`, or else those whose DTD it is.
    pub(super) fn held_files_affected_by(&self, location: &Location) -> Vec<FileId> {
        match self.find(location) {
            Some(id) => self.file(id).map(|_| id).into_iter().collect(),
            None => (self.files().map(|(id, _)| id))
                .filter(|&id| self.entry(id).companions.contains(location))
                .collect(),
        }
    }
}
