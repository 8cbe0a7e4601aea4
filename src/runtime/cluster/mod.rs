//! Joins several processes for timely's cluster mode.
//!
//! Process 0 leads: it alone reads files and prints, so there is one set of ids. It sends each
//! plan to the others, and all then connect afresh for that plan's dataflow. timely would wait for
//! a missing peer for ever and panics on a lost one, so the sockets are made here, with deadlines,
//! and a line between the leader and each follower carries heartbeats.

mod config;
mod follower;
mod hosts;
mod leader;
mod mesh;
mod wire;

pub(crate) use self::config::{ClusterConfig, ClusterError};
pub(crate) use self::follower::follow;
pub(crate) use self::hosts::Hosts;
pub(crate) use self::leader::{Leader, Membership};
pub(crate) use self::mesh::Sockets;
