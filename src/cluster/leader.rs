//! The side of process 0.

use std::sync::OnceLock;
use std::thread;

use parking_lot::{Condvar, Mutex};

use super::mesh::{Mesh, Sockets, on_broken_connection};
use super::wire::{CONTROL, JobId, Line, Message};
use super::{ClusterError, GONE, Seat};

/// A process is in one cluster for all its life, or in none.
static LEADER: OnceLock<Leader> = OnceLock::new();

pub(crate) struct Leader {
    seat: Seat,
    lines: Vec<Line>,
    mesh: Mutex<(Mesh, JobId)>,
    state: Mutex<State>,
    line_closed: Condvar,
}

#[derive(Default)]
struct State {
    running_jobs: usize,
    /// A loss while nothing ran. An answer that is complete may still be printed.
    lost: Option<ClusterError>,
    closed_lines: usize,
}

/// Keeps the followers at a job.
pub(crate) struct Membership {
    leader: &'static Leader,
    job: JobId,
}

impl Leader {
    /// Waits for all followers. From then on, every dataflow of this process spans the cluster.
    pub(crate) fn gather(seat: Seat) -> Result<&'static Self, ClusterError> {
        let mut mesh = Mesh::listen(&seat)?;
        let streams = mesh.connect_all(CONTROL)?.peers.into_iter().flatten();
        let open = |(process, stream)| {
            Line::open(stream, seat.timeout).map_err(|error| seat.lost(process, &error))
        };
        let lines = (1..).zip(streams).map(open).collect::<Result<_, _>>()?;
        let mesh = Mutex::new((mesh, CONTROL));
        let leader = LEADER.get_or_init(|| Self {
            seat,
            lines,
            mesh,
            state: Mutex::default(),
            line_closed: Condvar::new(),
        });
        on_broken_connection(|process| leader.lose(leader.seat.blame(process, GONE)));
        for (process, line) in (1..).zip(&leader.lines) {
            thread::spawn(move || leader.listen_to(process, line));
        }
        Ok(leader)
    }

    pub(crate) fn of_this_process() -> Option<&'static Self> {
        LEADER.get()
    }

    fn listen_to(&self, process: usize, line: &Line) {
        if let Some(error) = std::iter::repeat_with(|| line.receive()).find_map(Result::err) {
            self.lose(self.seat.lost(process, &error));
        }
        self.state.lock().closed_lines += 1;
        self.line_closed.notify_all();
    }

    fn lose(&self, error: ClusterError) {
        let mut state = self.state.lock();
        if state.running_jobs > 0 {
            (self.seat.give_up)(&error);
        }
        state.lost.get_or_insert(error);
    }

    /// Has every follower start `job`, and connects to them for it.
    pub(crate) fn start(&'static self, job: serde_json::Value) -> (Sockets, Membership) {
        let (mesh, last) = &mut *self.mesh.lock();
        *last += 1;
        let mut state = self.state.lock();
        state.running_jobs += 1;
        if let Some(error) = &state.lost {
            (self.seat.give_up)(error);
        }
        drop(state);
        self.tell_all(&Message::Start(*last, job));
        let sockets = mesh.connect_all(*last).unwrap_or_else(|error| (self.seat.give_up)(&error));
        (sockets, Membership { leader: self, job: *last })
    }

    fn tell_all(&self, message: &Message) {
        for (process, line) in (1..).zip(&self.lines) {
            if let Err(error) = line.send(message) {
                self.lose(self.seat.lost(process, &error));
            }
        }
    }

    /// Has the followers exit with `status`, and waits until they have.
    pub(crate) fn dismiss(&self, status: u8) {
        self.state.lock().running_jobs = 0;
        self.tell_all(&Message::Exit(status));
        let is_waiting = |state: &mut State| state.closed_lines < self.lines.len();
        self.line_closed.wait_while_for(&mut self.state.lock(), is_waiting, self.seat.timeout);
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
