//! The worker threads of one dataflow in this process.

use std::io;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use parking_lot::Mutex;
use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;
use timely::communication::{AllocatorBuilder, Hooks, WorkerGuards};
use timely::worker::Worker;
use timely::{Config, WorkerConfig};

use super::feed::Batch;
use super::job::Job;
use super::worker::{Line, Report, work};
use crate::cluster::Sockets;

/// Dropping it ends the threads.
pub(crate) struct Threads {
    lines: Vec<(Sender<Arc<Batch>>, Receiver<Report>)>,
    guards: Option<WorkerGuards<()>>,
    is_local: bool,
}

impl Threads {
    pub(super) fn spawn(job: Arc<Job>, sockets: Option<Sockets>) -> io::Result<Self> {
        let (workers, is_local) = (job.settings.workers, sockets.is_none());
        let line = |_| {
            let ((send_batch, batches), (reports, receive_report)) = (channel(), channel());
            ((send_batch, receive_report), Mutex::new(Some(Line { batches, reports })))
        };
        let (lines, their_ends): (Vec<_>, Vec<_>) = (0..workers).map(line).unzip();
        let work = move |worker: &mut Worker| {
            let line = their_ends[worker.index() % workers].lock().take();
            work(worker, &job, line.expect("each worker has a line"));
        };
        let guards = match sockets {
            None if workers == 1 => timely::execute(Config::thread(), work),
            None => timely::execute(Config::process(workers), work),
            Some(Sockets { process, peers }) => {
                let hooks = Hooks::default();
                let local = ProcessBuilder::new_typed_vector(workers, hooks.refill.clone(), None);
                let (builders, network) =
                    initialize_networking_from_sockets(local, peers, process, workers, hooks)?;
                let builders = builders.into_iter().map(AllocatorBuilder::Tcp).collect();
                timely::execute::execute_from(
                    builders,
                    Box::new(network),
                    WorkerConfig::default(),
                    work,
                )
            }
        };
        Ok(Self { lines, guards: Some(guards.map_err(io::Error::other)?), is_local })
    }

    /// Gives every worker `batch`, and waits for their reports.
    pub(super) fn run(&self, batch: Batch) -> Vec<Report> {
        const ALIVE: &str = "a worker lives as long as its dataflow";
        let copies = std::iter::repeat_n(Arc::new(batch), self.lines.len());
        for ((batches, _), batch) in self.lines.iter().zip(copies) {
            batches.send(batch).expect(ALIVE);
        }
        self.wake();
        self.lines.iter().map(|(_, reports)| reports.recv().expect(ALIVE)).collect()
    }

    fn wake(&self) {
        self.guards
            .iter()
            .flat_map(WorkerGuards::guards)
            .for_each(|thread| thread.thread().unpark());
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        self.lines.clear();
        self.wake();
        // Joining the network threads waits for every other process, which may be gone.
        if let Some(guards) = self.guards.take_if(|_| !self.is_local) {
            std::thread::spawn(|| drop(guards));
        }
    }
}
