//! A test case, and the proptest strategy that makes and shrinks it.

use std::fmt;

use fastrand::Rng;
use proptest::prelude::any;
use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use crate::answer::Answer;
use crate::ast::Expr;
use crate::data::{Database, FILES, file_name, pick};
use crate::generate::{self, Theme};
use crate::judge::judge;
use crate::print::join;
use crate::runner::Shrinking;
use crate::shrink::smaller_cases;

/// Each query is the liveliest of this many.
const DRAFTS: usize = 4;
/// In characters. Longer queries mostly cost time.
const LONGEST_QUERY: usize = 900;

#[derive(Clone)]
pub struct Case {
    pub queries: Vec<Expr>,
    /// The data at first and after each edit.
    pub states: Vec<Database>,
}

impl Case {
    pub fn script(&self) -> String {
        join(self.queries.iter().map(|query| format!("{} query {query};\n", query.sort())), "")
    }

    /// Absent only if shrinking has made a query too costly to judge.
    pub fn answers(&self, data: &Database) -> Option<Vec<Answer>> {
        self.queries.iter().map(|query| Some(judge(query, data)?.answer)).collect()
    }
}

impl fmt::Debug for Case {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "-- queries\n{}", self.script())?;
        for (state, data) in self.states.iter().enumerate() {
            for file in 0..FILES {
                if state == 0 || data.text(file) != self.states[state - 1].text(file) {
                    write!(out, "-- {}, state {state}\n{}", file_name(file), data.text(file))?;
                }
            }
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Cases {
    pub theme: Theme,
    pub queries: usize,
    pub edits: usize,
}

impl Cases {
    pub fn generate(self, seed: u64) -> Case {
        let rng = &mut Rng::with_seed(seed);
        let mut states = vec![Database::random(rng)];
        for edit in 0..self.edits {
            // Going back merges again what an edit has split.
            let back = edit > 0 && rng.u8(..5) == 0;
            states.push(if back { pick(rng, &states[..edit]) } else { states[edit].edited(rng) });
        }
        let first = rng.usize(..1_000);
        let queries = (first..first + self.queries).map(|n| self.query(rng, n, &states)).collect();
        Case { queries, states }
    }

    fn query(self, rng: &mut Rng, number: usize, states: &[Database]) -> Expr {
        let scored = |query: Expr| {
            let verdicts: Option<Vec<_>> = states.iter().map(|data| judge(&query, data)).collect();
            let verdicts = verdicts?;
            let changes = verdicts.windows(2).filter(|two| !two[0].answer.equals(&two[1].answer));
            let first = &verdicts[0];
            Some(((!first.answer.is_empty_set(), first.liveliness + 3 * changes.count()), query))
        };
        std::iter::repeat_with(|| generate::query(rng, self.theme, number))
            .filter(|query| query.to_string().len() <= LONGEST_QUERY)
            .filter_map(scored)
            .take(DRAFTS)
            .max_by_key(|(score, _)| *score)
            .expect("drafts never run out")
            .1
    }
}

impl Strategy for Cases {
    type Tree = Shrinking<Case>;
    type Value = Case;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        // Properties share a seed, and should not share their data too.
        let salt = self.theme as usize + 10 * self.queries + 1_000 * self.edits;
        let seed = any::<u64>().new_tree(runner)?.current() ^ salt as u64;
        Ok(Shrinking::new(self.generate(seed), smaller_cases))
    }
}
