//! Stops a dataflow in the middle of an epoch.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

/// Shared by a dataflow and whoever may want to stop it. Once pulled, it stays so.
#[derive(Clone)]
pub(crate) struct Brake(Arc<State>);

struct State {
    is_pulled: AtomicBool,
    /// Made by joins in this epoch. No other operator makes more rows than it is given.
    rows: AtomicU64,
    max_rows: u64,
}

/// Why an epoch has no outcome. Its dataflow is of no further use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Halted {
    #[error("the query was cancelled")]
    Cancelled,
    #[error("the query needs more than {0} rows; raise --max-rows")]
    TooManyRows(u64),
}

impl Default for Brake {
    fn default() -> Self {
        Self::after_rows(u64::MAX)
    }
}

impl Brake {
    /// A brake that also pulls itself when the joins of one epoch make more rows than this.
    pub(crate) fn after_rows(max_rows: u64) -> Self {
        Self(Arc::new(State { is_pulled: false.into(), rows: 0.into(), max_rows }))
    }

    /// Only sets a flag, so a signal handler may call it.
    pub(crate) fn pull(&self) {
        self.0.is_pulled.store(true, Relaxed);
    }

    pub(crate) fn is_pulled(&self) -> bool {
        self.0.is_pulled.load(Relaxed)
    }

    /// Whether it has a limit or another holder.
    pub(super) fn may_be_pulled(&self) -> bool {
        self.0.max_rows < u64::MAX || Arc::strong_count(&self.0) > 1
    }

    pub(super) fn start_epoch(&self) -> Result<(), Halted> {
        self.check().map(|()| self.0.rows.store(0, Relaxed))
    }

    pub(super) fn check(&self) -> Result<(), Halted> {
        match self.is_pulled() {
            false => Ok(()),
            true if self.is_over_limit() => Err(Halted::TooManyRows(self.0.max_rows)),
            true => Err(Halted::Cancelled),
        }
    }

    fn is_over_limit(&self) -> bool {
        self.0.rows.load(Relaxed) > self.0.max_rows
    }
}

/// Counts one operator's rows, and settles with the brake only now and then.
pub(super) struct Meter {
    brake: Brake,
    unreported: u64,
}

impl Meter {
    const ROWS_PER_REPORT: u64 = 1 << 10;

    pub(super) fn new(brake: &Brake) -> Self {
        Self { brake: brake.clone(), unreported: 0 }
    }

    #[inline]
    pub(super) fn is_stopped(&self) -> bool {
        self.brake.is_pulled()
    }

    #[inline]
    pub(super) fn count_row(&mut self) {
        self.unreported += 1;
        if self.unreported == Self::ROWS_PER_REPORT {
            self.brake.0.rows.fetch_add(std::mem::take(&mut self.unreported), Relaxed);
            if self.brake.is_over_limit() {
                self.brake.pull();
            }
        }
    }
}
