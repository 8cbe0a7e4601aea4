//! The side of process 0.

use std::sync::OnceLock;
use std::thread;
use std::time::Duration;

use parking_lot::{Condvar, Mutex};

use super::config::GONE;
use super::mesh::{Mesh, on_broken_connection};
use super::wire::{CONTROL, ControlChannel, JobId, Message};
use super::{ClusterConfig, ClusterError, Sockets};

/// How long the followers get to read why the leader gives up. Its exit may discard the message.
const FAREWELL: Duration = Duration::from_secs(1);

/// A process is in one cluster for all its life, or in none.
static LEADER: OnceLock<Leader> = OnceLock::new();

pub(crate) struct Leader {
    config: ClusterConfig,
    lines: Vec<ControlChannel>,
    mesh: Mutex<(Mesh, JobId)>,
    state: Mutex<State>,
    closed_lines: Mutex<usize>,
    line_closed: Condvar,
}

#[derive(Default)]
struct State {
    running_jobs: usize,
    /// A loss while nothing ran. An answer that is complete may still be printed.
    lost: Option<ClusterError>,
}

/// Keeps the followers at a job.
pub(crate) struct Membership {
    leader: &'static Leader,
    job: JobId,
}

impl Leader {
    /// Waits for all followers. From then on, every dataflow of this process spans the cluster.
    pub(crate) fn gather(config: ClusterConfig) -> Result<&'static Self, ClusterError> {
        let mut mesh = Mesh::listen(&config)?;
        let sockets = mesh.connect_all(CONTROL).inspect_err(|error| mesh.turn_away(error))?;
        let streams = sockets.peers.into_iter().flatten();
        let open = |(process, stream)| {
            ControlChannel::open(stream, config.timeout)
                .map_err(|error| config.lost(process, &error))
        };
        let lines = (1..).zip(streams).map(open).collect::<Result<_, _>>()?;
        let mesh = Mutex::new((mesh, CONTROL));
        let leader = LEADER.get_or_init(|| Self {
            config,
            lines,
            mesh,
            state: Mutex::default(),
            closed_lines: Mutex::new(0),
            line_closed: Condvar::new(),
        });
        on_broken_connection(|process| leader.lose(leader.config.blame(process, GONE)));
        for (process, line) in (1..).zip(&leader.lines) {
            let listener = thread::Builder::new().spawn(move || leader.listen_to(process, line));
            listener.map_err(|error| {
                leader.config.blame(0, format!("cannot start a thread: {error}"))
            })?;
        }
        Ok(leader)
    }

    pub(crate) fn of_this_process() -> Option<&'static Self> {
        LEADER.get()
    }

    fn listen_to(&self, process: usize, line: &ControlChannel) {
        let error = std::iter::repeat_with(|| line.receive()).find_map(Result::err);
        *self.closed_lines.lock() += 1;
        self.line_closed.notify_all();
        if let Some(error) = error {
            self.lose(self.config.lost(process, &error));
        }
    }

    fn lose(&self, error: ClusterError) {
        let mut state = self.state.lock();
        if state.running_jobs > 0 {
            self.abort(&state, &error);
        }
        state.lost.get_or_insert(error);
    }

    /// Ends every process with `error`. The state stays locked, so that no other loss is told of.
    fn abort(&self, _locked: &State, error: &ClusterError) -> ! {
        for (line, at) in self.lines.iter().zip(1..) {
            // A write to the process at fault may block.
            if !matches!(error, ClusterError::Peer { process, .. } if *process == at) {
                _ = line.send(&Message::Abort(error.clone()));
            }
        }
        self.wait_for_followers(FAREWELL);
        (self.config.give_up)(error)
    }

    fn wait_for_followers(&self, limit: Duration) {
        let is_waiting = |closed: &mut usize| *closed < self.lines.len();
        self.line_closed.wait_while_for(&mut self.closed_lines.lock(), is_waiting, limit);
    }

    /// Has every follower start `job`, and connects to them for it.
    pub(crate) fn start(&'static self, job: serde_json::Value) -> (Sockets, Membership) {
        let (mesh, last) = &mut *self.mesh.lock();
        *last += 1;
        let mut state = self.state.lock();
        state.running_jobs += 1;
        if let Some(error) = &state.lost {
            self.abort(&state, error);
        }
        drop(state);
        self.tell_all(&Message::Start(*last, job));
        let sockets =
            mesh.connect_all(*last).unwrap_or_else(|error| self.abort(&self.state.lock(), &error));
        (sockets, Membership { leader: self, job: *last })
    }

    fn tell_all(&self, message: &Message) {
        for (process, line) in (1..).zip(&self.lines) {
            if let Err(error) = line.send(message) {
                self.lose(self.config.lost(process, &error));
            }
        }
    }

    /// Has the followers exit with `status`, and waits until they have.
    pub(crate) fn dismiss(&self, status: u8) {
        self.state.lock().running_jobs = 0;
        self.tell_all(&Message::Exit(status));
        self.wait_for_followers(self.config.timeout);
    }
}

impl Drop for Membership {
    fn drop(&mut self) {
        let mut state = self.leader.state.lock();
        state.running_jobs = state.running_jobs.saturating_sub(1);
        drop(state);
        self.leader.tell_all(&Message::Stop(self.job));
    }
}
