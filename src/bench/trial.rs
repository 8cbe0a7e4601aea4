//! Runs a workload, and holds the maintained classes to those found from scratch.

use std::sync::Arc;
use std::time::{Duration, Instant};

use fastrand::Rng;
use foldhash::HashMap;

use super::report::{BenchReport, Latencies, milliseconds};
use super::{BenchError, Workload};
use crate::bisim::{Partition, refine};
use crate::ir::{ExecutionMode, Program};
use crate::model::{Labels, Numbered, Value};
use crate::runtime::{CancellationToken, Engine, EngineError, EngineSettings, Rows};
use crate::store::Change;

/// How often the time from scratch is taken.
const SCRATCH_RUNS: usize = 3;

pub(crate) struct Schedule {
    /// The sizes of the batches, in rising order.
    pub(crate) batches: Vec<usize>,
    /// The most steps to time for one size.
    pub(crate) samples: usize,
    /// A size gets no further batch once its steps have taken this long.
    pub(crate) patience: Duration,
    /// The first batch of each size is checked, and then one in this many.
    pub(crate) check_every: usize,
    pub(crate) workers: usize,
    pub(crate) seed: u64,
}

pub(crate) fn run_trials(
    workload: &Workload,
    schedule: &Schedule,
) -> Result<BenchReport, BenchError> {
    let data = Arc::new(workload.load());
    let started = Instant::now();
    let settings = EngineSettings {
        workers: schedule.workers,
        mode: ExecutionMode::Live,
        profile: false,
        max_rows: None,
        max_time: None,
    };
    let (labels, token) = (Labels::default(), CancellationToken::default());
    let mut engine = Engine::start(&Program::classes(), &[], &labels, settings, &token)?;
    let loaded = reclassify(&mut engine, data)?;
    let load = started.elapsed();
    let peak_bytes = peak_memory();

    let mut trial = Trial { workload, engine, classes: HashMap::default(), checks: 0 };
    trial.record(&loaded);
    let sets = workload.graph_after(&Change::default());
    let (partition, scratch) = (0..SCRATCH_RUNS)
        .map(|_| timed(|| refine(&sets.graph)))
        .min_by_key(|(_, took)| *took)
        .expect("there is a run");
    let mut batches = Vec::new();
    trial.check(&sets, &partition, 0)?;
    for &size in schedule.batches.iter().filter(|size| **size <= workload.edge_count()) {
        batches.push(trial.measure(size, schedule)?);
        trial.check(&sets, &partition, size)?;
    }
    let (edges, scratch_ms) = (workload.edge_count(), milliseconds(scratch));
    Ok(BenchReport {
        sets: sets.graph.len(),
        edges,
        classes: partition.len(),
        workers: schedule.workers,
        load_ms: milliseconds(load),
        peak_bytes,
        scratch_ms,
        break_even: Latencies::break_even(&batches, scratch_ms),
        batches,
        checks: trial.checks,
    })
}

struct Trial<'a> {
    workload: &'a Workload,
    engine: Engine,
    /// The class of each set, as the engine has reported it.
    classes: HashMap<Value, Value>,
    checks: usize,
}

impl Trial<'_> {
    fn measure(&mut self, size: usize, schedule: &Schedule) -> Result<Latencies, BenchError> {
        let mut random = Rng::with_seed(schedule.seed.wrapping_add((size as u64) << 32));
        let (mut times, mut spent, mut moves) = (Vec::new(), Duration::ZERO, 0);
        for batch in 0..schedule.samples.div_ceil(2) {
            let edits = self.workload.edits(size, &mut random);
            let (added, removed) = (edits.removed.clone(), edits.added.clone());
            let undo = Change { added, removed, ..Change::default() };
            let is_checked = batch.is_multiple_of(schedule.check_every);
            let expected = is_checked.then(|| self.workload.graph_after(&edits));
            for (change, expected) in [(edits, expected), (undo, None)] {
                let (reclassified, took) = timed(|| reclassify(&mut self.engine, Arc::new(change)));
                times.push(took);
                spent += took;
                moves += self.record(&reclassified?);
                if let Some(sets) = expected {
                    self.check(&sets, &refine(&sets.graph), size)?;
                }
            }
            if spent > schedule.patience {
                break;
            }
        }
        Ok(Latencies::of(size, times, moves))
    }

    /// Returns how many sets have entered a class.
    fn record(&mut self, moves: &Rows) -> usize {
        moves.only(false).for_each(|row| _ = self.classes.remove(&row[0]));
        let before = self.classes.len();
        self.classes.extend(moves.only(true).map(|row| (row[0], row[1])));
        self.classes.len() - before
    }

    /// The two partitions must have the same sets, and their classes must pair off.
    fn check(
        &mut self,
        sets: &Numbered,
        partition: &Partition,
        batch: usize,
    ) -> Result<(), BenchError> {
        self.checks += 1;
        let maintained = |vertex| self.classes.get(&sets.set(vertex).into());
        let mut names: Vec<_> = partition.representatives().into_iter().map(maintained).collect();
        let agrees = |vertex| {
            maintained(vertex)
                .is_some_and(|class| Some(class) == names[partition.class(vertex).index()])
        };
        let unsplit = self.classes.len() == sets.graph.len() && sets.graph.vertices().all(agrees);
        names.sort_unstable();
        let unmerged = names.windows(2).all(|pair| pair[0] != pair[1]);
        if unsplit && unmerged { Ok(()) } else { Err(BenchError::Disagreement(batch)) }
    }
}

/// The rows `(Set, Class)` that `change` adds and removes.
fn reclassify(engine: &mut Engine, change: Arc<Change>) -> Result<Rows, EngineError> {
    engine.step(change).map(|()| engine.take_outputs().swap_remove(0))
}

fn timed<R>(work: impl FnOnce() -> R) -> (R, Duration) {
    let started = Instant::now();
    (work(), started.elapsed())
}

/// The most memory that this process has had resident, where the system tells.
fn peak_memory() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(kibibytes.trim().strip_suffix(" kB")?.parse::<u64>().ok()? << 10)
}
