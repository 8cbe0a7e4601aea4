//! Runs a property over seeded cases, and shrinks the one that fails.

use std::fmt::Debug;

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};

pub fn holds<S: Strategy>(
    default_cases: u32,
    cases: S,
    property: fn(&S::Value) -> Result<(), String>,
) {
    let seed = setting("HYPERDELTA_SEED").unwrap_or(2009);
    let mut runner = TestRunner::new(Config {
        cases: setting("HYPERDELTA_CASES").unwrap_or(default_cases),
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        max_shrink_iters: 5_000,
        max_shrink_time: 180_000,
        ..Config::default()
    });
    match runner.run(&cases, |case| property(&case).map_err(TestCaseError::fail)) {
        Ok(()) => {}
        Err(TestError::Fail(why, case)) => panic!("seed {seed}: {why}\n\n{case:?}"),
        Err(TestError::Abort(why)) => panic!("seed {seed}: {why}"),
    }
}

fn setting<T: std::str::FromStr>(name: &str) -> Option<T> {
    let text = std::env::var(name).ok()?;
    Some(text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

/// Greedy shrinking: moves to the first smaller case that still fails.
pub struct Shrinking<Case> {
    simplifications: fn(&Case) -> Vec<Case>,
    failing: Case,
    /// The simplifications of `failing`.
    smaller: Vec<Case>,
    /// The candidate on trial. It is kept over a move, since those before it have just passed.
    index: usize,
    untried: usize,
}

impl<Case> Shrinking<Case> {
    pub fn new(failing: Case, simplifications: fn(&Case) -> Vec<Case>) -> Self {
        Self { simplifications, failing, smaller: Vec::new(), index: 0, untried: 0 }
    }
}

impl<Case: Clone + Debug> ValueTree for Shrinking<Case> {
    type Value = Case;

    fn current(&self) -> Case {
        match self.untried {
            0 => self.failing.clone(),
            _ => self.smaller[self.index % self.smaller.len()].clone(),
        }
    }

    fn simplify(&mut self) -> bool {
        self.failing = self.current();
        self.index %= self.smaller.len().max(1);
        self.smaller = (self.simplifications)(&self.failing);
        self.untried = self.smaller.len();
        self.untried > 0
    }

    fn complicate(&mut self) -> bool {
        self.index += 1;
        self.untried = self.untried.saturating_sub(1);
        self.untried > 0
    }
}
