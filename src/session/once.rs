//! Answers queries once.

use std::sync::Arc;

use super::{Database, Error, Settings, Timings};
use crate::check::tree::Query;
use crate::engine::{Engine, Purpose, Update};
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

/// Loads what `queries` name into an empty `database` and evaluates them as one program.
pub(crate) fn evaluate(
    queries: &[Query],
    database: &mut Database,
    settings: &Settings,
    timings: &mut Timings,
) -> Result<Evaluation, Error> {
    let program = timings.measure("compile", || settings.compile(queries))?;
    let change = timings.measure("load", || database.load(program.names()))?;
    let roots = database.resolve_all(program.names())?;
    database.warn_of_absent_labels(queries, &change.added);
    let workers = settings.workers_for(change.added.len());
    Ok(timings.measure("evaluate", || {
        let settings = settings.engine(workers, Purpose::Once);
        let mut engine = Engine::start(&program, &roots, &database.labels, settings);
        let answers = engine.step(Arc::new(change)).into_iter().map(Answer::from).collect();
        Evaluation { answers, workers, engine }
    }))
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
