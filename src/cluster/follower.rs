//! The side of every process but 0.

use std::thread;
use std::time::{Duration, Instant};

use foldhash::HashMap;

use super::mesh::{Mesh, Sockets, on_broken_connection};
use super::wire::{CONTROL, Line, Message};
use super::{ClusterError, GONE, Seat};

/// At the end, another follower may exit just before the leader's last word arrives here.
const GRACE: Duration = Duration::from_secs(2);

/// Runs the leader's jobs until it exits, and returns its exit status. `start` starts a job, which
/// runs until what it returns is dropped.
pub(crate) fn follow<J>(
    seat: Seat,
    start: impl Fn(serde_json::Value, Sockets) -> Option<J>,
) -> Result<u8, ClusterError> {
    let mut mesh = Mesh::listen(&seat)?;
    let stream = mesh.call(0, CONTROL, Instant::now() + seat.timeout)?;
    let lost = |error| seat.lost(0, &error);
    // The leader's heartbeats start only when all have joined, which it may wait a time-out for.
    stream
        .set_read_timeout(Some(2 * seat.timeout))
        .and_then(|()| stream.peek(&mut [0]))
        .map_err(lost)?;
    let line = Line::open(stream, seat.timeout).map_err(lost)?;
    let hook_seat = seat.clone();
    on_broken_connection(move |process| {
        thread::sleep(GRACE);
        (hook_seat.give_up)(&hook_seat.blame(process, GONE));
    });
    let mut jobs = HashMap::default();
    loop {
        match line.receive().map_err(lost)? {
            Message::Heartbeat => {}
            Message::Start(id, job) => {
                let running = start(job, mesh.connect_all(id)?);
                jobs.insert(
                    id,
                    running
                        .ok_or_else(|| seat.blame(0, "sent a plan that this build cannot run"))?,
                );
            }
            Message::Stop(id) => _ = jobs.remove(&id),
            Message::Exit(status) => return Ok(status),
        }
    }
}
