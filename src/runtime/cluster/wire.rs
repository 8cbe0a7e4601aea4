//! What processes say to each other outside a dataflow: JSON, each piece after its length.

use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use parking_lot::Mutex;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::ClusterError;

/// Numbers the dataflows that the leader has started, from 1.
pub(super) type JobId = u64;

/// The connections that carry [`Message`]s, not a dataflow.
pub(super) const CONTROL: JobId = 0;

/// The first thing said on each connection, by the process that opened it.
#[derive(Serialize, Deserialize)]
pub(super) struct Greeting {
    pub(super) version: String,
    pub(super) processes: usize,
    pub(super) process: usize,
    pub(super) job: JobId,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Message {
    Heartbeat,
    Start(JobId, serde_json::Value),
    Stop(JobId),
    /// The leader is about to exit with this status.
    Exit(u8),
    /// The leader gives up for this reason, which a follower might else take for its death.
    Abort(ClusterError),
}

pub(super) fn send(mut stream: &TcpStream, message: &impl Serialize) -> io::Result<()> {
    let json = serde_json::to_vec(message)?;
    stream.write_all(&[&(json.len() as u64).to_le_bytes()[..], &json].concat())
}

pub(super) fn receive<M: DeserializeOwned>(
    mut stream: &TcpStream,
    max_bytes: u64,
) -> io::Result<M> {
    let mut length = [0; 8];
    stream.read_exact(&mut length)?;
    let mut json = Vec::new();
    stream.take(u64::from_le_bytes(length).min(max_bytes)).read_to_end(&mut json)?;
    Ok(serde_json::from_slice(&json)?)
}

/// The line between the leader and one follower.
#[derive(Clone)]
pub(super) struct ControlChannel {
    stream: Arc<TcpStream>,
    writing: Arc<Mutex<()>>,
}

impl ControlChannel {
    /// Starts the heartbeats of this end.
    pub(super) fn open(stream: TcpStream, timeout: Duration) -> io::Result<Self> {
        const MAX_PAUSE: Duration = Duration::from_millis(200);
        stream.set_read_timeout(Some(timeout))?;
        stream.set_write_timeout(Some(timeout))?;
        let line = Self { stream: Arc::new(stream), writing: Arc::default() };
        let beating = line.clone();
        thread::Builder::new().spawn(move || {
            while beating.send(&Message::Heartbeat).is_ok() {
                thread::sleep(MAX_PAUSE.min(timeout / 4));
            }
        })?;
        Ok(line)
    }

    pub(super) fn send(&self, message: &Message) -> io::Result<()> {
        let _writing = self.writing.lock();
        send(&self.stream, message)
    }

    pub(super) fn receive(&self) -> io::Result<Message> {
        receive(&self.stream, u64::MAX)
    }
}
