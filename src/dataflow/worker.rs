//! What each worker thread does.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, TryRecvError};
use std::time::Duration;

use timely::dataflow::ProbeHandle;
use timely::worker::Worker;

use super::clock::{Clock, Flat, Nested};
use super::feed::{Batch, Feed, Share};
use super::job::Job;
use super::needs::in_any_round;
use super::profile::{Cost, Profiler};
use super::render::render;
use super::row::{Narrow, Row, Wide};
use super::sink::{Rows, Sink};

/// How long a worker that waits for its peers may overlook the brake.
const LONGEST_PARK: Duration = Duration::from_millis(50);

/// A worker's share of an epoch's outcome.
pub(super) struct Report {
    /// One for each sink of the plan.
    pub(super) sinks: Vec<Rows>,
    /// One for each node.
    pub(super) costs: Vec<Cost>,
}

/// A worker's end of its two channels.
pub(super) struct Line {
    pub(super) batches: Receiver<Arc<Batch>>,
    pub(super) reports: Sender<Report>,
}

/// Runs epochs until the line is closed, with the smallest times and rows that fit the plan.
pub(super) fn work(worker: &mut Worker, job: &Job, line: Line) {
    match (job.plan.depth(), job.plan.width()) {
        (..=1, ..=Narrow::WIDTH) => work_with::<Flat, Narrow>(worker, job, line),
        (..=1, _) => work_with::<Flat, Wide>(worker, job, line),
        _ => work_with::<Nested, Wide>(worker, job, line),
    }
    worker.installed_dataflows().into_iter().for_each(|id| worker.drop_dataflow(id));
}

fn work_with<T: Clock, R: Row>(worker: &mut Worker, job: &Job, line: Line) {
    let (mut feed, probe, profiler) =
        (Feed::<T, R>::new(), ProbeHandle::new(), Profiler::default());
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
                    if is_need { in_any_round(rows, node.depth) } else { rows },
                    node.arity,
                    job,
                    &probe,
                )
            };
            sinks.enumerate().map(sink).collect()
        })
    });
    let share = Share { worker: worker.index(), workers: job.settings.workers };
    if share.worker >= share.workers {
        // A follower in a cluster is fed nothing, and only steps until its line is closed.
        feed = Feed::new();
    }
    for epoch in 0.. {
        let Some(batch) = receive(worker, &line, job) else { return };
        feed.send(&batch, job.table.get(), epoch, share, || {
            _ = job.brake.is_pulled() || worker.step()
        });
        drop(batch);
        if job.settings.is_live() {
            feed.advance_to(epoch + 1);
        } else {
            feed = Feed::new();
        }
        let is_busy = || !job.brake.is_pulled() && probe.less_equal(&T::to_inner(epoch));
        worker.step_or_park_while(Some(LONGEST_PARK), is_busy);
        let report =
            Report { sinks: sinks.iter().map(Sink::take).collect(), costs: profiler.take(worker) };
        if line.reports.send(report).is_err() {
            return;
        }
    }
}

/// Waits for the next batch. The worker goes on stepping, since its peers may still need it,
/// but not before the table that its operators read is there.
fn receive(worker: &mut Worker, line: &Line, job: &Job) -> Option<Arc<Batch>> {
    while worker.has_dataflows()
        && !job.brake.is_pulled()
        && (!job.needs_table() || job.table.get().is_some())
    {
        match line.batches.try_recv() {
            Err(TryRecvError::Empty) => _ = worker.step_or_park(None),
            received => return received.ok(),
        }
    }
    line.batches.recv().ok()
}
