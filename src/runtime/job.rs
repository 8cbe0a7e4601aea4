//! Everything that a worker needs to build its copy of a dataflow.

use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::budget::Budget;
use super::constants::Constants;
use super::strategy::{Strategy, strategies};
use super::table::EdgeTable;
use crate::bisim::HashKey;
use crate::ir::{ExecutionMode, Plan};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct EngineSettings {
    /// In each process.
    pub(crate) workers: usize,
    pub(crate) mode: ExecutionMode,
    /// Whether to measure where time and rows go.
    pub(crate) profile: bool,
    /// The most rows that the joins of one epoch may make.
    pub(crate) max_rows: Option<u64>,
    /// The longest that one epoch may take.
    pub(crate) max_time: Option<Duration>,
}

impl EngineSettings {
    /// Whether epochs follow the first.
    pub(super) fn is_live(&self) -> bool {
        self.mode.is_live()
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Job {
    pub(super) plan: Plan,
    pub(super) strategies: Vec<Strategy>,
    pub(super) constants: Constants,
    pub(super) key: HashKey,
    pub(super) settings: EngineSettings,
    #[serde(skip)]
    pub(super) budget: Budget,
    /// Filled before the only epoch, if a node looks sets up in it.
    #[serde(skip)]
    pub(super) table: Arc<OnceLock<EdgeTable>>,
}

impl Job {
    pub(super) fn new(
        plan: Plan,
        constants: Constants,
        settings: EngineSettings,
        is_local: bool,
        budget: Budget,
    ) -> Self {
        let random = RandomState::new();
        let key = (random.hash_one(0), random.hash_one(1));
        let strategies = strategies(&plan, settings.is_live(), is_local);
        Self { plan, strategies, constants, key, settings, budget, table: Arc::default() }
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
