//! Answers queries once.

use std::sync::Arc;
use std::time::{Duration, Instant};

use foldhash::HashSet;

use super::{Database, QueryRun, SessionError, Settings, Timings};
use crate::delta::QueryProgram;
use crate::delta::check::tree::Query;
use crate::ir::ExecutionMode;
use crate::links::{LinkLoader, read_beneath, read_equations};
use crate::model::{Edge, Label, SetId, SetName};
use crate::output::{ResultValue, TableView, Update};
use crate::runtime::CancellationToken;
use crate::store::{Change, DataError, Layout, Naming, SetSource, Snapshot, Statistics, Store};

/// About what it costs a live engine to take in one stored edge.
const LIVE_START_PER_EDGE: Duration = Duration::from_nanos(100);
/// So many files take longer to read than a small run does.
const MANY_FILES: usize = 32;

/// Runs the `program` of `queries` on what `database` holds, and reads what else they turn out to
/// need. Runs of one epoch do that while it pays to repeat them, and otherwise a live one.
pub(super) fn evaluate(
    (queries, program): (&[Query], &QueryProgram),
    database: &mut Database,
    (settings, token): (&Settings, &CancellationToken),
    timings: &mut Timings,
) -> Result<QueryRun, SessionError> {
    let mut loader = LinkLoader::new(settings.facts.clone());
    let (first, mut is_live, mut spent) = (database.statistics(), false, Duration::ZERO);
    'restart: loop {
        let mode = match (database.store.has_stubs(), is_live) {
            (false, _) => ExecutionMode::Once,
            (true, false) => ExecutionMode::LazyOnce,
            (true, true) => ExecutionMode::Lazy,
        };
        let mut data = timings.measure("load", || database.indexed());
        database.warn_of_absent_labels(queries, &data.edges);
        data.edges.apply(loader.masks());
        if mode == ExecutionMode::Once && !settings.data.live {
            // No run follows, so the edges can go as soon as this one has done with them.
            database.drop_table();
        }
        let (started, edges) = (Instant::now(), data.edges.len());
        let mut run = timings.measure("evaluate", || {
            let mut run = QueryRun::suited_to((program, mode), edges, database, (settings, token))?;
            run.step_over(data).map(|()| run).map_err(SessionError::from)
        })?;
        spent += started.elapsed();
        let mut before = database.statistics();
        while let Some(change) =
            timings.measure("load", || read_more(&mut loader, &run, database))?
        {
            if change.is_empty() {
                continue;
            }
            let now = database.statistics();
            let is_repeated = !database.store.has_stubs()
                || has_doubled([first, before, now])
                || spent < LIVE_START_PER_EDGE * now.edges as u32;
            if is_repeated || !is_live || run.is_outgrown_by(&change, settings) {
                is_live = !is_repeated;
                continue 'restart;
            }
            let started = Instant::now();
            timings.measure("evaluate", || run.step(Arc::new(change)))?;
            (before, spent) = (now, spent + started.elapsed());
        }
        run.judge(&database.store, |_| true, &mut database.warnings)?;
        return Ok(run);
    }
}

/// Whether the last reading has doubled the data, or the files that the queries have asked for.
/// Runs that start afresh only then cost a small multiple of the last.
fn has_doubled([first, before, now]: [Statistics; 3]) -> bool {
    let [earlier, latest] =
        [(first, before), (before, now)].map(|(from, to)| to.files.saturating_sub(from.files));
    now.edges >= 2 * before.edges || latest >= earlier.max(MANY_FILES)
}

/// As [`LinkLoader::next`]. The table follows the store, and so is left without masks.
fn read_more(
    loader: &mut LinkLoader,
    run: &QueryRun,
    database: &mut Database,
) -> Result<Option<Change>, DataError> {
    let masks = loader.masks().clone();
    let change = loader.next(&mut database.store, &[run.engine.demand()])?;
    if let Some(change) = &change {
        [&masks, change, &loader.unmasking()].into_iter().for_each(|it| database.follow(it));
    }
    Ok(change)
}

/// The result that the only update of a query gives. It reads the equations that `naming` opens.
pub(super) fn whole_result(
    update: Update,
    database: &mut Database,
    naming: &Naming,
    timings: &mut Timings,
) -> Result<ResultValue, DataError> {
    let store = &mut database.store;
    let (root, mut built) = match update {
        Update::Boolean(value) => return Ok(ResultValue::Boolean(value.unwrap_or(false))),
        Update::Table(table) => {
            return Ok(timings
                .measure("write", || ResultValue::Table(TableView::whole(table, store, naming))));
        }
        Update::Set { root, added, .. } => (root.unwrap_or(SetId::EMPTY), added),
    };
    timings.measure("evaluate", || built.sort_unstable());
    let mut changes = Vec::new();
    let read = timings.measure("load", || match naming {
        _ if !store.has_stubs() => Ok(()),
        Naming::Expand => {
            let stored = WithBuilt { built: &built, store }.stored_sets(root);
            read_beneath(store, stored, &mut changes)
        }
        Naming::Full | Naming::From(_) => read_equations(store, &[root], &mut changes),
    });
    changes.into_iter().for_each(|change| database.follow(&change));
    read?;
    let store = &database.store;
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
