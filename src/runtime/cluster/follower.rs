//! The side of every process but 0.

use std::thread;
use std::time::{Duration, Instant};

use foldhash::HashMap;

use super::config::GONE;
use super::mesh::{Mesh, on_broken_connection};
use super::wire::{CONTROL, ControlChannel, Message};
use super::{ClusterConfig, ClusterError, Sockets};

/// At the end, another follower may exit just before the leader's last word arrives here.
const GRACE: Duration = Duration::from_secs(2);

/// Runs the leader's jobs until it exits, and returns its exit status. `start` starts a job, which
/// runs until what it returns is dropped, or until `check` finds that it has failed.
pub(crate) fn follow<J>(
    config: ClusterConfig,
    start: impl Fn(serde_json::Value, Sockets) -> Result<J, String>,
    check: impl Fn(&J) -> Result<(), String>,
) -> Result<u8, ClusterError> {
    let mut mesh = Mesh::listen(&config)?;
    let stream = mesh.call(0, CONTROL, Instant::now() + config.timeout)?;
    let lost = |error| config.lost(0, &error);
    // The leader's heartbeats start only when all have joined, which it may wait a time-out for.
    stream
        .set_read_timeout(Some(2 * config.timeout))
        .and_then(|()| stream.peek(&mut [0]))
        .map_err(lost)?;
    let line = ControlChannel::open(stream, config.timeout).map_err(lost)?;
    let hook_config = config.clone();
    on_broken_connection(move |process| {
        thread::sleep(GRACE);
        (hook_config.give_up)(&hook_config.blame(process, GONE));
    });
    let failed = |cause| config.blame(config.process, format!("cannot run the plan: {cause}"));
    let mut jobs = HashMap::default();
    loop {
        match line.receive().map_err(lost)? {
            Message::Heartbeat => jobs.values().try_for_each(&check).map_err(failed)?,
            Message::Start(id, job) => {
                jobs.insert(id, start(job, mesh.connect_all(id)?).map_err(failed)?);
            }
            Message::Stop(id) => _ = jobs.remove(&id),
            Message::Exit(status) => return Ok(status),
        }
    }
}
