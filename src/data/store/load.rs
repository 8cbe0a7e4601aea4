//! Reads files, several at a time, and unless the store is lazy whatever new ones they link to.

use std::collections::{BTreeMap, VecDeque};
use std::num::NonZero;
use std::sync::{LazyLock, mpsc};
use std::thread;

use foldhash::HashSet;
use parking_lot::Mutex;

use super::catalog::{Catalog, FileId};
use super::{Roots, Store};
use crate::data::document::Document;
use crate::data::fetch::Origin;
use crate::data::read::{Reading, read};
use crate::data::{DataError, Options, Progress};
use crate::model::Location;

static CORES: LazyLock<usize> =
    LazyLock::new(|| thread::available_parallelism().map_or(1, NonZero::get));

/// A file that has been read, and is not in the store yet.
pub(super) struct Staged {
    pub(super) document: Document,
    /// The ids of the document's linked files, in its order.
    pub(super) linked_files: Vec<FileId>,
}

/// A failure is not yet an error: another change may have dropped the last link to that file.
pub(super) type Loaded = BTreeMap<FileId, Result<Staged, DataError>>;

struct Job {
    file: FileId,
    location: Location,
    is_root: bool,
}

impl Store {
    /// Reads `files`, and those of `roots` that are not held.
    pub(super) fn load(&mut self, roots: &Roots, files: &[FileId]) -> Result<Loaded, DataError> {
        let Self { catalog, fetcher, options, is_lazy, .. } = self;
        let (fetcher, options) = (&*fetcher, &*options);
        let mut crawl = Crawl::new(catalog, options, roots, !*is_lazy);
        files.iter().for_each(|&file| crawl.request(file));
        roots.files.iter().for_each(|&file| crawl.need(file));

        let run = |job: Job| (job.file, read(&job.location, job.is_root, fetcher, options));
        let (job_sender, jobs) = mpsc::channel();
        let (result_sender, results) = mpsc::channel();
        let jobs = Mutex::new(jobs);
        let next_job = || jobs.lock().recv().ok();
        thread::scope(|scope| {
            // Moved in, so that the workers stop when this closure ends.
            let job_sender = job_sender;
            let (mut workers, mut running, mut width) = (0, 0, *CORES);
            loop {
                if crawl.catalog.len() + crawl.newcomers > options.limits.max_files {
                    return Err(DataError::TooManyFiles(options.limits.max_files));
                }
                // The usual edit is of one file, which is not worth a thread.
                if running == 0 && crawl.queue.len() <= 1 {
                    let Some(job) = crawl.queue.pop_front() else { return Ok(()) };
                    crawl.receive(run(job));
                    continue;
                }
                while running < 2 * width
                    && let Some(job) = crawl.queue.pop_front()
                {
                    if matches!(fetcher.origin(&job.location), Ok(Origin::Network(_))) {
                        width = width.max(options.limits.max_connections.get());
                    }
                    running += usize::from(job_sender.send(job).is_ok());
                }
                while workers < running.min(width) {
                    workers += 1;
                    let results = result_sender.clone();
                    scope.spawn(move || {
                        std::iter::from_fn(next_job).try_for_each(|job| results.send(run(job)).ok())
                    });
                }
                if let Ok(result) = results.recv() {
                    running -= 1;
                    crawl.receive(result);
                }
            }
        })?;
        Ok(crawl.loaded)
    }
}

struct Crawl<'a> {
    catalog: &'a mut Catalog,
    options: &'a Options,
    roots: HashSet<FileId>,
    follows_links: bool,
    requested: HashSet<FileId>,
    /// How many of those are not held.
    newcomers: usize,
    queue: VecDeque<Job>,
    loaded: Loaded,
    bytes: u64,
}

impl<'a> Crawl<'a> {
    fn new(
        catalog: &'a mut Catalog,
        options: &'a Options,
        roots: &Roots,
        follows_links: bool,
    ) -> Self {
        Self {
            catalog,
            options,
            roots: roots.files.iter().copied().collect(),
            follows_links,
            requested: HashSet::default(),
            newcomers: 0,
            queue: VecDeque::new(),
            loaded: Loaded::new(),
            bytes: 0,
        }
    }

    fn request(&mut self, file: FileId) {
        if self.requested.insert(file) {
            self.newcomers += usize::from(self.catalog.file(file).is_none());
            let location = self.catalog.location(file).clone();
            self.queue.push_back(Job { file, location, is_root: self.roots.contains(&file) });
        }
    }

    fn need(&mut self, file: FileId) {
        if self.catalog.file(file).is_none() {
            self.request(file);
        }
    }

    fn receive(&mut self, (file, reading): (FileId, Reading)) {
        self.catalog.entry_mut(file).companions = reading.companions;
        let staged = reading.document.map(|mut document| {
            self.bytes += document.bytes;
            let locations = std::mem::take(&mut document.linked_files);
            let linked_files: Vec<_> =
                locations.iter().map(|location| self.catalog.attempt(location)).collect();
            if self.follows_links {
                linked_files.iter().for_each(|&linked| self.need(linked));
            }
            Staged { document, linked_files }
        });
        self.loaded.insert(file, staged);
        if let Some(report) = &self.options.progress {
            let (files_done, files_known) = (self.loaded.len(), self.requested.len());
            report(Progress { files_done, files_known, bytes: self.bytes });
        }
    }
}
