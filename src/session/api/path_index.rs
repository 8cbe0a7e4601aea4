//! Tells which followed files a path stands for, through maps and symbolic links too.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use foldhash::HashMap;

use crate::model::{Location, SetName};
use crate::store::Store;

pub(super) struct PathIndex {
    /// Where relative paths start.
    directory: PathBuf,
    files: HashMap<Location, Spellings>,
    by_spelling: HashMap<Location, BTreeSet<Location>>,
    /// The files whose paths go through symbolic links, or lead nowhere.
    indirect: BTreeSet<Location>,
}

/// Where a file is on disk, if it is, and where that path really led when it was last looked at.
#[derive(Default)]
struct Spellings {
    path: Option<PathBuf>,
    real: Option<PathBuf>,
}

impl PathIndex {
    pub(super) fn new(directory: PathBuf) -> Self {
        let (files, by_spelling, indirect) = Default::default();
        Self { directory, files, by_spelling, indirect }
    }

    /// Takes in those of `files` that `store` follows, and drops the others.
    pub(super) fn update(&mut self, files: BTreeSet<Location>, store: &Store) {
        for file in files {
            self.remove(&file);
            if store.follows(&file) {
                self.insert(store.fetcher().path(&file), file);
            }
        }
    }

    pub(super) fn locate(
        &mut self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Vec<Location> {
        let mut found = BTreeSet::new();
        for path in paths {
            let (path, directory) = (path.as_ref(), &self.directory);
            let name = path.to_str().and_then(|text| SetName::from_argument(text, directory).ok());
            let real = fs::canonicalize(directory.join(path)).ok().map(Location::Local);
            let spellings =
                [name.map(|name| name.file), Some(Location::from_path(path, directory)), real];
            if spellings.iter().flatten().all(|it| !self.by_spelling.contains_key(it)) {
                // A link may have come to lead there.
                self.indirect.clone().into_iter().for_each(|file| self.look_again(file));
            }
            // A file that comes or goes changes the listing of a folder above it.
            let is_new = spellings.iter().flatten().all(|it| !self.by_spelling.contains_key(it));
            if is_new || spellings[2].is_none() {
                let listing =
                    |folder| self.by_spelling.get(&Location::from_path(folder, &self.directory));
                found.extend(
                    path.ancestors().skip(1).find_map(listing).into_iter().flatten().cloned(),
                );
            }
            let files = spellings.iter().flatten().filter_map(|it| self.by_spelling.get(it));
            found.extend(files.flatten().cloned());
        }
        found.iter().for_each(|file| self.look_again(file.clone()));
        Vec::from_iter(found)
    }

    fn look_again(&mut self, file: Location) {
        let path = self.remove(&file);
        self.insert(path, file);
    }

    fn insert(&mut self, path: Option<PathBuf>, file: Location) {
        let own =
            Spellings { real: path.as_ref().and_then(|path| fs::canonicalize(path).ok()), path };
        for spelling in own.all(&file, &self.directory) {
            self.by_spelling.entry(spelling).or_default().insert(file.clone());
        }
        self.indirect.extend((own.real != own.path).then(|| file.clone()));
        self.files.insert(file, own);
    }

    fn remove(&mut self, file: &Location) -> Option<PathBuf> {
        let own = self.files.remove(file)?;
        for spelling in own.all(file, &self.directory) {
            if self
                .by_spelling
                .get_mut(&spelling)
                .is_some_and(|all| all.remove(file) && all.is_empty())
            {
                self.by_spelling.remove(&spelling);
            }
        }
        self.indirect.remove(file);
        own.path
    }
}

impl Spellings {
    fn all(&self, file: &Location, directory: &Path) -> Vec<Location> {
        let paths = self.path.iter().chain(&self.real);
        paths.map(|path| Location::from_path(path, directory)).chain([file.clone()]).collect()
    }
}
