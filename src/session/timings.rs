//! What `--timings` reports.

use std::time::{Duration, Instant};

use crate::runtime::{Cost, CostCentre};
use crate::store::Statistics;

/// Stages in the order in which they first ran.
#[derive(Default)]
pub(crate) struct Timings(Vec<(&'static str, Duration)>);

impl Timings {
    pub(crate) fn measure<R>(&mut self, stage: &'static str, work: impl FnOnce() -> R) -> R {
        let started = Instant::now();
        let result = work();
        match self.0.iter_mut().find(|(known, _)| *known == stage) {
            Some((_, total)) => *total += started.elapsed(),
            None => self.0.push((stage, started.elapsed())),
        }
        result
    }

    pub(crate) fn stages(&self) -> &[(&'static str, Duration)] {
        &self.0
    }
}

/// What the last run or epoch has cost.
pub(crate) struct RunReport {
    pub(crate) timings: Timings,
    pub(crate) statistics: Statistics,
    /// Of the engine, if one has run once.
    pub(crate) workers: Option<usize>,
    pub(crate) profile: Vec<(CostCentre, Cost)>,
}
