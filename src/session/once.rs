//! Answers queries once.

use std::sync::Arc;

use foldhash::HashSet;

use super::{Database, QueryRun, SessionError, Settings, Timings};
use crate::delta::QueryProgram;
use crate::delta::check::tree::Query;
use crate::ir::ExecutionMode;
use crate::links::{LinkLoader, read_beneath, read_equations};
use crate::model::{Edge, Label, SetId, SetName};
use crate::output::{ResultValue, TableView, Update};
use crate::runtime::CancellationToken;
use crate::store::{Change, DataError, Layout, Naming, SetSource, Snapshot, Store};

/// Runs the `program` of `queries` on `data`, which is all that `database` holds, and reads what
/// else they turn out to need.
pub(super) fn evaluate(
    (queries, program): (&[Query], &QueryProgram),
    mut data: Change,
    database: &mut Database,
    (settings, token): (&Settings, &CancellationToken),
    timings: &mut Timings,
) -> Result<QueryRun, SessionError> {
    let mut loader = LinkLoader::new(settings.facts.clone());
    'restart: loop {
        database.warn_of_absent_labels(queries, &data.added);
        // Once no stub is left, the plan for a single epoch is the faster, even from scratch.
        let mode =
            if database.store.has_stubs() { ExecutionMode::Lazy } else { ExecutionMode::Once };
        let start = || QueryRun::over((program, mode), Arc::new(data), database, (settings, token));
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
            timings.measure("evaluate", || run.step(Arc::new(change)))?;
        }
        run.judge(&database.store, |_| true, &mut database.warnings)?;
        return Ok(run);
    }
}

/// The result that the only update of a query gives. It reads the equations that `naming` opens.
pub(super) fn whole_result(
    update: Update,
    store: &mut Store,
    naming: &Naming,
    timings: &mut Timings,
) -> Result<ResultValue, DataError> {
    let (root, mut built) = match update {
        Update::Boolean(value) => return Ok(ResultValue::Boolean(value.unwrap_or(false))),
        Update::Table(table) => {
            return Ok(timings
                .measure("write", || ResultValue::Table(TableView::whole(table, store, naming))));
        }
        Update::Set { root, added, .. } => (root.unwrap_or(SetId::EMPTY), added),
    };
    timings.measure("evaluate", || built.sort_unstable());
    timings.measure("load", || match naming {
        _ if !store.has_stubs() => Ok(()),
        Naming::Expand => {
            let stored = WithBuilt { built: &built, store }.stored_sets(root);
            read_beneath(store, stored)
        }
        Naming::Full | Naming::From(_) => read_equations(store, &[root]),
    })?;
    Ok(timings.measure("write", || {
        let snapshot = Snapshot::of_result(&WithBuilt { built: &built, store }, root, naming);
        ResultValue::Set(Layout::new(&snapshot, store.labels()))
    }))
}

/// The stored sets, and the sorted edges of those that a query has built.
struct WithBuilt<'a> {
    built: &'a [Edge],
    store: &'a Store,
}

impl WithBuilt<'_> {
    /// The stored sets that `root` reaches through built ones alone.
    fn stored_sets(&self, root: SetId) -> Vec<SetId> {
        let (mut pending, mut seen, mut stored) = (vec![root], HashSet::default(), Vec::new());
        while let Some(set) = pending.pop() {
            if set.as_built().is_none() {
                stored.push(set);
            } else if seen.insert(set) {
                pending.extend(self.elements(set).map(|(_, member)| member));
            }
        }
        stored
    }
}

impl SetSource for WithBuilt<'_> {
    fn elements(&self, set: SetId) -> impl Iterator<Item = (Label, SetId)> {
        let (built, stored) = match set.as_built() {
            Some(_) => (&self.built[self.built.partition_point(|edge| edge.set < set)..], None),
            None => (&[][..], Some(self.store.elements(set))),
        };
        let built = built.iter().take_while(move |edge| edge.set == set);
        built.map(|edge| (edge.label, edge.member)).chain(stored.into_iter().flatten())
    }

    fn name(&self, set: SetId) -> Option<SetName> {
        self.store.name(set)
    }
}
