//! Loads the WDB, follows its files, and publishes each epoch.

use std::collections::BTreeSet;
use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use parking_lot::RwLockReadGuard;

use super::scheduler::Portion;
use super::state::{Notice, ServerState};
use crate::ir::Program;
use crate::model::{Location, SetName};
use crate::runtime::Engine;
use crate::session::{
    Advance, Database, Epoch, EpochDriver, MaintainedView, PeakSize, SessionError, Timings,
    step_or_start,
};
use crate::store::{Change, DataError, Store};

/// How long a request for a document set may go unnoticed during the first load.
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// What the person who runs the server would want to know.
pub(crate) enum ServerEvent {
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

pub(super) struct StoreUpdater {
    shared: Arc<ServerState>,
    /// Started once there is data, by whose size the workers are chosen.
    classes: Option<Engine>,
    peak: PeakSize,
    /// The files whose document sets are built on request.
    documents: BTreeSet<Location>,
    /// Whether the saves of this epoch have changed the data.
    differs: bool,
}

impl StoreUpdater {
    pub(super) fn new(shared: Arc<ServerState>) -> Self {
        Self {
            shared,
            classes: None,
            peak: PeakSize::default(),
            documents: BTreeSet::new(),
            differs: false,
        }
    }

    pub(super) fn run(mut self, mut driver: EpochDriver, mut tell: impl FnMut(ServerEvent)) -> ! {
        self.load_in_portions();
        loop {
            let Epoch { started, result, .. } = driver.next_epoch(&mut self);
            let warnings = self.shared.database.write().take_warnings();
            warnings.into_iter().map(ServerEvent::Warning).for_each(&mut tell);
            match result {
                Ok(()) => {
                    let index = self.shared.index.read();
                    let (epoch, files) = (index.epoch, index.statistics.files);
                    tell(ServerEvent::Settled { epoch, files, took: started.elapsed() });
                }
                Err(error) => self.publish_failure(error.to_string(), &mut tell),
            }
        }
    }

    fn load_in_portions(&mut self) {
        let shared = self.shared.clone();
        let mut files = Vec::new();
        std::thread::scope(|scope| {
            shared.scheduler.start(scope);
            loop {
                let before = files.len();
                match shared.scheduler.next_portion(POLL_INTERVAL) {
                    Portion::Ready(portion) => files.extend(portion),
                    Portion::NotYet => {}
                    Portion::NoMore => return,
                }
                let has_work = self.take_wanted_documents() || files.len() > before;
                // The load of the whole will meet the same error, and report it.
                if has_work && self.update(&files, &[], false).is_err() {
                    files.truncate(before);
                }
            }
        });
    }

    fn take_wanted_documents(&mut self) -> bool {
        let wanted = std::mem::take(&mut *self.shared.wanted_documents.lock());
        let (before, index) = (self.documents.len(), self.shared.index.read());
        self.documents.extend(wanted.into_iter().filter(|file| index.holds(file)));
        self.documents.len() > before
    }

    /// A document set must not keep its file in the WDB after the last link to it has gone.
    fn drop_unlinked_documents(&mut self) -> bool {
        let before = self.documents.len();
        if self.documents.iter().any(|file| !self.shared.roots.contains(file)) {
            let index = self.shared.index.read();
            let linked = index.reached_from(&self.shared.roots);
            self.documents.retain(|file| linked.contains(file));
        }
        self.documents.len() < before
    }

    /// Makes the store hold what `files` reach, and publishes that epoch unless it fails. It
    /// tells whether a file or a link has gone.
    fn update(
        &mut self,
        files: &[Location],
        changed: &[Location],
        is_whole: bool,
    ) -> Result<bool, SessionError> {
        let shared = self.shared.clone();
        let mut database = shared.database.write();
        database.store_mut().withhold_ids(shared.lease.is_out());
        let change = Arc::new(self.read(database.store_mut(), files, changed)?);
        database.follow(&change);
        self.differs |= !changed.is_empty() && !change.is_empty();
        self.notify(Some(change.clone()));
        let is_replaced = self.peak.is_far_above(database.store());
        self.classes.take_if(|_| is_replaced);
        let data = (change.clone(), database.store());
        let engine = step_or_start(&mut self.classes, Program::classes, data, &shared.settings);
        let mut index = shared.index.write();
        let has_lost = index.update_files(database.store(), &change.files);
        if is_replaced {
            index.forget_classes();
        }
        let moves = engine.inspect_err(|_| index.forget_classes())?.take_outputs();
        index.update_classes(&moves[0]);
        index.has_loaded = is_whole;
        shared.epochs.send_replace(());
        Ok(has_lost)
    }

    fn read(
        &mut self,
        store: &mut Store,
        files: &[Location],
        changed: &[Location],
    ) -> Result<Change, DataError> {
        let mut attempt = |documents: &BTreeSet<Location>| {
            let document = |file: &Location| SetName { file: file.clone(), simple: None };
            store.update(&Vec::from_iter(documents.iter().map(document)), files, changed)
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

    fn publish_failure(&self, message: String, tell: &mut impl FnMut(ServerEvent)) {
        let database = self.shared.database.write();
        let mut index = self.shared.index.write();
        if index.error.as_ref() != Some(&message) {
            index.fail(message.clone());
            self.notify(None);
            self.shared.epochs.send_replace(());
            drop((index, database));
            tell(ServerEvent::Failed(message));
        }
    }

    /// Called with the database locked, so a query that can read it has every notice up to it.
    fn notify(&self, change: Option<Arc<Change>>) {
        let notice = Notice { change, lease: self.shared.lease.clone() };
        self.shared.listeners.lock().retain(|(listener, _)| listener.send(notice.clone()).is_ok());
    }
}

impl MaintainedView for StoreUpdater {
    /// Epochs reach the requests through the server's state.
    type Output = ();

    fn advance(
        &mut self,
        changed: &[Location],
        _: &mut Timings,
    ) -> Result<Advance<()>, SessionError> {
        let shared = self.shared.clone();
        let is_settled = {
            let index = shared.index.read();
            index.has_loaded && index.error.is_none()
        };
        let is_tracking_new = shared.wants_occurrences.load(Ordering::Relaxed)
            && shared.database.write().store_mut().track_occurrences();
        if self.take_wanted_documents() || is_tracking_new || !changed.is_empty() || !is_settled {
            let updated = self.update(&shared.roots, changed, true);
            shared.database.read().store().reader().forget_prefetched();
            let mut has_lost = updated?;
            while has_lost && self.drop_unlinked_documents() {
                has_lost = self.update(&shared.roots, &[], true)?;
            }
        }
        Ok(Advance { output: (), differs: std::mem::take(&mut self.differs) })
    }

    fn recycle(&mut self) {
        let mut database = self.shared.database.write();
        if !self.shared.lease.is_out() {
            database.store_mut().recycle();
        }
    }

    fn store(&self) -> impl Deref<Target = Store> {
        RwLockReadGuard::map(self.shared.database.read(), Database::store)
    }

    fn take_follow_changes(&mut self) -> BTreeSet<Location> {
        self.shared.database.write().store_mut().take_follow_changes()
    }
}
