//! Everything that a worker needs to build its copy of a dataflow.

use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::Brake;
use super::constants::Constants;
use super::strategy::{Strategy, strategies};
use super::table::EdgeTable;
use crate::bisim::HashKey;
use crate::plan::{Plan, Purpose};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Settings {
    /// In each process.
    pub(crate) workers: usize,
    pub(crate) purpose: Purpose,
    /// Whether to measure where time and rows go.
    pub(crate) profile: bool,
}

impl Settings {
    /// Whether epochs follow the first.
    pub(super) fn is_live(&self) -> bool {
        self.purpose != Purpose::Once
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Job {
    pub(super) plan: Plan,
    pub(super) strategies: Vec<Strategy>,
    pub(super) constants: Constants,
    pub(super) key: HashKey,
    pub(super) settings: Settings,
    #[serde(skip)]
    pub(super) brake: Brake,
    #[serde(skip)]
    pub(super) is_stoppable: bool,
    /// Filled before the only epoch, if a node looks sets up in it.
    #[serde(skip)]
    pub(super) table: Arc<OnceLock<EdgeTable>>,
}

impl Job {
    pub(super) fn new(
        plan: Plan,
        constants: Constants,
        settings: Settings,
        is_local: bool,
        brake: Brake,
    ) -> Self {
        let random = RandomState::new();
        let key = (random.hash_one(0), random.hash_one(1));
        let strategies = strategies(&plan, settings.is_live(), is_local);
        let is_stoppable = brake.may_be_pulled();
        Self {
            plan,
            strategies,
            constants,
            key,
            settings,
            brake,
            is_stoppable,
            table: Arc::default(),
        }
    }

    /// Which worker of the leading process a row with this hash goes to.
    pub(super) fn to_leader(&self) -> impl Fn(u64) -> u64 + use<> {
        let workers = self.settings.workers as u64;
        move |hash| hash % workers
    }

    pub(super) fn needs_table(&self) -> bool {
        self.strategies.iter().any(|strategy| matches!(strategy, Strategy::InTable(_)))
    }
}
