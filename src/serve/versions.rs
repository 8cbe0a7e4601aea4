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
pub(super) struct Grounds {
    /// Sorted.
    files: Arc<[FileNumber]>,
    /// Their versions by URL, as a JSON object.
    pub(super) json: String,
}

#[derive(Default)]
pub(super) struct GroundsCache {
    by_start: HashMap<Box<[FileNumber]>, Arc<Grounds>>,
    /// The files of a cycle all reach the same ones.
    by_files: HashMap<Arc<[FileNumber]>, Arc<Grounds>>,
    bytes: usize,
}

impl GroundsCache {
    /// The grounds of the sorted files `start`. The cache is not locked while they are worked out.
    pub(super) fn get(
        cache: &Mutex<Self>,
        start: &[FileNumber],
        reach: impl Fn(&[FileNumber]) -> Vec<FileNumber>,
        write: impl Fn(&[FileNumber]) -> String,
    ) -> Arc<Grounds> {
        let of = |start: &[FileNumber]| {
            if let Some(grounds) = cache.lock().by_start.get(start) {
                return grounds.clone();
            }
            let files: Arc<[_]> = reach(start).into();
            let known = cache.lock().by_files.get(&files).cloned();
            let grounds = known.unwrap_or_else(|| Arc::new(Grounds { json: write(&files), files }));
            cache.lock().insert(start, &grounds);
            grounds
        };
        // Mostly one file reaches the others, which saves an entry for each pair of files.
        let covers = |grounds: &Arc<Grounds>| {
            start.iter().all(|file| grounds.files.binary_search(file).is_ok())
        };
        start.iter().take(2).map(|file| of(&[*file])).find(covers).unwrap_or_else(|| of(start))
    }

    fn insert(&mut self, start: &[FileNumber], grounds: &Arc<Grounds>) {
        const ENTRY_BYTES: usize = 64;
        if self.bytes > MAX_CACHED_BYTES {
            *self = Self::default();
        }
        if self.by_files.insert(grounds.files.clone(), grounds.clone()).is_none() {
            self.bytes += grounds.json.len() + size_of_val(&*grounds.files);
        }
        self.bytes += ENTRY_BYTES + size_of_val(start);
        self.by_start.insert(start.into(), grounds.clone());
    }
}
