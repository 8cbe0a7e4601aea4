//! The files that the store holds, and those that its last update tried to read.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};

use super::sets::Sets;
use crate::data::DataError;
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
    /// The stubs that stand for sets of this file, by simple name. The document set's is empty.
    pub(super) stubs: HashMap<Box<str>, SetId>,
    /// Why a lazy store could not read the file, when last it tried.
    pub(super) failure: Option<DataError>,
}

impl Entry {
    /// Whether the file is known only from links to it.
    fn is_untried(&self) -> bool {
        self.file.is_none() && self.failure.is_none() && !self.stubs.is_empty()
    }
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
    held: usize,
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
            let (file, document_uses, stubs, failure) = Default::default();
            self.entries[id.0 as usize] =
                Some(Entry { location, file, companions, document_uses, stubs, failure });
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

    pub(super) fn hold(&mut self, id: FileId, file: File) {
        let entry = self.entry_mut(id);
        (entry.file, entry.failure) = (Some(file), None);
        self.held += 1;
    }

    pub(super) fn release(&mut self, id: FileId) -> Option<File> {
        self.reconsider(id);
        let file = self.entry_mut(id).file.take()?;
        self.held -= 1;
        Some(file)
    }

    /// Says that a file may have lost its last reason to be listed.
    pub(super) fn reconsider(&mut self, id: FileId) {
        self.leftovers.insert(id);
    }

    /// Forgets the files that are not held, attempted or linked to, and says where they were.
    pub(super) fn tidy(&mut self) -> Vec<Location> {
        let mut forgotten = Vec::new();
        for id in std::mem::take(&mut self.leftovers) {
            let is_idle = |entry: &mut Entry| entry.file.is_none() && entry.stubs.is_empty();
            if let Some(entry) = self.entries[id.0 as usize].take_if(is_idle) {
                self.ids.remove(&entry.location);
                self.vacant.push(id);
                forgotten.push(entry.location);
            }
        }
        forgotten
    }

    /// The number of files that are held.
    pub(super) fn len(&self) -> usize {
        self.held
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

    /// Of the files that were read or tried and of their companions, each once.
    pub(super) fn locations<'a>(&'a self) -> impl Iterator<Item = &'a Location> {
        let is_tried = |(id, entry): (u32, &'a Option<Entry>)| {
            entry.as_ref().filter(|it| !it.is_untried() || self.attempts.contains(&FileId(id)))
        };
        let entries = move || (0..).zip(&self.entries).filter_map(is_tried);
        let companions = entries().flat_map(|entry| &entry.companions);
        let companions: BTreeSet<_> = companions.filter(|dtd| self.find(dtd).is_none()).collect();
        entries().map(|entry| &entry.location).chain(companions)
    }

    /// The file at `location`, or else those whose DTD it is.
    pub(super) fn files_affected_by(&self, location: &Location) -> Vec<FileId> {
        match self.find(location) {
            Some(id) => vec![id],
            None => (self.ids.values().copied())
                .filter(|&id| self.entry(id).companions.contains(location))
                .collect(),
        }
    }
}
