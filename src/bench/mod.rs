//! Measures how fast bisimulation is maintained under edits, against refining from scratch.
//!
//! Each batch of edits is applied and then undone, and both steps are timed. So every batch meets
//! the graph as it was given, and no edit is cheap because an earlier one has spoiled the shape.

mod error;
mod generate;
#[cfg(feature = "plots")]
mod plot;
mod report;
mod trial;
mod workload;

pub(crate) use self::error::BenchError;
pub(crate) use self::generate::{
    Dataset, DatasetFormat, DatasetSize, Family, Files, UnsupportedFormat,
};
pub(crate) use self::trial::{Schedule, run_trials};
pub(crate) use self::workload::Workload;
