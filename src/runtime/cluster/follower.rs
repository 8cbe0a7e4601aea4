//! The side of every process but 0.

use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::{Duration, Instant};

use foldhash::HashMap;

use super::config::GONE;
use super::mesh::{Mesh, on_broken_connection};
use super::wire::{CONTROL, ControlChannel, Message};
use super::{ClusterConfig, ClusterError, Sockets};

/// Another follower may exit just before the leader's last word, which says why, arrives here.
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
    let ((sender, orders), line_config) = (mpsc::channel(), config.clone());
    thread::Builder::new()
        .spawn(move || listen(&line, &line_config, &sender))
        .map_err(|error| config.blame(config.process, format!("cannot start a thread: {error}")))?;
    let failed = |cause| config.blame(config.process, format!("cannot run the plan: {cause}"));
    let mut jobs = HashMap::default();
    loop {
        match orders.recv().map_err(|_| config.blame(0, GONE))? {
            Message::Heartbeat => jobs.values().try_for_each(&check).map_err(failed)?,
            Message::Start(id, job) => {
                jobs.insert(id, start(job, mesh.connect_all(id)?).map_err(failed)?);
            }
            Message::Stop(id) => _ = jobs.remove(&id),
            Message::Exit(status) => return Ok(status),
            Message::Abort(error) => return Err(error),
        }
    }
}

/// Has a thread of its own, since starting or stopping a job may wait on the process that is lost.
fn listen(line: &ControlChannel, config: &ClusterConfig, orders: &Sender<Message>) {
    loop {
        match line.receive() {
            Ok(Message::Abort(error)) => (config.give_up)(&error),
            Ok(last @ Message::Exit(_)) => return drop(orders.send(last)),
            Ok(message) => _ = orders.send(message),
            Err(error) => (config.give_up)(&config.lost(0, &error)),
        }
    }
}
