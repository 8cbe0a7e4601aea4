//! What the updater and the requests have in common.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use parking_lot::{Mutex, RwLock};
use tokio::sync::{Semaphore, watch};
use tokio::time::{Instant, timeout_at};

use super::class_index::ClassIndex;
use super::example::Example;
use super::scheduler::LoadScheduler;
use super::{ClientLimits, ServerOptions};
use crate::delta::check::Library;
use crate::model::{Labels, Location, SetName};
use crate::runtime::CancellationToken;
use crate::session::{Database, Script, SessionError, Settings};
use crate::store::{Change, Waker};

const LONGEST_WAIT: Duration = Duration::from_secs(60);
const CHECKS_AT_ONCE: usize = 4;

/// Whoever takes both locks takes `database` first, and finds the two at the same epoch.
pub(super) struct ServerState {
    pub(super) settings: Settings,
    pub(super) limits: ClientLimits,
    pub(super) roots: Vec<Location>,
    /// What the names in requests and replies are relative to.
    pub(super) base: Location,
    pub(super) library: Library,
    pub(super) examples: Vec<Example>,
    pub(super) labels: Labels,
    pub(super) database: RwLock<Database>,
    pub(super) index: RwLock<ClassIndex>,
    pub(super) scheduler: LoadScheduler,
    /// Files whose document sets have been asked for, and are not built yet.
    pub(super) wanted_documents: Mutex<BTreeSet<Location>>,
    /// Whether a query has been asked that sees occurrences.
    pub(super) wants_occurrences: AtomicBool,
    /// Tells the updater of those.
    waker: Waker,
    /// Marked at every epoch, for requests that wait.
    pub(super) epochs: watch::Sender<()>,
    /// Each query gets every epoch. Its token is cancelled when it ends.
    pub(super) listeners: Mutex<Vec<(Sender<Notice>, CancellationToken)>>,
    pub(super) lease: Lease,
    pub(super) query_slots: Arc<Semaphore>,
    pub(super) check_slots: Arc<Semaphore>,
}

/// While a clone is out, a query is behind the store, which therefore reuses no id.
#[derive(Clone, Default)]
pub(super) struct Lease(Arc<()>);

impl Lease {
    pub(super) fn is_out(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }
}

/// An epoch, as a query hears of it. One that failed has no change.
#[derive(Clone)]
pub(super) struct Notice {
    pub(super) change: Option<Arc<Change>>,
    pub(super) lease: Lease,
}

/// What a request has found so far.
pub(super) enum Lookup<T> {
    Final(T),
    /// A later epoch may tell more.
    Provisional(T),
}

impl ServerState {
    pub(super) fn new(
        options: &ServerOptions,
        mut settings: Settings,
        waker: Waker,
    ) -> Result<Self, SessionError> {
        (settings.data.live, settings.data.awaits_lines, settings.data.versions) =
            (true, true, true);
        (settings.profile, settings.max_rows) = (false, Some(options.limits.max_rows));
        let mut roots = options.files.clone();
        let constants = settings.sets.iter().map(|(_, set)| &set.file);
        roots.extend(constants.filter(|file| !options.files.contains(file)).cloned());
        let database = Database::new(settings.data.clone());
        let examples = options.examples.iter().map(|path| Example::read(path, &settings));
        let slots = |count: usize| Arc::new(Semaphore::new(count.min(Semaphore::MAX_PERMITS)));
        Ok(Self {
            limits: options.limits,
            base: Location::within(&settings.directory),
            library: Script::library(&settings)?,
            examples: examples.collect::<Result<_, _>>()?,
            scheduler: LoadScheduler::new(database.store().reader().clone(), &roots),
            labels: database.labels().clone(),
            database: RwLock::new(database),
            index: RwLock::default(),
            wanted_documents: Mutex::default(),
            wants_occurrences: Default::default(),
            epochs: watch::Sender::new(()),
            listeners: Mutex::default(),
            lease: Lease::default(),
            query_slots: slots(options.limits.max_queries.get()),
            check_slots: slots(CHECKS_AT_ONCE),
            roots,
            waker,
            settings,
        })
    }

    pub(super) fn listen(&self, token: &CancellationToken) -> Receiver<Notice> {
        let ((listener, inbox), mut listeners) = (mpsc::channel(), self.listeners.lock());
        listeners.retain(|(_, token)| !token.is_cancelled());
        listeners.push((listener, token.clone()));
        inbox
    }

    /// Moves a set that `index` lacks to the front of the work, and tells whether it may come.
    pub(super) fn pursue(&self, index: &ClassIndex, name: &SetName) -> bool {
        if !index.holds(&name.file) {
            if !index.has_loaded {
                self.scheduler.ask(&name.file);
            }
            return !index.has_loaded;
        }
        let can_be_built = name.simple.is_none() && index.error.is_none();
        if can_be_built && self.wanted_documents.lock().insert(name.file.clone()) {
            self.waker.wake();
        }
        can_be_built
    }

    pub(super) fn ask_for_occurrences(&self) {
        if !self.wants_occurrences.swap(true, Ordering::Relaxed) {
            self.waker.wake();
        }
    }

    /// Looks again after every epoch, until the finding is final or `wait_ms` have passed.
    pub(super) async fn find<T>(&self, wait_ms: u64, look: impl Fn(&ClassIndex) -> Lookup<T>) -> T {
        let deadline = Instant::now() + Duration::from_millis(wait_ms).min(LONGEST_WAIT);
        let mut epochs = self.epochs.subscribe();
        loop {
            let finding = look(&self.index.read());
            match finding {
                Lookup::Provisional(_)
                    if wait_ms > 0 && timeout_at(deadline, epochs.changed()).await.is_ok() => {}
                Lookup::Provisional(found) | Lookup::Final(found) => return found,
            }
        }
    }

    pub(super) fn spell_file(&self, file: &Location) -> String {
        SetName { file: file.clone(), simple: None }.written_from(&self.base)
    }
}
