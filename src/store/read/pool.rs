//! Reads many files at a time, while each may bring further ones.

use std::collections::VecDeque;
use std::num::NonZero;
use std::sync::{LazyLock, mpsc};
use std::thread;

use parking_lot::Mutex;

use super::FileReader;
use super::reader::{Reading, Request};

use crate::store::DataError;

static CORES: LazyLock<usize> =
    LazyLock::new(|| thread::available_parallelism().map_or(1, NonZero::get));

pub(crate) struct ReadJob<K> {
    /// What the caller knows the file by.
    pub(crate) key: K,
    pub(crate) request: Request,
}

impl FileReader {
    /// Works off `queue`. `receive` gets each outcome on this thread, and may add to the queue.
    pub(crate) fn read_all<K: Send>(
        &self,
        mut queue: VecDeque<ReadJob<K>>,
        mut receive: impl FnMut(K, Reading, &mut VecDeque<ReadJob<K>>) -> Result<(), DataError>,
    ) -> Result<(), DataError> {
        let run = |job: ReadJob<K>| (job.key, self.read(&job.request));
        let ((job_sender, jobs), (result_sender, results)) = (mpsc::channel(), mpsc::channel());
        let jobs = Mutex::new(jobs);
        let next_job = || jobs.lock().recv().ok();
        thread::scope(|scope| {
            // Moved in, so that the threads stop when this closure ends.
            let job_sender = job_sender;
            let (mut threads, mut running, mut width) = (0, 0, *CORES);
            loop {
                // The usual edit is of one file, which is not worth a thread.
                while running + queue.len() > 1
                    && running < 2 * width
                    && let Some(job) = queue.pop_front()
                {
                    if self.fetcher.is_remote(&job.request.location) {
                        width = width.max(self.options.limits.max_connections.get());
                    }
                    if threads <= running && threads < width {
                        let results = result_sender.clone();
                        let work = move || {
                            std::iter::from_fn(next_job)
                                .try_for_each(|job| results.send(run(job)).ok())
                        };
                        threads +=
                            usize::from(thread::Builder::new().spawn_scoped(scope, work).is_ok());
                    }
                    if threads == 0 {
                        queue.push_front(job);
                        break;
                    }
                    running += usize::from(job_sender.send(job).is_ok());
                }
                let done = match running {
                    0 => queue.pop_front().map(run),
                    _ => results.recv().ok().inspect(|_| running -= 1),
                };
                let Some((key, reading)) = done else { return Ok(()) };
                receive(key, reading, &mut queue)?;
            }
        })
    }
}
