//! The one loop behind everything that follows files: wait, read again, pass over a torn read, report
//! an error, and resume.

use std::collections::BTreeSet;
use std::io;
use std::ops::Deref;
use std::time::{Duration, Instant, SystemTime};

use super::{SessionError, Timings};
use crate::model::{Location, ReleaseTimer, release_free_pages};
use crate::store::{ChangeMonitor, PendingChanges, Store, Waker};

/// Something that is computed from files, and kept current as they change.
pub(crate) trait MaintainedView {
    /// What an epoch gives.
    type Output;

    /// Reads the queries or rules again, and adds to `files` each one that it tries. They take
    /// effect at the next [`Self::advance`]; after an error the former ones go on.
    fn read_sources(
        &mut self,
        _files: &mut Vec<Location>,
        _: &mut Timings,
    ) -> Result<(), SessionError> {
        Ok(())
    }

    /// Reads the `changed` files again. After an error, the next success tells of all that has
    /// happened since the last.
    fn advance(
        &mut self,
        changed: &[Location],
        timings: &mut Timings,
    ) -> Result<Advance<Self::Output>, SessionError>;

    /// Frees now what the next [`Self::advance`] would, as the last output is done with.
    fn recycle(&mut self);

    fn store(&self) -> impl Deref<Target = Store>;

    /// Whether it reads `file` itself.
    fn follows_beside_store(&self, _file: &Location) -> bool {
        false
    }

    /// As [`Store::take_follow_changes`], and with the files that it has begun or ceased to read itself.
    fn take_follow_changes(&mut self) -> BTreeSet<Location>;
}

pub(crate) struct Advance<T> {
    pub(crate) output: T,
    /// False only if the data and the sources are as they were.
    pub(crate) differs: bool,
}

/// What came of one batch of changes.
pub(crate) struct Epoch<T> {
    pub(crate) number: u64,
    /// When the reading of the changed files began.
    pub(crate) started: Instant,
    pub(crate) timings: Timings,
    /// After an error, the output before it still stands.
    pub(crate) result: Result<T, SessionError>,
}

/// An endless series of epochs, the first of which loads everything.
pub(crate) struct EpochDriver {
    monitor: ChangeMonitor,
    /// What is known to be pending without a wait, and since when files have been read for it.
    next: Option<(PendingChanges, Instant, SystemTime)>,
    epochs: u64,
    source_error: Option<String>,
    data_error: Option<String>,
    release: ReleaseTimer,
    /// When the last wait ended.
    busy_since: Instant,
}

impl EpochDriver {
    /// `poll` is the time between two checks of all files. `warn` is called, once, if the system
    /// refuses to watch some of them.
    pub(crate) fn new(poll: Duration, warn: fn(String)) -> Self {
        let all = PendingChanges { sources: true, certain: true, ..PendingChanges::default() };
        Self {
            monitor: ChangeMonitor::new(poll, warn),
            next: Some((all, Instant::now(), SystemTime::now())),
            epochs: 0,
            source_error: None,
            data_error: None,
            release: ReleaseTimer::default(),
            busy_since: Instant::now(),
        }
    }

    /// Has the view advanced though no file has changed.
    pub(crate) fn waker(&self) -> Waker {
        self.monitor.waker()
    }

    /// Whether any file is followed, so that a further epoch can come.
    pub(crate) fn follows_files(&self) -> bool {
        self.monitor.follows_files()
    }

    /// Waits for the next epoch of `view`.
    pub(crate) fn next_epoch<V: MaintainedView>(&mut self, view: &mut V) -> Epoch<V::Output> {
        loop {
            let (pending, started, read_from) = match self.next.take() {
                Some(next) => next,
                None => (self.wait(view), self.busy_since, SystemTime::now()),
            };
            let mut timings = Timings::default();
            if let Some(result) = self.catch_up(view, &pending, read_from, &mut timings) {
                self.monitor.close(&pending);
                self.epochs += 1;
                return Epoch { number: self.epochs - 1, started, timings, result };
            }
        }
    }

    /// Waits for changes, and meanwhile gives back the memory that the work before has left.
    fn wait(&mut self, view: &mut impl MaintainedView) -> PendingChanges {
        self.release.note_work(self.busy_since.elapsed());
        loop {
            let is_failing = self.data_error.is_some();
            if let Some(pending) = self.monitor.wait(&view.store(), is_failing, self.release.due())
            {
                self.busy_since = Instant::now();
                return pending;
            }
            if self.release.take_due() {
                view.recycle();
                release_free_pages();
            }
        }
    }

    /// Reads what is pending, and gives the result of the epoch unless there is nothing to tell.
    fn catch_up<V: MaintainedView>(
        &mut self,
        view: &mut V,
        pending: &PendingChanges,
        read_from: SystemTime,
        timings: &mut Timings,
    ) -> Option<Result<V::Output, SessionError>> {
        let mut is_news = pending.certain;
        if pending.sources {
            let mut files = Vec::new();
            let read = view.read_sources(&mut files, timings);
            self.monitor.follow_sources(files.clone(), read.is_ok().then_some(read_from));
            if read.as_ref().is_err_and(lacks_descriptors) {
                self.monitor.retry(files.into_iter().filter_map(Location::into_path));
            }
            is_news |= note_error(&mut self.source_error, &read);
            if let Err(error) = read {
                // The data gets an epoch of its own, with the former sources.
                let (data, paths) = (pending.data.clone(), pending.paths.clone());
                let rest = PendingChanges { sources: false, data, paths, certain: pending.certain };
                self.next = (!rest.data.is_empty()).then(|| (rest, Instant::now(), read_from));
                return is_news.then_some(Err(error));
            }
        }
        let advance = view.advance(&pending.data, timings);
        let files = view.take_follow_changes();
        let store = view.store();
        let follows = |file: &Location| store.follows(file) || view.follows_beside_store(file);
        self.monitor.follow_data(&store, (files, follows), advance.is_ok().then_some(read_from));
        if advance.as_ref().is_err_and(lacks_descriptors) {
            // The error names one file, but any that the store has not got may have met it too.
            let unread = &store.followed() - &store.held_files().collect();
            self.monitor.retry(unread.into_iter().filter_map(|file| store.fetcher().path(file)));
            self.monitor.retry(pending.paths.iter().cloned());
        }
        if advance.is_err() && self.monitor.is_saving(&pending.paths) {
            // The read was torn by the next save, whose epoch will cover this one too.
            return None;
        }
        is_news |= note_error(&mut self.data_error, &advance);
        is_news |= advance.as_ref().is_ok_and(|advance| advance.differs);
        is_news.then(|| advance.map(|advance| advance.output))
    }
}

/// Whether a file could not be opened because too many were, which passes without a save.
fn lacks_descriptors(error: &SessionError) -> bool {
    const ENFILE: i32 = 23;
    const EMFILE: i32 = 24;
    let message = error.to_string();
    let is_cause = |code| message.contains(&io::Error::from_raw_os_error(code).to_string());
    cfg!(unix) && [ENFILE, EMFILE].into_iter().any(is_cause)
}

/// Remembers the message of `result`, and tells whether it differs from the one before.
fn note_error<T>(last: &mut Option<String>, result: &Result<T, SessionError>) -> bool {
    let before = std::mem::replace(last, result.as_ref().err().map(SessionError::to_string));
    before != *last
}
