//! The place of this process in a cluster, and what can go wrong there.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Hosts;

/// This process's place in a cluster.
#[derive(Clone)]
pub(crate) struct ClusterConfig {
    pub(crate) hosts: Hosts,
    pub(crate) process: usize,
    /// How long a peer may be missing or silent.
    pub(crate) timeout: Duration,
    /// Ends the process. A dataflow cannot go on, or even be taken down, without a peer.
    pub(crate) give_up: fn(&ClusterError) -> !,
}

#[derive(Clone, Debug, Serialize, Deserialize, thiserror::Error)]
pub(crate) enum ClusterError {
    #[error("cannot listen on {address}: {cause}")]
    Listen { address: String, cause: String },
    #[error("process {process} at {address} {cause}")]
    Peer { process: usize, address: String, cause: String },
}

impl ClusterConfig {
    pub(super) fn blame(&self, process: usize, cause: impl Into<String>) -> ClusterError {
        ClusterError::Peer {
            process,
            address: self.hosts.address(process).to_owned(),
            cause: cause.into(),
        }
    }

    pub(super) fn lost(&self, process: usize, error: &std::io::Error) -> ClusterError {
        use std::io::ErrorKind::{TimedOut, WouldBlock};
        match error.kind() {
            TimedOut | WouldBlock => {
                self.blame(process, format!("has been silent for {:?}", self.timeout))
            }
            _ => self.blame(process, GONE),
        }
    }
}

pub(super) const GONE: &str = "has gone away";
