//! Measures how fast bisimulation is maintained under edits, against refining from scratch.
//!
//! Each batch of edits is applied and then undone, and both steps are timed. So every batch meets
//! the graph as it was given, and no edit is cheap because an earlier one has spoiled the shape.

mod plot;
mod report;
mod trial;
mod workload;

pub(crate) use report::Report;
pub(crate) use trial::{Schedule, run};
pub(crate) use workload::Workload;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("the data has no edges to edit")]
    NoEdges,
    #[error("the data has more sets than 32-bit ids can number")]
    TooLarge,
    #[error("internal error: after a batch of {0} edits the two algorithms give different classes")]
    Disagreement(usize),
}
