//! The counts of sets and classes, as they follow their files.

use std::collections::BTreeSet;
use std::ops::Deref;
use std::sync::Arc;

use super::{Advance, Database, MaintainedView, SessionError, Settings, Timings};
use crate::bisim::Summary;
use crate::ir::{ExecutionMode, Program};
use crate::model::Location;
use crate::runtime::{CancellationToken, Engine, EngineError, EngineSettings};
use crate::store::{Change, Store};

pub(crate) struct SummaryWatch {
    database: Database,
    files: Vec<Location>,
    settings: Settings,
    /// Started once there is data, by whose size the workers are chosen.
    engine: Option<Engine>,
    peak: PeakSize,
}

impl SummaryWatch {
    pub(crate) fn new(files: Vec<Location>, mut settings: Settings) -> Self {
        (settings.data.live, settings.data.awaits_lines, settings.profile) = (true, true, false);
        Self {
            database: Database::new(settings.data.clone()),
            files,
            settings,
            engine: None,
            peak: PeakSize::default(),
        }
    }

    pub(crate) fn take_warnings(&mut self) -> Vec<String> {
        self.database.take_warnings()
    }
}

/// The most edges that an engine has had. A partition keeps its arrays at the size of that graph.
#[derive(Default)]
pub(crate) struct PeakSize(usize);

impl PeakSize {
    /// Whether so little is left that a new engine should take over. The removals since the peak
    /// outweigh its load several times.
    pub(crate) fn is_far_above(&mut self, store: &Store) -> bool {
        const NOTABLE_EDGES: usize = 1 << 14;
        let edges = store.statistics().edges;
        let is_far_above = self.0 > NOTABLE_EDGES.max(8 * edges);
        self.0 = if is_far_above { edges } else { self.0.max(edges) };
        is_far_above
    }
}

/// Steps `engine`, or else starts `program` on all that `store` holds. An engine that fails is
/// ended, so the next call starts another.
pub(crate) fn step_or_start<'a>(
    engine: &'a mut Option<Engine>,
    program: fn() -> Program,
    (mut change, store): (Arc<Change>, &Store),
    settings: &Settings,
) -> Result<&'a mut Engine, EngineError> {
    let mut running = match engine.take() {
        Some(running) => running,
        None => {
            let edges = store.statistics().edges;
            if change.added.len() != edges || !change.removed.is_empty() {
                change = Arc::new(store.snapshot());
            }
            let settings =
                EngineSettings { max_rows: None, ..settings.engine(edges, ExecutionMode::Live) };
            Engine::start(&program(), &[], store.labels(), settings, &CancellationToken::default())?
        }
    };
    running.step(change)?;
    Ok(engine.insert(running))
}

impl MaintainedView for SummaryWatch {
    type Output = Summary;

    fn advance(
        &mut self,
        changed: &[Location],
        timings: &mut Timings,
    ) -> Result<Advance<Summary>, SessionError> {
        let store = &mut self.database.store;
        let change = timings.measure("load", || store.update(&[], &self.files, changed))?;
        if self.peak.is_far_above(store) {
            self.engine = None;
        }
        let (differs, data) = (!change.is_empty(), (Arc::new(change), &*store));
        let step = || step_or_start(&mut self.engine, Program::quotient, data, &self.settings);
        let engine = timings.measure("update", step)?;
        engine.take_outputs();
        let [sets, classes, quotient_edges] = std::array::from_fn(|output| engine.sizes()[output]);
        let edges = store.statistics().edges;
        Ok(Advance { output: Summary { sets, edges, classes, quotient_edges }, differs })
    }

    fn recycle(&mut self) {
        self.database.store.recycle();
    }

    fn store(&self) -> impl Deref<Target = Store> {
        &self.database.store
    }

    fn take_follow_changes(&mut self) -> BTreeSet<Location> {
        self.database.store.take_follow_changes()
    }
}
