//! The handle through which a running plan is given its epochs.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use parking_lot::Mutex;
use timely::communication::WorkerGuards;

use super::constants::Constants;
use super::feed::Batch;
use super::job::{Job, Settings};
use super::profile::{Cost, Origin};
use super::sink::Rows;
use super::table::EdgeTable;
use super::worker::{Line, Report, work};
use super::{Brake, Diff, Halted};
use crate::data::Change;
use crate::model::{Labels, SetId, Value};
use crate::plan::Plan;
use crate::rules::{Input, Program};

/// A running plan. Dropping it ends its threads.
pub(crate) struct Dataflow {
    job: Arc<Job>,
    staged: Vec<(Input, [Value; 2], Diff)>,
    costs: Vec<Cost>,
    lines: Vec<(Sender<Arc<Batch>>, Receiver<Report>)>,
    threads: WorkerGuards<()>,
}

impl Dataflow {
    /// `roots` are the ids of the program's names.
    pub(crate) fn start(
        program: &Program,
        roots: &[SetId],
        labels: &Labels,
        settings: Settings,
    ) -> Self {
        Self::start_with_brake(program, roots, labels, settings, Brake::default())
    }

    /// A dataflow that can be stopped. Its epochs are run by [`Self::try_step`].
    pub(crate) fn start_with_brake(
        program: &Program,
        roots: &[SetId],
        labels: &Labels,
        settings: Settings,
        brake: Brake,
    ) -> Self {
        let plan = Plan::of(program, settings.purpose);
        let costs = vec![Cost::default(); plan.nodes.len()];
        let constants = Constants { roots: roots.to_vec(), labels: labels.clone() };
        let job = Arc::new(Job::new(plan, constants, settings, brake));
        let line = |_| {
            let ((send_batch, batches), (reports, receive_report)) = (channel(), channel());
            ((send_batch, receive_report), Mutex::new(Some(Line { batches, reports })))
        };
        let (lines, their_ends): (Vec<_>, Vec<_>) = (0..settings.workers).map(line).unzip();
        let config = match settings.workers {
            1 => timely::Config::thread(),
            workers => timely::Config::process(workers),
        };
        let their_job = job.clone();
        let threads = timely::execute(config, move |worker| {
            let line = their_ends[worker.index()].lock().take().expect("each worker has a line");
            work(worker, &their_job, line);
        });
        let threads = threads.expect("the system can start the worker threads");
        Self { job, staged: Vec::new(), costs, lines, threads }
    }

    /// What the operators have cost so far, by the place that they come from, the dearest first.
    /// Empty unless the settings ask for a profile.
    pub(crate) fn profile(&self) -> Vec<(Origin, Cost)> {
        let mut costs: BTreeMap<Origin, Cost> = BTreeMap::new();
        for (node, cost) in self.job.plan.nodes.iter().zip(&self.costs) {
            if !cost.time.is_zero() {
                *costs.entry(Origin::of(node)).or_default() += *cost;
            }
        }
        let mut costs: Vec<_> = costs.into_iter().collect();
        costs.sort_by_key(|(_, cost)| Reverse(cost.time));
        costs
    }

    /// Adds a row to an input, or removes one, in the next epoch.
    pub(crate) fn stage(&mut self, input: Input, row: &[Value], is_added: bool) {
        let cells = std::array::from_fn(|column| row.get(column).copied().unwrap_or(Value::NONE));
        self.staged.push((input, cells, if is_added { 1 } else { -1 }));
    }

    /// Runs one epoch, and returns the change of each sink of the plan.
    pub(crate) fn step(&mut self, change: Arc<Change>) -> Vec<Rows> {
        self.try_step(change).expect("nothing else holds the brake")
    }

    /// Like [`Self::step`], but gives up soon after the brake is pulled.
    pub(crate) fn try_step(&mut self, mut change: Arc<Change>) -> Result<Vec<Rows>, Halted> {
        const ALIVE: &str = "a worker lives as long as its dataflow";
        self.job.brake.start_epoch()?;
        if self.job.needs_table() {
            self.job.table.get_or_init(|| {
                EdgeTable::new(std::mem::take(&mut Arc::make_mut(&mut change).added))
            });
        }
        let batch = Arc::new(Batch { change, staged: std::mem::take(&mut self.staged) });
        for ((batches, _), batch) in
            self.lines.iter().zip(std::iter::repeat_n(batch, self.lines.len()))
        {
            batches.send(batch).expect(ALIVE);
        }
        self.wake();
        let shares = self.lines.iter().map(|(_, reports)| {
            let report = reports.recv().expect(ALIVE);
            self.costs.iter_mut().zip(report.costs).for_each(|(total, cost)| *total += cost);
            report.sinks
        });
        let merge = |mut sinks: Vec<Rows>, share: Vec<Rows>| {
            sinks.iter_mut().zip(share).for_each(|(rows, more)| rows.append(more));
            sinks
        };
        let sinks = shares.reduce(merge).unwrap_or_default();
        self.job.brake.check().map(|()| sinks)
    }

    fn wake(&self) {
        self.threads.guards().iter().for_each(|thread| thread.thread().unpark());
    }
}

impl Drop for Dataflow {
    fn drop(&mut self) {
        self.lines.clear();
        self.wake();
    }
}
