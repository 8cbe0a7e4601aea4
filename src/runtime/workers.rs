//! The worker threads of one dataflow in this process.

use std::any::Any;
use std::mem::ManuallyDrop;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use timely::CommunicationConfig;
use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;
use timely::communication::{Allocator, AllocatorBuilder, Hooks, WorkerGuards, initialize_from};
use timely::worker::Worker;

use super::EngineError;
use super::budget::Budget;
use super::cluster::Sockets;
use super::feed::EpochInput;
use super::job::{EngineSettings, Job};
use super::upkeep::worker_config;
use super::worker::{WorkerChannels, WorkerOutput, work};

/// Dropping it ends the threads.
pub(super) struct Workers {
    channels: Vec<(Sender<Arc<EpochInput>>, Receiver<WorkerOutput>)>,
    threads: Option<WorkerGuards<()>>,
    is_local: bool,
    budget: Budget,
    max_time: Option<Duration>,
}

impl Workers {
    pub(super) fn spawn(job: Arc<Job>, sockets: Option<Sockets>) -> Result<Self, EngineError> {
        let EngineSettings { workers: count, max_time, .. } = job.settings;
        let (is_local, budget) = (sockets.is_none(), job.budget.clone());
        let pair = |_| {
            let ((send_input, batches), (reports, receive_output)) = (channel(), channel());
            ((send_input, receive_output), Mutex::new(Some(WorkerChannels { batches, reports })))
        };
        let (channels, their_ends): (Vec<_>, Vec<_>) = (0..count).map(pair).unzip();
        let work = move |allocator: Allocator| {
            let channels = their_ends[allocator.index() % count].lock().take();
            run_worker(allocator, &job, &channels.expect("each worker has its channels"));
        };
        let start = |(allocators, network)| initialize_from(allocators, network, work);
        let threads = allocators(count, sockets).and_then(start).map_err(EngineError::Spawn)?;
        Ok(Self { channels, threads: Some(threads), is_local, budget, max_time })
    }

    /// Gives every worker `input`, and waits for their outputs. One that has died gives none, and
    /// has told the budget so.
    pub(super) fn run(&self, input: EpochInput) -> Vec<WorkerOutput> {
        let copies = std::iter::repeat_n(Arc::new(input), self.channels.len());
        self.channels.iter().zip(copies).for_each(|((inputs, _), input)| _ = inputs.send(input));
        self.wake();
        let started = Instant::now();
        self.channels.iter().filter_map(|(_, outputs)| self.receive(outputs, started)).collect()
    }

    fn receive(&self, outputs: &Receiver<WorkerOutput>, started: Instant) -> Option<WorkerOutput> {
        if let Some(limit) = self.max_time {
            match outputs.recv_timeout(limit.saturating_sub(started.elapsed())) {
                Err(RecvTimeoutError::Timeout) => self.budget.fail(EngineError::TimedOut(limit)),
                received => return received.ok(),
            }
        }
        outputs.recv().ok()
    }

    pub(super) fn check(&self) -> Result<(), EngineError> {
        self.budget.check()
    }

    fn wake(&self) {
        let threads = self.threads.iter().flat_map(WorkerGuards::guards);
        threads.for_each(|thread| thread.thread().unpark());
    }
}

/// One for each worker, and what keeps the threads of the network going.
fn allocators(
    count: usize,
    sockets: Option<Sockets>,
) -> Result<(Vec<AllocatorBuilder>, Box<dyn Any + Send>), String> {
    match sockets {
        None if count == 1 => CommunicationConfig::Thread.try_build(),
        None => CommunicationConfig::Process(count).try_build(),
        Some(Sockets { process, peers }) => {
            let hooks = Hooks::default();
            let local = ProcessBuilder::new_typed_vector(count, hooks.refill.clone(), None);
            let (builders, network) =
                initialize_networking_from_sockets(local, peers, process, count, hooks)
                    .map_err(|error| error.to_string())?;
            Ok((builders.into_iter().map(AllocatorBuilder::Tcp).collect(), Box::new(network)))
        }
    }
}

/// The worker is dropped only after a panic has been caught, since a second one would abort.
fn run_worker(allocator: Allocator, job: &Job, channels: &WorkerChannels) {
    let mut worker = None;
    let worked = catch_unwind(AssertUnwindSafe(|| {
        let new = Worker::new(worker_config(), allocator, Some(Instant::now()));
        work(worker.insert(new), job, channels);
    }));
    if let Err(panic) = worked {
        job.budget.fail(EngineError::of_panic(&*panic));
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        self.channels.clear();
        self.wake();
        let Some(threads) = self.threads.take().map(ManuallyDrop::new) else { return };
        let join = move || drop(ManuallyDrop::into_inner(threads).join());
        // Joining the network threads waits for every other process, which may be gone.
        if self.is_local { join() } else { drop(std::thread::Builder::new().spawn(join)) }
    }
}
