//! What each worker thread does.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, TryRecvError};
use std::time::{Duration, Instant};

use timely::worker::Worker;

use super::feed::{EpochInput, Feed, WorkerShare};
use super::job::Job;
use super::made_labels::{LabelMaker, Weights};
use super::profile::Profiler;
use super::render::render;
use super::row::{Narrow, Row, Wide};
use super::sink::Sink;
use super::source::SourceBuilder;
use super::timestamp::{Epoch, Flat, Nested, OpenEpoch, Timestamp};
use super::upkeep::Upkeep;
use super::{Cost, Rows};
use crate::model::ReleaseTimer;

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
    let mut feed = Feed::<T, R>::new(LabelMaker::new(&job.constants.labels));
    let (open, profiler) = (OpenEpoch::default(), Profiler::default());
    if job.settings.profile {
        profiler.listen(worker);
    }
    let (source, sink) = worker.dataflow::<Epoch, _, _>(|outer| {
        outer.scoped::<T, _, _>("Plan", |scope| {
            let mut source = SourceBuilder::new(scope);
            let outputs = render(scope, job, (&mut feed, &mut source), &open, &profiler);
            (source.build(), Sink::new(scope, outputs, job, open.clone()))
        })
    });
    let mut upkeep = Upkeep::new(&sink.address);
    let share = WorkerShare { worker: worker.index(), workers: job.settings.workers };
    if share.worker >= share.workers {
        // A follower in a cluster is fed nothing, and only steps until its channels are closed.
        source.advance_to(None);
    }
    for epoch in 0.. {
        let Some(batch) = receive(worker, channels, job, (&mut upkeep, &open)) else { return };
        let started = Instant::now();
        feed.send(&batch, epoch, share, || {
            source.flush();
            _ = job.budget.is_stopped() || worker.step()
        });
        drop(batch);
        source.advance_to(job.settings.is_live().then_some(epoch + 1));
        let is_busy = || !job.budget.is_stopped() && open.get() <= epoch;
        worker.step_or_park_while(Some(LONGEST_PARK), is_busy);
        let report = WorkerOutput {
            sinks: sink.take(),
            costs: profiler.take(worker),
            made: feed.maker.take(),
        };
        if channels.reports.send(report).is_err() {
            return;
        }
        upkeep.note_epoch(started.elapsed());
    }
}

/// Waits for the next batch. The worker goes on stepping, since its peers may still need it,
/// but not before the table that its operators read is there.
fn receive(
    worker: &mut Worker,
    channels: &WorkerChannels,
    job: &Job,
    (upkeep, open): (&mut Upkeep, &OpenEpoch),
) -> Option<Arc<EpochInput>> {
    while worker.has_dataflows()
        && !job.budget.is_stopped()
        && (!job.needs_table() || job.table.get().is_some())
    {
        let before = open.get();
        match channels.batches.try_recv() {
            Err(TryRecvError::Empty) => upkeep.step_or_park(worker),
            received => return received.ok(),
        }
        if open.get() > before {
            // A follower runs its epochs here, and cannot tell work from waiting.
            upkeep.note_epoch(ReleaseTimer::NOTABLE_WORK);
        }
    }
    channels.batches.recv().ok()
}
