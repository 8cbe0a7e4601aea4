//! The file versions that answers rest on, written out once for each epoch.

use std::sync::Arc;

use foldhash::HashMap;
use parking_lot::Mutex;

/// In a chain, each file reaches other files than the next, and all lists together are quadratic.
const MAX_CACHED_BYTES: usize = 64 << 20;

/// Stands for a file for as long as it is held.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct FileNumber(pub(super) u64);

/// Files that link to no others than themselves.
pub(super) struct FileVersions {
    /// Sorted.
    files: Arc<[FileNumber]>,
    /// Their versions by URL, as a JSON object.
    pub(super) json: String,
}

#[derive(Default)]
pub(super) struct VersionsCache {
    by_start: HashMap<Box<[FileNumber]>, Arc<FileVersions>>,
    /// The files of a cycle all reach the same ones.
    by_files: HashMap<Arc<[FileNumber]>, Arc<FileVersions>>,
    bytes: usize,
}

impl VersionsCache {
    /// The versions of the sorted files `start`. The cache is not locked while they are worked out.
    pub(super) fn get(
        cache: &Mutex<Self>,
        start: &[FileNumber],
        reach: impl Fn(&[FileNumber]) -> Vec<FileNumber>,
        write: impl Fn(&[FileNumber]) -> String,
    ) -> Arc<FileVersions> {
        let of = |start: &[FileNumber]| {
            if let Some(versions) = cache.lock().by_start.get(start) {
                return versions.clone();
            }
            let files: Arc<[_]> = reach(start).into();
            let known = cache.lock().by_files.get(&files).cloned();
            let versions =
                known.unwrap_or_else(|| Arc::new(FileVersions { json: write(&files), files }));
            cache.lock().insert(start, &versions);
            versions
        };
        // Mostly one file reaches the others, which saves an entry for each pair of files.
        let covers = |versions: &Arc<FileVersions>| {
            start.iter().all(|file| versions.files.binary_search(file).is_ok())
        };
        start.iter().take(2).map(|file| of(&[*file])).find(covers).unwrap_or_else(|| of(start))
    }

    fn insert(&mut self, start: &[FileNumber], versions: &Arc<FileVersions>) {
        const ENTRY_BYTES: usize = 64;
        if self.bytes > MAX_CACHED_BYTES {
            *self = Self::default();
        }
        if self.by_files.insert(versions.files.clone(), versions.clone()).is_none() {
            self.bytes += versions.json.len() + size_of_val(&*versions.files);
        }
        self.bytes += ENTRY_BYTES + size_of_val(start);
        self.by_start.insert(start.into(), versions.clone());
    }
}
