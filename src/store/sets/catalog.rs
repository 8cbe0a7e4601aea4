//! The files that the store holds, and those that its last update tried to read.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};

use super::file_sets::FileSets;
use crate::model::{Location, SetId, Texts};
use crate::store::document::DocumentSet;
use crate::store::error::FilePosition;
use crate::store::{DataError, Version};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct FileId(pub(super) u32);

/// One version of a file.
pub(super) struct File {
    pub(super) names: Texts,
    /// The numbers of the names, in the order of their equations.
    pub(super) order: Vec<u32>,
    /// The sets that the file spells out. The named ones come first, numbered as their names are.
    pub(super) content: FileSets,
    /// Reserved for as long as the file is held, even while the set is not built.
    pub(super) document: SetId,
    pub(super) document_set: DocumentSet,
    /// The document set, if it follows from the content and something uses it.
    pub(super) derived: Option<FileSets>,
    /// Sorted.
    pub(super) linked_files: Vec<FileId>,
    /// The file of each link to a document set.
    pub(super) linked_documents: Vec<FileId>,
    pub(super) links: Vec<(SetId, FilePosition)>,
    pub(super) reading: String,
    pub(super) bytes: u64,
    pub(super) version: Option<Version>,
    pub(super) side_versions: Vec<(Location, Version)>,
}

impl File {
    pub(super) fn named(&self, number: u32) -> SetId {
        self.content.ids[number as usize]
    }

    pub(super) fn parts(&self) -> impl Iterator<Item = &FileSets> {
        [&self.content].into_iter().chain(&self.derived)
    }

    /// The indices of a file run through its content and on through its derived sets.
    pub(super) fn locate(&self, index: u32) -> Option<(&FileSets, usize)> {
        match (index as usize).checked_sub(self.content.len()) {
            None => Some((&self.content, index as usize)),
            Some(index) => Some((self.derived.as_ref()?, index)),
        }
    }
}

pub(super) struct Entry {
    location: Location,
    pub(super) file: Option<File>,
    /// What else the last reading depended on: DTDs, entities, or the directories of a folder.
    side_files: Vec<Location>,
    /// The roots and links that use the document set.
    pub(super) document_uses: u32,
    /// The stubs that stand for sets of this file, by simple name. The document set's is empty.
    pub(super) stubs: HashMap<Box<str>, SetId>,
    /// Why a lazy store could not read the file, when last it tried.
    pub(super) failure: Option<DataError>,
    /// Its share of the catalog's totals.
    counted: Statistics,
    /// Whether it has been lent for change since [`Catalog::take_follow_changes`].
    is_touched: bool,
    /// What that call last found.
    was_followed: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Statistics {
    pub(crate) files: usize,
    pub(crate) bytes: u64,
    /// With the atoms, but without the empty set.
    pub(crate) sets: usize,
    pub(crate) edges: usize,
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
    totals: Statistics,
    /// For each side file, the files that were read with it.
    side_file_users: HashMap<Location, BTreeSet<FileId>>,
    touched: BTreeSet<FileId>,
    /// Side files that have gained or lost a user, and followed files that are no longer listed.
    follow_changes: BTreeSet<Location>,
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
            self.ids.insert(location.clone(), id);
            let (file, side_files, document_uses, stubs, failure, counted) = Default::default();
            self.entries[id.0 as usize] = Some(Entry {
                location: location.clone(),
                file,
                side_files,
                document_uses,
                stubs,
                failure,
                counted,
                is_touched: false,
                was_followed: false,
            });
            id
        });
        if self.file(id).is_none() {
            self.touch(id);
            self.attempts.insert(id);
            self.leftovers.remove(&id);
        }
        id
    }

    /// Says that the files attempted so far need not be remembered, unless they are held by now.
    pub(super) fn close_attempts(&mut self) {
        std::mem::take(&mut self.attempts).into_iter().for_each(|id| self.reconsider(id));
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
        self.touch(id);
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
                self.stop_using(id, &entry.side_files);
                self.follow_changes.extend(entry.was_followed.then(|| entry.location.clone()));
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
        self.touch(id);
        self.entries[id.0 as usize].as_mut().expect("a file id is used only while it is listed")
    }

    fn touch(&mut self, id: FileId) {
        if let Some(entry) = &mut self.entries[id.0 as usize]
            && !std::mem::replace(&mut entry.is_touched, true)
        {
            self.touched.insert(id);
        }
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

    /// Brings the totals up to date with a file whose sets have changed.
    pub(super) fn recount(&mut self, id: FileId) {
        let now = self.file(id).map_or_else(Statistics::default, |file| Statistics {
            files: 1,
            bytes: file.bytes,
            sets: file.parts().map(FileSets::len).sum(),
            edges: file.parts().map(FileSets::edge_count).sum(),
        });
        let before = std::mem::replace(&mut self.entry_mut(id).counted, now);
        let Statistics { files, bytes, sets, edges } = &mut self.totals;
        (*files, *bytes) = (*files + now.files - before.files, *bytes + now.bytes - before.bytes);
        (*sets, *edges) = (*sets + now.sets - before.sets, *edges + now.edges - before.edges);
    }

    /// Without the atoms.
    pub(super) fn totals(&self) -> Statistics {
        self.totals
    }

    pub(super) fn set_side_files(&mut self, id: FileId, files: Vec<Location>) {
        let former = std::mem::replace(&mut self.entry_mut(id).side_files, files.clone());
        self.stop_using(id, &former);
        for file in files {
            self.side_file_users.entry(file.clone()).or_default().insert(id);
            self.follow_changes.insert(file);
        }
    }

    fn stop_using(&mut self, id: FileId, side_files: &[Location]) {
        for file in side_files {
            if self
                .side_file_users
                .get_mut(file)
                .is_some_and(|users| users.remove(&id) && users.is_empty())
            {
                self.side_file_users.remove(file);
                self.follow_changes.insert(file.clone());
            }
        }
    }

    /// Whether the file has been read or tried, rather than only linked to.
    fn is_tried(&self, id: FileId) -> bool {
        !self.entry(id).is_untried() || self.attempts.contains(&id)
    }

    /// Whether a change of the file at `location` could change the sets or mend an error.
    pub(super) fn follows(&self, location: &Location) -> bool {
        self.find(location).is_some_and(|id| self.is_tried(id))
            || self.side_file_users.contains_key(location)
    }

    /// Those for which [`Self::follows`] holds, with repeats.
    pub(super) fn followed(&self) -> impl Iterator<Item = &Location> {
        let tried = self.ids.iter().filter(|(_, id)| self.is_tried(**id));
        tried.map(|(location, _)| location).chain(self.side_file_users.keys())
    }

    /// At least the files for which [`Self::follows`] has changed since the last call.
    pub(super) fn take_follow_changes(&mut self) -> BTreeSet<Location> {
        for id in std::mem::take(&mut self.touched) {
            let is_followed = self.entries[id.0 as usize].is_some() && self.is_tried(id);
            let Some(entry) = &mut self.entries[id.0 as usize] else { continue };
            entry.is_touched = false;
            if std::mem::replace(&mut entry.was_followed, is_followed) != is_followed {
                self.follow_changes.insert(entry.location.clone());
            }
        }
        std::mem::take(&mut self.follow_changes)
    }

    /// The file at `location`, and those whose side file it is.
    pub(super) fn files_affected_by(&self, location: &Location) -> Vec<FileId> {
        let users = self.side_file_users.get(location).into_iter().flatten().copied();
        self.find(location).into_iter().chain(users).collect()
    }
}
