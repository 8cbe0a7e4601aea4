//! Answers queries once.

use std::sync::Arc;

use foldhash::HashSet;

use super::run::Run;
use super::{Database, Error, Settings, Timings};
use crate::check::tree::Query;
use crate::data::Change;
use crate::engine::{Brake, Engine, Program, Purpose, Update};
use crate::lazy::{self, Loader};
use crate::model::{Edge, Label, SetId, SetName};
use crate::output::{Naming, Sets, Snapshot};

pub(crate) enum Answer {
    Boolean(bool),
    Set(SetAnswer),
}

/// A set, with the sorted edges of the sets that its query built.
pub(crate) struct SetAnswer {
    root: SetId,
    built: Vec<Edge>,
}

/// The answers, and the engine that gave them, which a process about to end need not take apart.
pub(crate) struct Evaluation {
    pub(crate) answers: Vec<Answer>,
    pub(crate) workers: usize,
    pub(crate) engine: Engine,
}

/// Runs the `program` of `queries` on `data`, which is all that `database` holds, and reads what
/// else they turn out to need.
pub(crate) fn evaluate(
    (queries, program): (&[Query], &Program),
    mut data: Change,
    database: &mut Database,
    (settings, brake): (&Settings, &Brake),
    timings: &mut Timings,
) -> Result<Evaluation, Error> {
    let mut loader = Loader::new(settings.facts.clone());
    let mut run = 'restart: loop {
        database.warn_of_absent_labels(queries, &data.added);
        // Once no stub is left, the plan for a single epoch is the faster, even from scratch.
        let purpose = if database.store.has_stubs() { Purpose::Lazy } else { Purpose::Once };
        let start =
            || Run::start((program, purpose), Arc::new(data), database, (settings, brake.clone()));
        let mut run = timings.measure("evaluate", start)?;
        let store = &mut database.store;
        while let Some(change) =
            timings.measure("load", || loader.next(store, &[run.engine.demand()]))?
        {
            if !store.has_stubs() || run.is_outgrown_by(&change, settings) {
                drop(change);
                data = timings.measure("load", || loader.snapshot(store));
                continue 'restart;
            }
            timings.measure("evaluate", || run.try_step(Arc::new(change)))?;
        }
        break run;
    };
    let answers = timings.measure("evaluate", || run.take_updates().map(Answer::from).collect());
    Ok(Evaluation { answers, workers: run.workers, engine: run.engine })
}

impl Evaluation {
    /// Reads the equations that the answers spell out when they are written with `naming`.
    pub(crate) fn open(&self, database: &mut Database, naming: &Naming) -> Result<(), Error> {
        let sets = self.answers.iter().filter_map(|answer| match answer {
            Answer::Set(set) if database.store.has_stubs() => Some(set),
            _ => None,
        });
        if matches!(naming, Naming::Expand) {
            let stored = sets.flat_map(|set| set.stored_sets(database)).collect();
            return Ok(lazy::read_beneath(&mut database.store, stored)?);
        }
        let roots: Vec<_> = sets.map(|set| set.root).collect();
        Ok(lazy::read(&mut database.store, &roots)?)
    }
}

impl From<Update> for Answer {
    fn from(update: Update) -> Self {
        match update {
            Update::Boolean(value) => Self::Boolean(value),
            Update::Set { root, added: mut built, .. } => {
                built.sort_unstable();
                Self::Set(SetAnswer { root, built })
            }
        }
    }
}

impl SetAnswer {
    pub(crate) fn snapshot(&self, database: &Database, naming: &Naming) -> Snapshot {
        Snapshot::of_result(&WithBuilt { built: &self.built, database }, self.root, naming)
    }

    /// The stored sets that the answer reaches through built ones alone.
    fn stored_sets(&self, database: &Database) -> Vec<SetId> {
        let sets = WithBuilt { built: &self.built, database };
        let (mut pending, mut seen, mut stored) = (vec![self.root], HashSet::default(), Vec::new());
        while let Some(set) = pending.pop() {
            if set.as_built().is_none() {
                stored.push(set);
            } else if seen.insert(set) {
                pending.extend(sets.elements(set).map(|(_, member)| member));
            }
        }
        stored
    }
}

struct WithBuilt<'a> {
    built: &'a [Edge],
    database: &'a Database,
}

impl Sets for WithBuilt<'_> {
    fn elements(&self, set: SetId) -> impl Iterator<Item = (Label, SetId)> {
        let (built, stored) = match set.as_built() {
            Some(_) => (&self.built[self.built.partition_point(|edge| edge.set < set)..], None),
            None => (&[][..], Some(self.database.elements(set))),
        };
        let built = built.iter().take_while(move |edge| edge.set == set);
        built.map(|edge| (edge.label, edge.member)).chain(stored.into_iter().flatten())
    }

    fn name(&self, set: SetId) -> Option<SetName> {
        self.database.name(set)
    }
}
