//! Stops a dataflow in the middle of an epoch.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, OnceLock};

use super::EngineError;

/// Shared by engines and whoever may want to stop them. Once cancelled, it stays so.
#[derive(Clone, Default)]
pub(crate) struct CancellationToken(Arc<AtomicBool>);

impl CancellationToken {
    /// Only sets a flag, so a signal handler may call it.
    pub(crate) fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    #[inline]
    pub(crate) fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// Whether one engine may go on. All its workers share it, and the first failure stands.
#[derive(Clone, Default)]
pub(crate) struct Budget(Arc<State>);

#[derive(Default)]
struct State {
    token: CancellationToken,
    failure: OnceLock<EngineError>,
    /// Made by joins and functions in this epoch. No other operator makes anything new.
    rows: AtomicU64,
    max_rows: Option<u64>,
}

impl Budget {
    pub(super) fn new(token: CancellationToken, max_rows: Option<u64>) -> Self {
        Self(Arc::new(State { token, max_rows, ..State::default() }))
    }

    pub(super) fn fail(&self, error: EngineError) {
        _ = self.0.failure.set(error);
    }

    #[inline]
    pub(super) fn is_stopped(&self) -> bool {
        self.0.failure.get().is_some() || self.0.token.is_cancelled()
    }

    pub(super) fn start_epoch(&self) -> Result<(), EngineError> {
        self.check().map(|()| self.0.rows.store(0, Relaxed))
    }

    pub(super) fn check(&self) -> Result<(), EngineError> {
        let cancelled = || self.0.token.is_cancelled().then_some(EngineError::Cancelled);
        self.0.failure.get().cloned().or_else(cancelled).map_or(Ok(()), Err)
    }
}

/// Counts one operator's rows, and adds them to the budget's only now and then.
pub(super) struct Meter {
    budget: Budget,
    unreported: u64,
}

impl Meter {
    const ROWS_PER_REPORT: u64 = 1 << 10;

    pub(super) fn new(budget: &Budget) -> Self {
        Self { budget: budget.clone(), unreported: 0 }
    }

    #[inline]
    pub(super) fn is_stopped(&self) -> bool {
        self.budget.is_stopped()
    }

    #[inline]
    pub(super) fn count_row(&mut self) {
        self.unreported += 1;
        if self.unreported == Self::ROWS_PER_REPORT
            && let Some(limit) = self.budget.0.max_rows
        {
            let rows = std::mem::take(&mut self.unreported);
            if self.budget.0.rows.fetch_add(rows, Relaxed) + rows > limit {
                self.budget.fail(EngineError::TooManyRows(limit));
            }
        }
    }
}
