//! Loads the WDB, follows its files, and publishes each epoch.

use std::collections::BTreeSet;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use super::shared::{Notice, Shared};
use super::survey::Portion;
use crate::data::{Change, DataError, Store};
use crate::engine::LiveClasses;
use crate::model::{Location, SetName};
use crate::session::{Due, Error, Vigil};

/// How long a request for a document set may go unnoticed.
const GLANCE: Duration = Duration::from_millis(20);

/// What the person who runs the server would want to know.
pub(crate) enum News {
    /// The whole WDB is known, at its present version.
    Settled {
        epoch: u64,
        files: usize,
        took: Duration,
    },
    /// What was known before still stands.
    Failed(String),
    Warning(String),
}

pub(super) struct Keeper {
    shared: Arc<Shared>,
    vigil: Vigil,
    /// Started once there is data, by whose size the workers are chosen.
    classes: Option<LiveClasses>,
    /// The files whose document sets are built on request.
    documents: BTreeSet<Location>,
    /// The files that have changed since the last good epoch.
    changed: BTreeSet<Location>,
}

impl Keeper {
    pub(super) fn new(shared: Arc<Shared>, poll: Duration) -> Result<Self, Error> {
        let (documents, changed) = Default::default();
        Ok(Self { shared, vigil: Vigil::new(poll)?, classes: None, documents, changed })
    }

    pub(super) fn run(mut self, mut tell: impl FnMut(News)) -> Result<Infallible, Error> {
        let shared = self.shared.clone();
        let (mut started, mut read_from) = (Instant::now(), SystemTime::now());
        self.load_in_portions();
        let mut due = Due { certain: true, ..Due::default() };
        loop {
            self.changed.extend(due.data);
            let outcome = self.update(&shared.roots, true);
            let warnings = shared.database.write().store.take_warnings();
            warnings.into_iter().map(News::Warning).for_each(&mut tell);
            self.vigil.watch(&shared.database.read().store, read_from, outcome.is_err())?;
            match outcome {
                Ok(()) if due.certain => {
                    let knowledge = shared.knowledge.read();
                    let (epoch, files) = (knowledge.epoch, knowledge.statistics.files);
                    tell(News::Settled { epoch, files, took: started.elapsed() });
                }
                Ok(()) => {}
                // The read was torn by the next save, whose epoch will cover this one too.
                Err(_) if self.vigil.is_saving(&due.paths)? => {}
                Err(error) => self.publish_failure(error.to_string(), &mut tell),
            }
            due = self.wait()?;
            (started, read_from) = (Instant::now(), SystemTime::now());
        }
    }

    fn load_in_portions(&mut self) {
        let shared = self.shared.clone();
        let mut files = Vec::new();
        std::thread::scope(|scope| {
            shared.survey.start(scope);
            loop {
                let before = files.len();
                match shared.survey.next_portion(GLANCE) {
                    Portion::Ready(portion) => files.extend(portion),
                    Portion::NotYet => {}
                    Portion::NoMore => return,
                }
                let has_work = self.take_wanted_documents() || files.len() > before;
                // The load of the whole will meet the same error, and report it.
                if has_work && self.update(&files, false).is_err() {
                    files.truncate(before);
                }
            }
        });
    }

    /// Returns once a file has changed, or a document set is to be built or dropped.
    fn wait(&mut self) -> Result<Due, Error> {
        let is_failing = self.shared.knowledge.read().error.is_some();
        if !is_failing && self.drop_unlinked_documents() {
            return Ok(Due::default());
        }
        loop {
            let database = self.shared.database.read();
            let until = Some(Instant::now() + GLANCE);
            let mut due = self.vigil.wait_until(&database.store, is_failing, until)?;
            drop(database);
            if self.take_wanted_documents() || !due.data.is_empty() {
                due.certain |= is_failing;
                return Ok(due);
            }
        }
    }

    fn take_wanted_documents(&mut self) -> bool {
        let wanted = std::mem::take(&mut *self.shared.wanted_documents.lock());
        let (before, knowledge) = (self.documents.len(), self.shared.knowledge.read());
        self.documents.extend(wanted.into_iter().filter(|file| knowledge.holds(file)));
        self.documents.len() > before
    }

    /// A document set must not keep its file in the WDB after the last link to it has gone.
    fn drop_unlinked_documents(&mut self) -> bool {
        let before = self.documents.len();
        if self.documents.iter().any(|file| !self.shared.roots.contains(file)) {
            let knowledge = self.shared.knowledge.read();
            let linked = knowledge.reached_from(&self.shared.roots);
            self.documents.retain(|file| linked.contains(file));
        }
        self.documents.len() < before
    }

    /// Makes the store hold what `files` reach, and publishes that epoch unless it fails.
    fn update(&mut self, files: &[Location], is_whole: bool) -> Result<(), DataError> {
        let shared = self.shared.clone();
        let mut database = shared.database.write();
        database.store.withhold_ids(shared.lease.is_out());
        let change = Arc::new(self.read(&mut database.store, files)?);
        self.notify(Some(change.clone()));
        let start = || LiveClasses::start(shared.settings.workers_for(change.added.len()));
        let reclassified = self.classes.get_or_insert_with(start).step(change);
        let changed = std::mem::take(&mut self.changed);
        let mut knowledge = shared.knowledge.write();
        knowledge.advance(&database.store, &changed, &reclassified);
        knowledge.has_loaded = is_whole;
        shared.epochs.send_replace(());
        Ok(())
    }

    fn read(&mut self, store: &mut Store, files: &[Location]) -> Result<Change, DataError> {
        let changed: Vec<_> = self.changed.iter().cloned().collect();
        let mut attempt = |documents: &BTreeSet<Location>| {
            let document = |file: &Location| SetName { file: file.clone(), simple: None };
            store.update_with(&Vec::from_iter(documents.iter().map(document)), files, &changed)
        };
        attempt(&self.documents).or_else(|error| {
            // The file at fault may be one that only its document set holds on to.
            let of_roots = self.documents.iter().filter(|file| files.contains(file));
            let of_roots: BTreeSet<_> = of_roots.cloned().collect();
            if of_roots == self.documents {
                return Err(error);
            }
            attempt(&of_roots).inspect(|_| self.documents = of_roots)
        })
    }

    fn publish_failure(&self, message: String, tell: &mut impl FnMut(News)) {
        let database = self.shared.database.write();
        let mut knowledge = self.shared.knowledge.write();
        if knowledge.error.as_ref() != Some(&message) {
            knowledge.fail(message.clone());
            self.notify(None);
            self.shared.epochs.send_replace(());
            drop((knowledge, database));
            tell(News::Failed(message));
        }
    }

    /// Called with the database locked, so a query that can read it has every notice up to it.
    fn notify(&self, change: Option<Arc<Change>>) {
        let notice = Notice { change, lease: self.shared.lease.clone() };
        self.shared.listeners.lock().retain(|(listener, _)| listener.send(notice.clone()).is_ok());
    }
}
