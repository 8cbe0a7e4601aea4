//! Why an epoch has no outcome.

use crate::model::Label;

/// What has stopped an engine. It is then of no further use, but the process goes on.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum EngineError {
    #[error("the query was cancelled")]
    Cancelled,
    #[error("the query needs more than {0} rows; raise --max-rows")]
    TooManyRows(u64),
    #[error("the query took more than {0:?}; raise --query-timeout")]
    TimedOut(std::time::Duration),
    #[error("a count has reached {}, and only smaller ones can be held", Label::LIMIT)]
    CountOverflow,
    #[error("the query builds more sets than 32-bit ids can number")]
    OutOfIds,
    #[error("cannot start a worker thread: {0}")]
    Spawn(String),
    #[error("internal error: a worker has died: {0}")]
    WorkerDied(String),
}

impl EngineError {
    /// For a thread that ended in `panic`.
    pub(crate) fn of_panic(panic: &(dyn std::any::Any + Send)) -> Self {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied());
        Self::WorkerDied(text.unwrap_or("it gave no reason").to_owned())
    }
}
