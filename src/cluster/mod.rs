//! Joins several processes for timely's cluster mode.
//!
//! Process 0 leads: it alone reads files and prints, so there is one set of ids. It sends each
//! plan to the others, and all then connect afresh for that plan's dataflow. timely would wait for
//! a missing peer for ever and panics on a lost one, so the sockets are made here, with deadlines,
//! and a line between the leader and each follower carries heartbeats.

mod follower;
mod hosts;
mod leader;
mod mesh;
mod wire;

use std::time::Duration;

pub(crate) use follower::follow;
pub(crate) use hosts::Hosts;
pub(crate) use leader::{Leader, Membership};
pub(crate) use mesh::Sockets;

/// This process's place in a cluster.
#[derive(Clone)]
pub(crate) struct Seat {
    pub(crate) hosts: Hosts,
    pub(crate) process: usize,
    /// How long a peer may be missing or silent.
    pub(crate) timeout: Duration,
    /// Ends the process. A dataflow cannot go on, or even be taken down, without a peer.
    pub(crate) give_up: fn(&ClusterError) -> !,
}

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum ClusterError {
    #[error("cannot listen on {address}: {cause}")]
    Listen { address: String, cause: String },
    #[error("process {process} at {address} {cause}")]
    Peer { process: usize, address: String, cause: String },
}

impl Seat {
    fn blame(&self, process: usize, cause: impl Into<String>) -> ClusterError {
        ClusterError::Peer {
            process,
            address: self.hosts.address(process).to_owned(),
            cause: cause.into(),
        }
    }

    fn lost(&self, process: usize, error: &std::io::Error) -> ClusterError {
        use std::io::ErrorKind::{TimedOut, WouldBlock};
        match error.kind() {
            TimedOut | WouldBlock => {
                self.blame(process, format!("has been silent for {:?}", self.timeout))
            }
            _ => self.blame(process, GONE),
        }
    }
}

const GONE: &str = "has gone away";
