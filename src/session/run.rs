//! An engine, and the updates that it has given since its results were last final.

use std::sync::Arc;

use super::{Database, Error, Settings};
use crate::data::Change;
use crate::engine::{Brake, Engine, Halted, Program, Purpose, Update};

pub(super) struct Run {
    pub(super) engine: Engine,
    pub(super) workers: usize,
    /// How many edges the engine has been given.
    edges: usize,
    /// For each query, one for each step.
    updates: Vec<Vec<Update>>,
}

impl Run {
    /// Starts an engine that suits the size of `data`, and runs its first step.
    pub(super) fn start(
        (program, purpose): (&Program, Purpose),
        data: Arc<Change>,
        database: &Database,
        (settings, brake): (&Settings, Brake),
    ) -> Result<Self, Error> {
        let roots = database.resolve_all(program.names())?;
        let workers = settings.workers_for(data.added.len());
        let settings = settings.engine(workers, purpose);
        let engine = Engine::start_with_brake(program, &roots, &database.labels, settings, brake);
        let mut run = Self { engine, workers, edges: 0, updates: Vec::new() };
        run.try_step(data)?;
        Ok(run)
    }

    pub(super) fn step(&mut self, change: Arc<Change>) {
        self.try_step(change).expect("nothing else holds the brake");
    }

    pub(super) fn try_step(&mut self, change: Arc<Change>) -> Result<(), Halted> {
        self.edges += change.added.len();
        let updates = self.engine.try_step(change)?;
        self.updates.resize(updates.len(), Vec::new());
        self.updates.iter_mut().zip(updates).for_each(|(steps, update)| steps.push(update));
        Ok(())
    }

    /// Whether `change` makes the data large enough for more workers.
    pub(super) fn is_outgrown_by(&self, change: &Change, settings: &Settings) -> bool {
        settings.workers_for(self.edges + change.added.len()) > self.workers
    }

    /// The net update of each query.
    pub(super) fn take_updates(&mut self) -> impl Iterator<Item = Update> + use<> {
        std::mem::take(&mut self.updates).into_iter().filter_map(Update::sum)
    }
}
