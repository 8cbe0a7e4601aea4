//! What each worker thread does.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, TryRecvError};
use std::time::Duration;

use timely::dataflow::ProbeHandle;
use timely::worker::Worker;

use super::feed::{EpochInput, Feed, WorkerShare};
use super::job::Job;
use super::made_labels::{LabelMaker, Weights};
use super::operators::in_any_round;
use super::profile::Profiler;
use super::render::render;
use super::row::{Narrow, Row, Wide};
use super::sink::Sink;
use super::timestamp::{Flat, Nested, Timestamp};
use super::{Cost, Rows};

/// How long a worker that waits for its peers may overlook that it is to stop.
const LONGEST_PARK: Duration = Duration::from_millis(50);

/// A worker's share of an epoch's outcome.
pub(super) struct WorkerOutput {
    /// One for each sink of the plan.
    pub(super) sinks: Vec<Rows>,
    /// One for each node.
    pub(super) costs: Vec<Cost>,
    pub(super) made: Weights,
}

/// A worker's end of its two channels.
pub(super) struct WorkerChannels {
    pub(super) batches: Receiver<Arc<EpochInput>>,
    pub(super) reports: Sender<WorkerOutput>,
}

/// Runs epochs until the channels are closed, with the smallest times and rows that fit the plan.
pub(super) fn work(worker: &mut Worker, job: &Job, channels: &WorkerChannels) {
    match (job.plan.depth(), job.plan.width()) {
        (..=1, ..=Narrow::WIDTH) => work_with::<Flat, Narrow>(worker, job, channels),
        (..=1, _) => work_with::<Flat, Wide>(worker, job, channels),
        _ => work_with::<Nested, Wide>(worker, job, channels),
    }
    worker.installed_dataflows().into_iter().for_each(|id| worker.drop_dataflow(id));
}

fn work_with<T: Timestamp, R: Row>(worker: &mut Worker, job: &Job, channels: &WorkerChannels) {
    let (mut feed, probe, profiler) = (
        Feed::<T, R>::new(LabelMaker::new(&job.constants.labels)),
        ProbeHandle::new(),
        Profiler::default(),
    );
    if job.settings.profile {
        profiler.listen(worker);
    }
    let sinks: Vec<_> = worker.dataflow(|outer| {
        outer.scoped::<T, _, _>("Plan", |scope| {
            let sinks =
                render(outer, scope, job, &mut feed, &profiler).into_iter().zip(job.plan.sinks());
            let sink = |(at, (rows, id))| {
                let node = job.plan.node(id);
                let is_need = at >= job.plan.outputs.len();
                Sink::new(
                    if is_need || node.depth > 0 { in_any_round(rows, node.depth) } else { rows },
                    node.arity,
                    job,
                    &probe,
                )
            };
            sinks.enumerate().map(sink).collect()
        })
    });
    let share = WorkerShare { worker: worker.index(), workers: job.settings.workers };
    if share.worker >= share.workers {
        // A follower in a cluster is fed nothing, and only steps until its channels are closed.
        feed.close();
    }
    for epoch in 0.. {
        let Some(batch) = receive(worker, channels, job) else { return };
        feed.send(&batch, epoch, share, || _ = job.budget.is_stopped() || worker.step());
        drop(batch);
        if job.settings.is_live() {
            feed.advance_to(epoch + 1);
        } else {
            feed.close();
        }
        let is_busy = || !job.budget.is_stopped() && probe.less_equal(&T::to_inner(epoch));
        worker.step_or_park_while(Some(LONGEST_PARK), is_busy);
        let report = WorkerOutput {
            sinks: sinks.iter().map(Sink::take).collect(),
            costs: profiler.take(worker),
            made: feed.maker.take(),
        };
        if channels.reports.send(report).is_err() {
            return;
        }
    }
}

/// Waits for the next batch. The worker goes on stepping, since its peers may still need it,
/// but not before the table that its operators read is there.
fn receive(worker: &mut Worker, channels: &WorkerChannels, job: &Job) -> Option<Arc<EpochInput>> {
    while worker.has_dataflows()
        && !job.budget.is_stopped()
        && (!job.needs_table() || job.table.get().is_some())
    {
        match channels.batches.try_recv() {
            Err(TryRecvError::Empty) => _ = worker.step_or_park(None),
            received => return received.ok(),
        }
    }
    channels.batches.recv().ok()
}
