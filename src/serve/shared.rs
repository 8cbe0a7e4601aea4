//! What the keeper and the requests have in common.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use parking_lot::{Mutex, RwLock};
use tokio::sync::{Semaphore, watch};
use tokio::time::{Instant, timeout_at};

use super::knowledge::Knowledge;
use super::page::Example;
use super::survey::Survey;
use super::{Limits, Options};
use crate::check::Library;
use crate::data::Change;
use crate::engine::Brake;
use crate::model::{Labels, Location, SetName};
use crate::session::{self, Database, Script, Settings};

const LONGEST_WAIT: Duration = Duration::from_secs(60);
const CHECKS_AT_ONCE: usize = 4;

/// Whoever takes both locks takes `database` first, and finds the two at the same epoch.
pub(super) struct Shared {
    pub(super) settings: Settings,
    pub(super) limits: Limits,
    pub(super) roots: Vec<Location>,
    /// What the names in requests and replies are relative to.
    pub(super) base: Location,
    pub(super) library: Library,
    pub(super) examples: Vec<Example>,
    pub(super) labels: Labels,
    pub(super) database: RwLock<Database>,
    pub(super) knowledge: RwLock<Knowledge>,
    pub(super) survey: Survey,
    /// Files whose document sets have been asked for, and are not built yet.
    pub(super) wanted_documents: Mutex<BTreeSet<Location>>,
    /// Marked at every epoch, for requests that wait.
    pub(super) epochs: watch::Sender<()>,
    /// Each query gets every epoch. Its brake is pulled when it ends.
    pub(super) listeners: Mutex<Vec<(Sender<Notice>, Brake)>>,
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
pub(super) enum Finding<T> {
    Final(T),
    /// A later epoch may tell more.
    Provisional(T),
}

impl Shared {
    pub(super) fn new(options: &Options, mut settings: Settings) -> Result<Self, session::Error> {
        (settings.data.live, settings.data.versions) = (true, true);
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
            survey: Survey::new(database.store.scout(), &roots, &settings.data),
            labels: database.labels.clone(),
            database: RwLock::new(database),
            knowledge: RwLock::default(),
            wanted_documents: Mutex::default(),
            epochs: watch::Sender::new(()),
            listeners: Mutex::default(),
            lease: Lease::default(),
            query_slots: slots(options.limits.max_queries.get()),
            check_slots: slots(CHECKS_AT_ONCE),
            roots,
            settings,
        })
    }

    pub(super) fn listen(&self, brake: &Brake) -> Receiver<Notice> {
        let ((listener, inbox), mut listeners) = (mpsc::channel(), self.listeners.lock());
        listeners.retain(|(_, brake)| !brake.is_pulled());
        listeners.push((listener, brake.clone()));
        inbox
    }

    /// Moves a set that `knowledge` lacks to the front of the work, and tells whether it may come.
    pub(super) fn pursue(&self, knowledge: &Knowledge, name: &SetName) -> bool {
        if !knowledge.holds(&name.file) {
            if !knowledge.has_loaded {
                self.survey.ask(&name.file);
            }
            return !knowledge.has_loaded;
        }
        let can_be_built = name.simple.is_none() && knowledge.error.is_none();
        if can_be_built {
            self.wanted_documents.lock().insert(name.file.clone());
        }
        can_be_built
    }

    /// Looks again after every epoch, until the finding is final or `wait_ms` have passed.
    pub(super) async fn find<T>(&self, wait_ms: u64, look: impl Fn(&Knowledge) -> Finding<T>) -> T {
        let deadline = Instant::now() + Duration::from_millis(wait_ms).min(LONGEST_WAIT);
        let mut epochs = self.epochs.subscribe();
        loop {
            let finding = look(&self.knowledge.read());
            match finding {
                Finding::Provisional(_)
                    if wait_ms > 0 && timeout_at(deadline, epochs.changed()).await.is_ok() => {}
                Finding::Provisional(found) | Finding::Final(found) => return found,
            }
        }
    }

    pub(super) fn spell_file(&self, file: &Location) -> String {
        SetName { file: file.clone(), simple: None }.written_from(&self.base)
    }
}
