//! Keeps the results of a changing list of queries current over changing data.
//!
//! A query stays in the engine that first ran it. Queries that are new get one further engine,
//! and an engine ends when the last of its queries is withdrawn.

use std::sync::Arc;

use super::{Database, Error, Settings};
use crate::check::tree::Query;
use crate::data::Change;
use crate::engine::{Engine, Program, Purpose, Reach, Update};
use crate::model::{Location, SetId, SetName};
use crate::output::Outcome;

pub(super) struct Live {
    pub(super) database: Database,
    settings: Settings,
    reach: Reach,
    runs: Vec<Run>,
    /// The queries whose results were last given.
    queries: Vec<Query>,
    /// The sets that those queries name.
    roots: Vec<SetName>,
    /// Queries that take over as soon as their data can be loaded.
    revision: Option<Revision>,
}

struct Run {
    engine: Engine,
    /// For each query of the engine, its index in [`Live::queries`] unless it was withdrawn.
    positions: Vec<Option<usize>>,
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
pub(super) struct Advance {
    /// One for each query.
    pub(super) outcomes: Vec<Outcome>,
    pub(super) changed_anything: bool,
    /// The sets that have gained a name. Each file that has come in has one.
    pub(super) named: Vec<SetId>,
}

impl Live {
    pub(super) fn new(settings: Settings, reach: Reach) -> Self {
        Self {
            database: Database::new(settings.data.clone()),
            settings,
            reach,
            runs: Vec::new(),
            queries: Vec::new(),
            roots: Vec::new(),
            revision: None,
        }
    }

    /// Makes `queries` the ones to answer from the next successful [`Self::advance`] on.
    pub(super) fn revise(&mut self, queries: Vec<Query>) -> Result<(), Error> {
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

    /// Reads the `changed` files again. After an error, everything is as it was.
    pub(super) fn advance(&mut self, changed: &[Location]) -> Result<Advance, Error> {
        let roots = self.revision.as_ref().map_or(&self.roots, |revision| &revision.roots);
        let change = Arc::new(self.database.store.update(roots, changed)?);
        let revision = self.revision.take();
        let changed_anything = change.has_names() || change.has_edges() || revision.is_some();

        let named = change.named.clone();
        let is_first_load = self.roots.is_empty();
        let (previous, program) = match revision {
            Some(Revision { queries, previous, program, roots }) => {
                self.renumber(&previous);
                (self.queries, self.roots) = (queries, roots);
                (previous, program)
            }
            None => ((0..self.queries.len()).map(Some).collect(), None),
        };
        let mut updates: Vec<_> = self.runs.iter_mut().flat_map(|run| run.step(&change)).collect();
        if let Some(program) = program {
            let all = if is_first_load { change } else { Arc::new(self.database.store.snapshot()) };
            let new = self.queries.iter().zip(&previous).filter(|(_, old)| old.is_none());
            self.database.warn_of_absent_labels(new.map(|(query, _)| query), &all.added);
            let mut run = self.start(&program, &previous, &all)?;
            updates.extend(run.step(&all));
            self.runs.push(run);
        }
        updates.sort_by_key(|&(position, _)| position);
        let outcome = |(position, update)| Outcome { previous: previous[position], update };
        let outcomes = updates.into_iter().map(outcome).collect();
        Ok(Advance { outcomes, changed_anything, named })
    }

    fn renumber(&mut self, previous: &[Option<usize>]) {
        for position in self.runs.iter_mut().flat_map(|run| &mut run.positions) {
            *position = position.and_then(|old| previous.iter().position(|&was| was == Some(old)));
        }
        self.runs.retain(|run| run.positions.iter().any(Option::is_some));
    }

    fn start(
        &self,
        program: &Program,
        previous: &[Option<usize>],
        data: &Change,
    ) -> Result<Run, Error> {
        let roots = self.database.resolve_all(program.names())?;
        let workers = self.settings.workers_for(data.added.len());
        let settings = self.settings.engine(workers, Purpose::Live);
        Ok(Run {
            engine: Engine::start(program, &roots, &self.database.labels, settings),
            positions: (0..previous.len()).filter(|&at| previous[at].is_none()).map(Some).collect(),
        })
    }
}

impl Run {
    fn step(&mut self, change: &Arc<Change>) -> Vec<(usize, Update)> {
        let updates = self.engine.step(change.clone()).into_iter().zip(&self.positions);
        updates.filter_map(|(update, position)| Some(((*position)?, update))).collect()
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
