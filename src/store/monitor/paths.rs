//! Which directories must be watched to see every way in which a path can come to mean other bytes.
//!
//! A [`ResolvedPath`] lists every directory entry that resolving a path looks at, through symbolic
//! links, up to the file or to the first entry that is missing.

use std::fs;
use std::path::{Component, Path, PathBuf};

use foldhash::{HashMap, HashSet};

use super::system::SystemWatches;

/// Linux gives up on a path after this many symbolic links.
const MAX_LINKS: usize = 40;

pub(super) struct PathWatches {
    pub(super) system: SystemWatches,
    paths: HashMap<PathBuf, ResolvedPath>,
    /// The files whose resolved paths hold each entry.
    files_by_entry: HashMap<PathBuf, HashSet<PathBuf>>,
    /// The followed paths that lead to each directory.
    folders: HashMap<PathBuf, HashSet<PathBuf>>,
    /// How many times resolved paths need each watched directory.
    directories: HashMap<PathBuf, usize>,
}

#[derive(Default)]
struct ResolvedPath {
    entries: Vec<PathBuf>,
    /// Whether the last entry is the file's own place, not a missing directory.
    arrives: bool,
    /// Where the path leads, if that is a directory.
    folder: Option<PathBuf>,
}

impl PathWatches {
    pub(super) fn new(system: SystemWatches) -> Self {
        Self {
            system,
            paths: HashMap::default(),
            files_by_entry: HashMap::default(),
            folders: HashMap::default(),
            directories: HashMap::default(),
        }
    }

    pub(super) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.paths.keys()
    }

    pub(super) fn follows(&self, file: &Path) -> bool {
        self.paths.contains_key(file)
    }

    pub(super) fn files_through(&self, entry: &Path) -> Vec<PathBuf> {
        self.files_by_entry.get(entry).into_iter().flatten().cloned().collect()
    }

    pub(super) fn is_folder(&self, file: &Path) -> bool {
        self.paths.get(file).is_some_and(|path| path.folder.is_some())
    }

    /// The followed directories in which `entry` lies.
    pub(super) fn folders_of(&self, entry: &Path) -> impl Iterator<Item = &PathBuf> {
        entry.parent().and_then(|parent| self.folders.get(parent)).into_iter().flatten()
    }

    /// Whether `entry` is a directory or link that leads to one of `files`, not the file itself.
    pub(super) fn is_on_the_way(&self, entry: &Path, files: &[PathBuf]) -> bool {
        let mut paths = files.iter().filter_map(|file| self.paths.get(file));
        paths.any(|path| !path.arrives || path.entries.last().is_none_or(|last| last != entry))
    }

    /// Traces `file`, anew if it is followed already. Watches that it still needs see no gap.
    pub(super) fn follow(&mut self, file: &Path) {
        let path = self.trace(file);
        self.forget(file);
        for entry in &path.entries {
            self.files_by_entry.entry(entry.clone()).or_default().insert(file.to_owned());
        }
        if let Some(folder) = &path.folder {
            self.folders.entry(folder.clone()).or_default().insert(file.to_owned());
        }
        self.paths.insert(file.to_owned(), path);
    }

    pub(super) fn forget(&mut self, file: &Path) {
        let ResolvedPath { entries, folder, .. } = self.paths.remove(file).unwrap_or_default();
        for entry in entries {
            remove_from(&mut self.files_by_entry, &entry, file);
            entry.parent().into_iter().for_each(|directory| self.release(directory));
        }
        if let Some(folder) = folder {
            remove_from(&mut self.folders, &folder, file);
            self.release(&folder);
        }
    }

    /// Each directory is watched before its entry is looked at, so no change falls between.
    fn trace(&mut self, file: &Path) -> ResolvedPath {
        let mut entries = Vec::new();
        let mut links = 0;
        let mut place = PathBuf::new();
        let mut rest = file.to_owned();
        loop {
            let mut components = rest.components();
            let Some(component) = components.next() else {
                let folder = place.is_dir().then_some(place);
                folder.iter().for_each(|folder| self.hold(folder, true));
                return ResolvedPath { entries, arrives: true, folder };
            };
            let mut after = components.as_path().to_owned();
            match component {
                Component::CurDir => {}
                Component::ParentDir => _ = place.pop(),
                Component::Prefix(_) | Component::RootDir => place.push(component),
                Component::Normal(name) => {
                    let is_last = after.as_os_str().is_empty();
                    self.hold(&place, is_last);
                    place.push(name);
                    entries.push(place.clone());
                    match fs::read_link(&place) {
                        Ok(target) if links < MAX_LINKS => {
                            links += 1;
                            place.pop();
                            after = target.components().chain(after.components()).collect();
                        }
                        Err(_) if is_last || place.is_dir() => {}
                        _ => return ResolvedPath { entries, arrives: false, folder: None },
                    }
                }
            }
            rest = after;
        }
    }

    fn hold(&mut self, directory: &Path, holds_the_file: bool) {
        let uses = self.directories.entry(directory.to_owned()).or_default();
        *uses += 1;
        if *uses == 1 {
            self.system.watch(directory, holds_the_file);
        }
    }

    fn release(&mut self, directory: &Path) {
        let Some(uses) = self.directories.get_mut(directory) else { return };
        *uses -= 1;
        if *uses == 0 {
            self.directories.remove(directory);
            self.system.unwatch(directory);
        }
    }
}

fn remove_from(index: &mut HashMap<PathBuf, HashSet<PathBuf>>, key: &Path, file: &Path) {
    if index.get_mut(key).is_some_and(|files| files.remove(file) && files.is_empty()) {
        index.remove(key);
    }
}
