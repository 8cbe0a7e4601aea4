//! Runs a plan on timely workers, one epoch at a time.
//!
//! The whole plan lies in one scope. A loop is a feedback edge that advances one coordinate of the
//! time and an exit that clears it, so loops nest to any depth and an index built outside a loop
//! is read inside it as it is.

mod aggregates;
mod brake;
mod classes;
mod clock;
mod constants;
mod decimal;
mod feed;
mod handle;
mod identify;
mod job;
mod joins;
mod needs;
mod once;
mod profile;
mod reachable;
mod render;
mod row;
mod sink;
mod stoppable;
mod strategy;
mod table;
mod threads;
mod worker;

use differential_dataflow::VecCollection;

pub(crate) use brake::{Brake, Halted};
pub(crate) use handle::Dataflow;
pub(crate) use job::Settings;
pub(crate) use profile::{Cost, Origin};
pub(crate) use sink::Rows;

/// How often a row occurs, or by how much that changes.
type Diff = i64;

type Collection<'scope, T, D> = VecCollection<'scope, T, D, Diff>;
