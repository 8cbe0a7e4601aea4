//! The worker threads, and the handle through which they are given epochs.

use std::hash::{BuildHasher, RandomState};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};

use differential_dataflow::consolidation::consolidate;
use parking_lot::Mutex;
use timely::communication::WorkerGuards;
use timely::dataflow::ProbeHandle;
use timely::worker::Worker;

use super::clock::{Clock, Flat, Nested};
use super::constants::Constants;
use super::feed::{Feed, Share};
use super::render::render;
use super::row::{Narrow, Row, Wide};
use super::sink::{Collected, collect};
use crate::bisim::HashKey;
use crate::data::Change;
use crate::model::{Labels, SetId, Value};
use crate::plan::Plan;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub(crate) workers: usize,
    /// Whether epochs follow the first.
    pub(crate) live: bool,
}

pub(super) struct Job {
    pub(super) plan: Arc<Plan>,
    pub(super) constants: Constants,
    pub(super) key: HashKey,
    pub(super) settings: Settings,
}

/// The net change of one output in one epoch.
#[derive(Default)]
pub(crate) struct Rows {
    arity: usize,
    cells: Vec<Value>,
    is_added: Vec<bool>,
}

impl Rows {
    /// Each row, and whether it was added or removed.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&[Value], bool)> {
        let row = |index: usize| &self.cells[index * self.arity..][..self.arity];
        self.is_added.iter().enumerate().map(move |(index, is_added)| (row(index), *is_added))
    }

    fn append(&mut self, mut other: Self) {
        self.cells.append(&mut other.cells);
        self.is_added.append(&mut other.is_added);
    }
}

/// A worker's end of its two channels.
struct Line {
    changes: Receiver<Arc<Change>>,
    results: Sender<Vec<Rows>>,
}

/// A running plan. Dropping it ends its threads.
pub(crate) struct Dataflow {
    lines: Vec<(Sender<Arc<Change>>, Receiver<Vec<Rows>>)>,
    threads: WorkerGuards<()>,
}

impl Dataflow {
    pub(crate) fn start(
        plan: Arc<Plan>,
        roots: &[SetId],
        labels: &Labels,
        settings: Settings,
    ) -> Self {
        let work: fn(&mut Worker, &Job, Line) = match (plan.depth(), plan.width()) {
            (..=1, ..=Narrow::WIDTH) => work::<Flat, Narrow>,
            (..=1, _) => work::<Flat, Wide>,
            _ => work::<Nested, Wide>,
        };
        let random = RandomState::new();
        let constants = Constants { roots: roots.to_vec(), labels: labels.clone() };
        let job = Job { plan, constants, key: (random.hash_one(0), random.hash_one(1)), settings };
        let line = |_| {
            let ((send_change, changes), (results, receive_results)) = (channel(), channel());
            ((send_change, receive_results), Mutex::new(Some(Line { changes, results })))
        };
        let (lines, their_ends): (Vec<_>, Vec<_>) = (0..settings.workers).map(line).unzip();
        let config = match settings.workers {
            1 => timely::Config::thread(),
            workers => timely::Config::process(workers),
        };
        let threads = timely::execute(config, move |worker| {
            let line = their_ends[worker.index()].lock().take().expect("each worker has a line");
            work(worker, &job, line);
            worker.installed_dataflows().into_iter().for_each(|id| worker.drop_dataflow(id));
        });
        Self { lines, threads: threads.expect("the system can start the worker threads") }
    }

    /// Runs one epoch, and returns the change of each output.
    pub(crate) fn step(&mut self, change: Arc<Change>) -> Vec<Rows> {
        const ALIVE: &str = "a worker lives as long as its dataflow";
        for (changes, _) in &self.lines {
            changes.send(change.clone()).expect(ALIVE);
        }
        drop(change);
        self.wake();
        let shares = self.lines.iter().map(|(_, results)| results.recv().expect(ALIVE));
        let merge = |mut outputs: Vec<Rows>, share: Vec<Rows>| {
            outputs.iter_mut().zip(share).for_each(|(rows, more)| rows.append(more));
            outputs
        };
        shares.reduce(merge).unwrap_or_default()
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

fn work<T: Clock, R: Row>(worker: &mut Worker, job: &Job, line: Line) {
    let mut feed = Feed::<T, R>::new();
    let probe = ProbeHandle::new();
    let collected: Vec<Collected<R>> = job.plan.outputs.iter().map(|_| Rc::default()).collect();
    worker.dataflow(|outer| {
        outer.scoped::<T, _, _>("Plan", |scope| {
            for (rows, collected) in
                render(outer, scope, job, &mut feed).into_iter().zip(&collected)
            {
                collect(rows, collected.clone(), &probe);
            }
        });
    });
    let share = Share { worker: worker.index(), workers: worker.peers() };
    for epoch in 0.. {
        let Some(change) = receive(worker, &line) else { return };
        feed.send(&change, epoch, share, || _ = worker.step());
        drop(change);
        if job.settings.live {
            feed.advance_to(epoch + 1);
        } else {
            feed = Feed::new();
        }
        worker.step_or_park_while(None, || probe.less_equal(&T::to_inner(epoch)));
        let outputs = collected.iter().zip(&job.plan.outputs).map(|(updates, node)| {
            let mut updates = updates.take();
            consolidate(&mut updates);
            let arity = job.plan.node(*node).arity;
            let cells =
                updates.iter().flat_map(|(row, _)| &row.cells()[..arity]).copied().collect();
            Rows { arity, cells, is_added: updates.iter().map(|(_, diff)| *diff > 0).collect() }
        });
        if line.results.send(outputs.collect()).is_err() {
            return;
        }
    }
}

/// Waits for the next change. The worker goes on stepping, since its peers may still need it.
fn receive(worker: &mut Worker, line: &Line) -> Option<Arc<Change>> {
    loop {
        match line.changes.try_recv() {
            Ok(change) => return Some(change),
            Err(TryRecvError::Disconnected) => return None,
            Err(TryRecvError::Empty) if worker.has_dataflows() => _ = worker.step_or_park(None),
            Err(TryRecvError::Empty) => return line.changes.recv().ok(),
        }
    }
}
