//! Why a benchmark has no figures.

use crate::runtime::EngineError;

#[derive(Debug, thiserror::Error)]
pub(crate) enum BenchError {
    #[error("the data has no edges to edit")]
    NoEdges,
    #[error("the data has more sets than 32-bit ids can number")]
    TooLarge,
    #[error("internal error: after a batch of {0} edits the two algorithms give different classes")]
    Disagreement(usize),
    #[error(transparent)]
    Engine(#[from] EngineError),
}
