//! Reads the files that an update needs: unless the store is lazy, all that they link to as well.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use foldhash::HashSet;

use super::catalog::Catalog;
use super::file::FileId;
use super::projection::Projections;
use super::roots::Roots;
use super::staged::Staged;
use super::store::Store;
use crate::store::read::{ReadJob, Request};
use crate::store::{DataError, LoadProgress};

/// A failure is not yet an error: another change may have dropped the last link to that file.
pub(super) type Loaded = BTreeMap<FileId, Result<Staged, DataError>>;

impl Store {
    /// Reads `files`, those of `roots` that are not held, and those of which more is wanted now.
    pub(super) fn load(&mut self, roots: &Roots, files: &[FileId]) -> Result<Loaded, DataError> {
        let unheld = if self.has_roots(roots) { &[] } else { &roots.files[..] };
        let unheld = unheld.iter().filter(|&&it| self.catalog.file(it).is_none());
        let (mut wanted, mut loaded) =
            (Vec::from_iter(files.iter().chain(unheld).copied()), Loaded::new());
        loop {
            wanted.extend(self.too_narrow(&loaded));
            if wanted.is_empty() {
                return Ok(loaded);
            }
            self.read_files(roots, &std::mem::take(&mut wanted), &mut loaded)?;
        }
    }

    /// The files that were read by another projection than they would be now.
    fn too_narrow(&mut self, loaded: &Loaded) -> BTreeSet<FileId> {
        if !self.projections.take_change() {
            return BTreeSet::new();
        }
        let held = self.catalog.files().map(|(id, file)| (id, &file.projection));
        let staged = loaded
            .iter()
            .filter_map(|(&id, it)| Some((id, &it.as_ref().ok()?.revision.projection)));
        let is_outdated = |(id, own): &(_, &Option<_>)| {
            own.is_some() && **own != self.projections.of(self.catalog.location(*id))
        };
        let files = BTreeSet::from_iter(held.chain(staged).filter(is_outdated).map(|(id, _)| id));
        // If this update fails, the next must try them again.
        self.stale.extend(files.iter().filter(|&&id| self.catalog.file(id).is_some()));
        files
    }

    fn read_files(
        &mut self,
        roots: &Roots,
        files: &[FileId],
        loaded: &mut Loaded,
    ) -> Result<(), DataError> {
        let uncounted = self.stubs.guessed_files;
        let Self { catalog, reader, projections, is_lazy, .. } = self;
        let max_files = reader.options.limits.max_files;
        let mut crawl =
            Crawl { roots, max_files, uncounted, requested: HashSet::default(), newcomers: 0 };
        let (mut queue, mut bytes) = (VecDeque::new(), 0);
        for &file in files {
            crawl.request(file, (catalog, projections), &mut queue)?;
        }
        reader.read_all(queue, |file, reading, queue| {
            catalog.set_side_files(file, reading.side_files);
            let staged = reading.revision.map(|revision| {
                bytes += revision.bytes;
                projections.meet(catalog.location(file), &revision, roots.contains(file));
                let files = revision
                    .documents()
                    .map(|it| it.linked_files.iter().map(|it| catalog.attempt(it)).collect());
                let files = files.collect();
                Staged::new(revision, files, catalog.file(file))
            });
            for &linked in staged.iter().filter(|_| !*is_lazy).flat_map(|it| &it.files).flatten() {
                if catalog.file(linked).is_none() && !loaded.contains_key(&linked) {
                    crawl.request(linked, (catalog, projections), queue)?;
                }
            }
            loaded.insert(file, staged);
            if let Some(report) = &reader.options.progress {
                let (files_done, files_known) =
                    (loaded.len(), crawl.requested.len().max(loaded.len()));
                report(LoadProgress { files_done, files_known, bytes });
            }
            Ok(())
        })
    }
}

/// The files that one update has asked for.
struct Crawl<'a> {
    roots: &'a Roots,
    max_files: usize,
    uncounted: usize,
    requested: HashSet<FileId>,
    /// How many of those are not held.
    newcomers: usize,
}

impl Crawl<'_> {
    fn request(
        &mut self,
        file: FileId,
        (catalog, projections): (&Catalog, &Projections),
        queue: &mut VecDeque<ReadJob<FileId>>,
    ) -> Result<(), DataError> {
        if self.requested.insert(file) {
            let (location, held) = (catalog.location(file).clone(), catalog.file(file));
            self.newcomers += usize::from(held.is_none());
            // A file that is held whole stays so, or a save would be a change of all of it.
            let is_whole = held.is_some_and(|held| held.projection.is_none());
            let projection = (!is_whole).then(|| projections.of(&location)).flatten();
            let former =
                held.filter(|held| held.projection == projection).map(|held| held.index.clone());
            let request =
                Request { location, is_root: self.roots.contains(file), projection, former };
            queue.push_back(ReadJob { key: file, request });
        }
        match catalog.len() + self.newcomers > self.max_files.saturating_add(self.uncounted) {
            true => Err(DataError::TooManyFiles(self.max_files)),
            false => Ok(()),
        }
    }
}
