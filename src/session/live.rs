//! Keeps the results of a changing list of queries current over changing data.
//!
//! A query stays in the engine that first ran it. Queries that are new get one further engine,
//! and an engine ends when the last of its queries is withdrawn.

use std::sync::Arc;

use super::{Advance, Database, QueryRun, SessionError, Settings};
use crate::delta::check::tree::Query;
use crate::delta::{QueryProgram, Reach};
use crate::ir::ExecutionMode;
use crate::ir::paths_reached;
use crate::links::LinkLoader;
use crate::model::with_deep_stack;
use crate::model::{Location, SetName};
use crate::output::Outcome;
use crate::runtime::{CancellationToken, Cost, CostCentre, EngineError, EngineLabels};
use crate::store::Change;
use crate::store::PathAutomaton;

pub(super) struct LiveQueries {
    pub(super) database: Database,
    pub(super) settings: Settings,
    reach: Reach,
    loader: LinkLoader,
    batches: Vec<Batch>,
    /// The labels of the engines that have ended, which results may still have to be written with.
    retired: Vec<Arc<EngineLabels>>,
    /// Whether the engines have updates that an error has kept from being given.
    is_owing: bool,
    /// The queries to answer.
    queries: Vec<Query>,
    /// The sets that those queries name.
    roots: Vec<SetName>,
    /// What they read of those.
    paths: Arc<PathAutomaton>,
    /// Queries that take over as soon as their data can be loaded.
    revision: Option<Revision>,
}

/// The queries that one engine answers.
struct Batch {
    program: QueryProgram,
    run: QueryRun,
    /// For each query of the engine, its index in [`LiveQueries::queries`] unless it was withdrawn.
    positions: Vec<Option<usize>>,
    /// The positions under which results were last given, if any were.
    shown: Option<Vec<Option<usize>>>,
}

struct Revision {
    queries: Vec<Query>,
    /// For each query, the index that it had before.
    previous: Vec<Option<usize>>,
    /// The program of the queries that are new.
    program: Option<QueryProgram>,
    roots: Vec<SetName>,
    paths: Arc<PathAutomaton>,
}

impl LiveQueries {
    pub(super) fn new(settings: Settings, reach: Reach) -> Self {
        let (batches, retired, is_owing, queries, roots, revision) = Default::default();
        let (database, loader) =
            (Database::for_queries(&settings), LinkLoader::for_edits(settings.facts.clone()));
        Self {
            database,
            settings,
            reach,
            loader,
            batches,
            retired,
            is_owing,
            queries,
            roots,
            paths: Arc::new(PathAutomaton::new()),
            revision,
        }
    }

    /// Makes `queries` the ones to answer from the next [`Self::advance`] that can read their roots.
    pub(super) fn revise(&mut self, queries: Vec<Query>) -> Result<(), SessionError> {
        if queries == self.queries {
            self.revision = None;
            return Ok(());
        }
        let previous = pair_up(&self.queries, &queries);
        let compile = |kept: bool| {
            let chosen = queries.iter().zip(&previous).filter(|(_, old)| old.is_some() == kept);
            let chosen: Vec<_> = chosen.map(|(query, _)| query).collect();
            (!chosen.is_empty()).then(|| self.settings.compile(chosen, self.reach)).transpose()
        };
        // The kept queries are compiled only to learn what data they still need.
        let (kept, program) = (compile(true)?, compile(false)?);
        if program.as_ref().is_some_and(|it| it.rules.reads_occurrences()) {
            self.database.store.track_occurrences();
        }
        let roots = kept.iter().chain(&program).flat_map(|it| it.rules.names.clone()).collect();
        let paths = Arc::new(with_deep_stack(|| {
            paths_reached(kept.iter().chain(&program).map(|it| &it.rules))
        }));
        self.revision = Some(Revision { queries, previous, program, roots, paths });
        Ok(())
    }

    /// Reads the `changed` files again, and whatever the queries then need. It gives an outcome
    /// for each query.
    pub(super) fn advance(
        &mut self,
        changed: &[Location],
    ) -> Result<Advance<Vec<Outcome>>, SessionError> {
        self.recycle();
        if self.is_owing {
            // The error may have come between a step and the loader's look at it.
            self.batches.iter().for_each(|batch| self.loader.note(batch.run.engine.demand()));
        }
        self.loader.begin(&mut self.database.store, changed);
        let change = self.update(changed)?;
        let change = Arc::new(self.loader.pass(change));
        let (revision, is_first_load) = (self.revision.take(), self.roots.is_empty());
        let differs =
            std::mem::replace(&mut self.is_owing, true) || !change.is_empty() || revision.is_some();
        let program = revision.and_then(|Revision { queries, previous, program, roots, paths }| {
            self.renumber(&previous);
            (self.queries, self.roots, self.paths) = (queries, roots, paths);
            program
        });
        self.step(&change)?;
        self.start_unanswered(program, is_first_load.then_some(change))?;
        if let Err(error) = self.settle() {
            if self.batches.iter().all(|batch| !batch.positions.contains(&None)) {
                return Err(error);
            }
            // The need may be that of a withdrawn query, which only a new engine is rid of.
            self.retire(|_| true);
            self.start_unanswered(None, None)?;
            self.settle()?;
        }
        for Batch { run, positions, .. } in &mut self.batches {
            run.judge(
                &self.database.store,
                |query| positions[query].is_some(),
                &mut self.database.warnings,
            )?;
        }
        self.is_owing = false;
        let mut outcomes: Vec<_> = self.batches.iter_mut().flat_map(Batch::take_outcomes).collect();
        outcomes.sort_by_key(|&(position, _)| position);
        Ok(Advance { output: outcomes.into_iter().map(|(_, outcome)| outcome).collect(), differs })
    }

    /// Frees the ids and labels that only the outcomes given so far had.
    pub(super) fn recycle(&mut self) {
        if !self.is_owing {
            self.retired.clear();
            self.batches.iter().for_each(|batch| batch.run.engine.release_labels());
            self.database.store.recycle();
        }
    }

    pub(super) fn take_profile(&mut self) -> Vec<(CostCentre, Cost)> {
        self.batches.iter_mut().flat_map(|batch| batch.run.engine.take_profile()).collect()
    }

    /// A file that has become unreadable is no error if the queries can do without it.
    fn update(&mut self, changed: &[Location]) -> Result<Change, SessionError> {
        let roots = self.revision.as_ref().map_or(&self.roots, |revision| &revision.roots);
        let store = &mut self.database.store;
        store.project(self.revision.as_ref().map_or(&self.paths, |revision| &revision.paths));
        let updated = store.update(roots, &[], changed);
        if updated.is_ok() || self.settings.eager || !store.has_damaged_links() {
            return Ok(updated?);
        }
        // Most such files are only half written. Asking first spares the engines their loss.
        let damaged = store.damaged_sets();
        let is_read = |batch: &mut Batch| {
            !batch.positions.contains(&None) && batch.run.reads_any(&damaged).unwrap_or(true)
        };
        if self.revision.is_none() && !self.is_owing && self.batches.iter_mut().any(is_read) {
            return Ok(updated?);
        }
        Ok(store.abandon_damaged(roots)?)
    }

    /// An engine that fails is ended, and its queries start afresh in the next epoch.
    fn step(&mut self, change: &Arc<Change>) -> Result<(), EngineError> {
        let mut failure = None;
        self.retire(|batch| {
            batch.run.step(change.clone()).map_err(|it| failure = Some(it)).is_err()
        });
        failure.map_or(Ok(()), Err)
    }

    /// Reads files until the results are final.
    fn settle(&mut self) -> Result<(), SessionError> {
        loop {
            let demands: Vec<_> = self.batches.iter().map(|it| it.run.engine.demand()).collect();
            let Some(change) = self.loader.next(&mut self.database.store, &demands)? else {
                return Ok(());
            };
            let new = self.batches.iter().filter(|batch| batch.shown.is_none());
            let new: Vec<_> = new.flat_map(|batch| batch.positions.iter().flatten()).collect();
            if !new.is_empty() && !self.database.store.has_stubs() {
                let (queries, all) =
                    (new.into_iter().map(|&at| &self.queries[at]), self.snapshot());
                self.database.warn_of_absent_labels(queries, &all.added);
            }
            let outgrown = self.batches.pop_if(|batch| {
                batch.shown.is_none() && batch.run.is_outgrown_by(&change, &self.settings)
            });
            self.step(&Arc::new(change))?;
            if let Some(Batch { program, positions, run, .. }) = outgrown {
                drop(run);
                self.start(program, positions, self.snapshot())?;
            }
        }
    }

    fn renumber(&mut self, previous: &[Option<usize>]) {
        for position in self.batches.iter_mut().flat_map(|batch| &mut batch.positions) {
            *position = position.and_then(|old| previous.iter().position(|&was| was == Some(old)));
        }
        self.retire(|batch| batch.positions.iter().all(Option::is_none));
    }

    fn retire(&mut self, is_over: impl FnMut(&mut Batch) -> bool) {
        let ended = self.batches.extract_if(.., is_over);
        self.retired.extend(ended.map(|batch| batch.run.engine.labels()));
    }

    fn snapshot(&self) -> Arc<Change> {
        Arc::new(self.loader.snapshot(&self.database.store))
    }

    /// Starts an engine for the queries that have none. `program` is that of the new queries,
    /// and `data` all that the store holds, where those are at hand.
    fn start_unanswered(
        &mut self,
        program: Option<QueryProgram>,
        data: Option<Arc<Change>>,
    ) -> Result<(), SessionError> {
        let mut is_answered = vec![false; self.queries.len()];
        let answered = self.batches.iter().flat_map(|batch| batch.positions.iter().flatten());
        answered.for_each(|&at| is_answered[at] = true);
        let positions: Vec<_> = (0..self.queries.len()).filter(|&at| !is_answered[at]).collect();
        if positions.is_empty() {
            return Ok(());
        }
        let queries = positions.iter().map(|&at| &self.queries[at]);
        let program = match program.filter(|program| program.answers.len() == positions.len()) {
            Some(program) => program,
            None => self.settings.compile(queries.clone(), self.reach)?,
        };
        let data = data.unwrap_or_else(|| self.snapshot());
        self.database.warn_of_absent_labels(queries, &data.added);
        self.start(program, positions.into_iter().map(Some).collect(), data)
    }

    fn start(
        &mut self,
        program: QueryProgram,
        positions: Vec<Option<usize>>,
        data: Arc<Change>,
    ) -> Result<(), SessionError> {
        let mode = if self.settings.eager { ExecutionMode::Live } else { ExecutionMode::Lazy };
        let limits = (&self.settings, &CancellationToken::default());
        let mut run =
            QueryRun::suited_to((&program, mode), data.added.len(), &self.database, limits)?;
        run.step(data)?;
        self.batches.push(Batch { program, run, positions, shown: None });
        Ok(())
    }
}

impl Batch {
    fn take_outcomes(&mut self) -> Vec<(usize, Outcome)> {
        let shown = self.shown.replace(self.positions.clone());
        let outcome = |(query, update): (usize, _)| {
            let previous = shown.as_ref().and_then(|shown| shown[query]);
            Some((self.positions[query]?, Outcome { previous, update }))
        };
        self.run.take_updates().into_iter().enumerate().filter_map(outcome).collect()
    }
}

/// For each new query, an old one that is the same and that no other takes: in place, if possible.
fn pair_up(old: &[Query], new: &[Query]) -> Vec<Option<usize>> {
    let in_place = |at: usize| new.get(at).is_some_and(|query| old.get(at) == Some(query));
    let mut free: Vec<_> = (0..old.len()).filter(|&at| !in_place(at)).collect();
    let pair = |at: usize| {
        if in_place(at) {
            return Some(at);
        }
        free.iter().position(|&candidate| old[candidate] == new[at]).map(|found| free.remove(found))
    };
    (0..new.len()).map(pair).collect()
}
