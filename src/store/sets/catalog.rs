//! The files that the store holds, and those that its last update tried to read.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};

use super::file::{File, FileId};
use crate::model::{Location, SetId};
use crate::store::DataError;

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
    /// A file whose link was the way to it when the files were last walked, if that is known.
    pub(super) reached_from: Option<FileId>,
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
    /// Of the files that are held.
    bytes: u64,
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
            let (file, side_files, document_uses, stubs, failure, reached_from) =
                Default::default();
            self.entries[id.0 as usize] = Some(Entry {
                location: location.clone(),
                file,
                side_files,
                document_uses,
                stubs,
                failure,
                reached_from,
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
        self.bytes += file.bytes;
        let entry = self.entry_mut(id);
        (entry.file, entry.failure) = (Some(file), None);
        self.held += 1;
    }

    pub(super) fn release(&mut self, id: FileId) -> Option<File> {
        self.reconsider(id);
        let file = self.entry_mut(id).file.take()?;
        (self.held, self.bytes) = (self.held - 1, self.bytes - file.bytes);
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

    pub(super) fn file_mut(&mut self, id: FileId) -> &mut File {
        self.entry_mut(id).file.as_mut().expect("only a held file is changed")
    }

    pub(super) fn bytes(&self) -> u64 {
        self.bytes
    }

    /// It is no news to the monitor.
    pub(super) fn set_reached_from(&mut self, id: FileId, source: Option<FileId>) {
        self.entries[id.0 as usize].iter_mut().for_each(|entry| entry.reached_from = source);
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
