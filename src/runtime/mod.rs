//! Runs a plan on timely workers, one epoch at a time.
//!
//! The whole plan lies in one scope. A loop is a feedback edge that advances one coordinate of the
//! time and an exit that clears it, so loops nest to any depth and an index built outside a loop
//! is read inside it as it is. Unless loops nest, times are in a total order, and joins and
//! `distinct` keep sorted runs in place of differential's traces.

mod arithmetic;
mod budget;
mod cluster;
mod collation;
mod constants;
mod demand;
mod engine;
mod error;
mod feed;
mod functions;
mod functors;
mod grouped_edges;
mod job;
mod machine_arithmetic;
mod made_labels;
mod operators;
mod profile;
mod render;
mod row;
mod rows;
mod sink;
mod source;
mod strategy;
mod table;
#[cfg(test)]
mod table_tests;
#[cfg(test)]
mod tests;
mod timestamp;
mod upkeep;
mod worker;
mod workers;

pub(crate) use self::budget::CancellationToken;
pub(crate) use self::cluster::{ClusterConfig, ClusterError, Hosts, Leader};
pub(crate) use self::collation::RowOrder;
pub(crate) use self::demand::Demand;
pub(crate) use self::engine::{Engine, IndexedData, follow_leader};
pub(crate) use self::error::EngineError;
pub(crate) use self::job::EngineSettings;
pub(crate) use self::made_labels::EngineLabels;
pub(crate) use self::profile::{Cost, CostCentre};
pub(crate) use self::rows::Rows;
pub(crate) use self::table::EdgeTable;
