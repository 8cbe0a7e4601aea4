//! Keeps the results of a changing list of queries current over changing data.
//!
//! A query stays in the engine that first ran it. Queries that are new get one further engine,
//! and an engine ends when the last of its queries is withdrawn.

use std::sync::Arc;

use super::run::Run;
use super::{Database, Error, Settings};
use crate::check::tree::Query;
use crate::data::Change;
use crate::engine::{Brake, Program, Purpose, Reach};
use crate::lazy::Loader;
use crate::model::{Location, SetId, SetName};
use crate::output::Outcome;

pub(crate) struct Live {
    pub(crate) database: Database,
    settings: Settings,
    reach: Reach,
    loader: Loader,
    shares: Vec<Share>,
    /// Whether the engines have updates that an error has kept from being given.
    is_owing: bool,
    /// The queries that the engines answer.
    queries: Vec<Query>,
    /// The sets that those queries name.
    roots: Vec<SetName>,
    /// Queries that take over as soon as their data can be loaded.
    revision: Option<Revision>,
}

/// The queries that one engine answers.
struct Share {
    program: Program,
    run: Run,
    /// For each query of the engine, its index in [`Live::queries`] unless it was withdrawn.
    positions: Vec<Option<usize>>,
    /// The positions under which results were last given, if any were.
    shown: Option<Vec<Option<usize>>>,
}

struct Revision {
    queries: Vec<Query>,
    /// For each query, the index that it had before.
    previous: Vec<Option<usize>>,
    /// The program of the queries that are new.
    program: Option<Program>,
    roots: Vec<SetName>,
}

/// What one update did.
pub(crate) struct Advance {
    /// One for each query.
    pub(crate) outcomes: Vec<Outcome>,
    pub(crate) changed_anything: bool,
    /// The sets that have gained a name. Each file that has come in by itself has one.
    pub(crate) named: Vec<SetId>,
    /// Whether further files were tried on demand.
    pub(crate) has_read: bool,
}

impl Live {
    pub(crate) fn new(settings: Settings, reach: Reach) -> Self {
        Self {
            database: Database::for_queries(&settings),
            loader: Loader::new(settings.facts.clone()),
            settings,
            reach,
            shares: Vec::new(),
            is_owing: false,
            queries: Vec::new(),
            roots: Vec::new(),
            revision: None,
        }
    }

    /// Makes `queries` the ones to answer from the next [`Self::advance`] that can read their roots.
    pub(crate) fn revise(&mut self, queries: Vec<Query>) -> Result<(), Error> {
        if queries == self.queries {
            self.revision = None;
            return Ok(());
        }
        let previous = pair_up(&self.queries, &queries);
        let compile = |kept: bool| {
            let chosen = queries.iter().zip(&previous).filter(|(_, old)| old.is_some() == kept);
            let chosen: Vec<_> = chosen.map(|(query, _)| query.clone()).collect();
            (!chosen.is_empty()).then(|| self.settings.compile_for(&chosen, self.reach)).transpose()
        };
        // The kept queries are compiled only to learn which files they still need.
        let (kept, program) = (compile(true)?, compile(false)?);
        let roots = kept.iter().chain(&program).flat_map(Program::names).cloned().collect();
        self.revision = Some(Revision { queries, previous, program, roots });
        Ok(())
    }

    /// Reads the `changed` files again, and whatever the queries then need. After an error, the
    /// next success tells of all that has happened since the last.
    pub(crate) fn advance(&mut self, changed: &[Location]) -> Result<Advance, Error> {
        if !self.is_owing {
            self.database.store.recycle();
        }
        self.loader.begin(&mut self.database.store, changed);
        let change = self.update(changed)?;
        let change = Arc::new(self.loader.pass(change));
        let revision = self.revision.take();
        let differs = !change.is_empty() || revision.is_some();
        let changed_anything = std::mem::replace(&mut self.is_owing, true) || differs;

        let (named, is_first_load) = (change.named.clone(), self.roots.is_empty());
        let program = revision.and_then(|Revision { queries, previous, program, roots }| {
            self.renumber(&previous);
            (self.queries, self.roots) = (queries, roots);
            let positions = (0..previous.len()).filter(|&at| previous[at].is_none());
            Some((program?, positions.collect()))
        });
        self.shares.iter_mut().for_each(|share| share.run.step(change.clone()));
        if let Some((program, positions)) = program {
            let all = if is_first_load { change } else { self.snapshot() };
            self.start(program, positions, all)?;
        }
        if let Err(error) = self.settle() {
            if self.shares.iter().all(|share| !share.positions.contains(&None)) {
                return Err(error);
            }
            // The need may be that of a withdrawn query, which only a new engine is rid of.
            let program = self.settings.compile_for(&self.queries, self.reach)?;
            self.shares.clear();
            self.start(program, (0..self.queries.len()).collect(), self.snapshot())?;
            self.settle()?;
        }
        self.is_owing = false;
        let mut outcomes: Vec<_> = self.shares.iter_mut().flat_map(Share::take_outcomes).collect();
        outcomes.sort_by_key(|&(position, _)| position);
        let outcomes = outcomes.into_iter().map(|(_, outcome)| outcome).collect();
        let has_read = std::mem::take(&mut self.loader.has_read);
        Ok(Advance { outcomes, changed_anything, named, has_read })
    }

    /// A file that has become unreadable is no error if the queries can do without it.
    fn update(&mut self, changed: &[Location]) -> Result<Change, Error> {
        let roots = self.revision.as_ref().map_or(&self.roots, |revision| &revision.roots);
        let store = &mut self.database.store;
        let updated = store.update(roots, changed);
        if updated.is_ok() || self.settings.eager || !store.has_damaged_links() {
            return Ok(updated?);
        }
        // Most such files are only half written. Asking first spares the engines their loss.
        let damaged = store.damaged_sets();
        let is_read = |share: &mut Share| {
            !share.positions.contains(&None) && share.run.engine.reads_any(&damaged)
        };
        if self.revision.is_none() && !self.is_owing && self.shares.iter_mut().any(is_read) {
            return Ok(updated?);
        }
        Ok(store.abandon_damaged(roots)?)
    }

    /// Reads files until the results are final.
    fn settle(&mut self) -> Result<(), Error> {
        loop {
            let demands: Vec<_> = self.shares.iter().map(|it| it.run.engine.demand()).collect();
            let Some(change) = self.loader.next(&mut self.database.store, &demands)? else {
                return Ok(());
            };
            let new = self.shares.iter().filter(|share| share.shown.is_none());
            let new: Vec<_> = new.flat_map(|share| share.positions.iter().flatten()).collect();
            if !new.is_empty() && !self.database.store.has_stubs() {
                let (queries, all) =
                    (new.into_iter().map(|&at| &self.queries[at]), self.snapshot());
                self.database.warn_of_absent_labels(queries, &all.added);
            }
            let outgrown = self.shares.pop_if(|share| {
                share.shown.is_none() && share.run.is_outgrown_by(&change, &self.settings)
            });
            let change = Arc::new(change);
            self.shares.iter_mut().for_each(|share| share.run.step(change.clone()));
            if let Some(Share { program, positions, run, .. }) = outgrown {
                drop((run, change));
                let run = self.run(&program, self.snapshot())?;
                self.shares.push(Share { program, run, positions, shown: None });
            }
        }
    }

    fn renumber(&mut self, previous: &[Option<usize>]) {
        for position in self.shares.iter_mut().flat_map(|share| &mut share.positions) {
            *position = position.and_then(|old| previous.iter().position(|&was| was == Some(old)));
        }
        self.shares.retain(|share| share.positions.iter().any(Option::is_some));
    }

    fn snapshot(&self) -> Arc<Change> {
        Arc::new(self.loader.snapshot(&self.database.store))
    }

    fn start(
        &mut self,
        program: Program,
        positions: Vec<usize>,
        data: Arc<Change>,
    ) -> Result<(), Error> {
        let queries = positions.iter().map(|&position| &self.queries[position]);
        self.database.warn_of_absent_labels(queries, &data.added);
        let (run, positions) =
            (self.run(&program, data)?, positions.into_iter().map(Some).collect());
        self.shares.push(Share { program, run, positions, shown: None });
        Ok(())
    }

    fn run(&self, program: &Program, data: Arc<Change>) -> Result<Run, Error> {
        let purpose = if self.settings.eager { Purpose::Live } else { Purpose::Lazy };
        Run::start((program, purpose), data, &self.database, (&self.settings, Brake::default()))
    }
}

impl Share {
    fn take_outcomes(&mut self) -> Vec<(usize, Outcome)> {
        let shown = self.shown.replace(self.positions.clone());
        let outcome = |(query, update): (usize, _)| {
            let previous = shown.as_ref().and_then(|shown| shown[query]);
            Some((self.positions[query]?, Outcome { previous, update }))
        };
        self.run.take_updates().enumerate().filter_map(outcome).collect()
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
