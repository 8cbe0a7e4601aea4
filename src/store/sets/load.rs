//! Reads the files that an update needs: unless the store is lazy, all that they link to as well.

use std::collections::{BTreeMap, VecDeque};

use foldhash::HashSet;

use super::Store;
use super::catalog::{Catalog, FileId};
use super::roots::Roots;
use crate::store::document::Document;
use crate::store::read::ReadJob;
use crate::store::{DataError, LoadProgress};

/// A file that has been read, and is not in the store yet.
pub(super) struct Staged {
    pub(super) document: Document,
    /// The ids of the document's linked files, in its order.
    pub(super) linked_files: Vec<FileId>,
}

/// A failure is not yet an error: another change may have dropped the last link to that file.
pub(super) type Loaded = BTreeMap<FileId, Result<Staged, DataError>>;

impl Store {
    /// Reads `files`, and those of `roots` that are not held.
    pub(super) fn load(&mut self, roots: &Roots, files: &[FileId]) -> Result<Loaded, DataError> {
        let unheld = if self.has_roots(roots) { &[] } else { &roots.files[..] };
        let Self { catalog, reader, is_lazy, .. } = self;
        let max_files = reader.options.limits.max_files;
        let mut crawl = Crawl { roots, max_files, requested: HashSet::default(), newcomers: 0 };
        let (mut queue, mut loaded, mut bytes) = (VecDeque::new(), Loaded::new(), 0);
        for &file in files.iter().chain(unheld.iter().filter(|&&it| catalog.file(it).is_none())) {
            crawl.request(file, catalog, &mut queue)?;
        }
        reader.read_all(queue, |file, reading, queue| {
            catalog.set_side_files(file, reading.side_files);
            let staged = reading.document.map(|mut document| {
                bytes += document.bytes;
                let locations = std::mem::take(&mut document.linked_files);
                let linked_files = locations.iter().map(|it| catalog.attempt(it)).collect();
                Staged { document, linked_files }
            });
            for &linked in staged.iter().filter(|_| !*is_lazy).flat_map(|it| &it.linked_files) {
                if catalog.file(linked).is_none() {
                    crawl.request(linked, catalog, queue)?;
                }
            }
            loaded.insert(file, staged);
            if let Some(report) = &reader.options.progress {
                let (files_done, files_known) = (loaded.len(), crawl.requested.len());
                report(LoadProgress { files_done, files_known, bytes });
            }
            Ok(())
        })?;
        Ok(loaded)
    }
}

/// The files that one update has asked for.
struct Crawl<'a> {
    roots: &'a Roots,
    max_files: usize,
    requested: HashSet<FileId>,
    /// How many of those are not held.
    newcomers: usize,
}

impl Crawl<'_> {
    fn request(
        &mut self,
        file: FileId,
        catalog: &Catalog,
        queue: &mut VecDeque<ReadJob<FileId>>,
    ) -> Result<(), DataError> {
        if self.requested.insert(file) {
            self.newcomers += usize::from(catalog.file(file).is_none());
            let (location, is_root) = (catalog.location(file).clone(), self.roots.contains(file));
            queue.push_back(ReadJob { key: file, location, is_root });
        }
        match catalog.len() + self.newcomers > self.max_files {
            true => Err(DataError::TooManyFiles(self.max_files)),
            false => Ok(()),
        }
    }
}
