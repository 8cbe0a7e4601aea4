//! A test case, and the proptest strategy that makes and shrinks it.

use std::fmt;

use fastrand::Rng;
use proptest::prelude::any;
use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use super::ast::{ARGUMENTS, Query};
use super::documents::{Documents, FILES};
use super::generate::{self, Theme};
use super::judge::{Judge, Judged, Stop};
use super::shrink;
use super::store::Store;
use crate::answer::{Answer, Data};
use crate::data::pick;
use crate::json::Json;
use crate::print::join;
use crate::runner::Shrinking;

/// Each query is the liveliest of this many.
const DRAFTS: usize = 2;
/// In characters. Longer queries mostly cost time.
const LONGEST_QUERY: usize = 400;
/// Some data makes few queries fail, so the search for one has to end.
const ATTEMPTS: usize = 300;

#[derive(Clone)]
pub struct Case {
    pub queries: Vec<Query>,
    /// The data at first and after each edit.
    pub states: Vec<Documents>,
    /// Shrinking a query ignores scopes and groups, so the binary may rightly refuse the result.
    pub rewritten: bool,
}

/// The flags that declare the constants of every case.
pub fn declarations() -> Vec<String> {
    let sets = FILES.iter().map(|file| format!("--set={}={}", file.constant, file.name));
    let texts = ARGUMENTS.iter().map(|(name, text)| format!("--arg={name}={text}"));
    sets.chain(texts).chain(["--id-attr=id".into(), "--expand".into()]).collect()
}

impl Case {
    pub fn script(&self) -> String {
        join(self.queries.iter().map(|query| format!("{query}\n")), "")
    }

    /// One query that fails makes them all fail.
    pub fn answers(&self, data: &Documents) -> Judged<Vec<Answer>> {
        let judge = Judge::new(Store::new(data));
        let outcomes: Vec<_> = self.queries.iter().map(|it| judge.clone().answer(it)).collect();
        if outcomes.iter().any(|it| matches!(it, Err(Stop::Unspecified))) {
            return Err(Stop::Unspecified);
        }
        outcomes.into_iter().collect()
    }

    fn smaller(&self) -> Vec<Self> {
        let with = |queries, states, rewritten| Self { queries, states, rewritten };
        let queries = shrink::smaller_scripts(&self.queries).into_iter();
        let states = shrink::smaller_histories(&self.states).into_iter();
        (queries.map(|queries| with(queries, self.states.clone(), self.queries.len() == 1)))
            .chain(states.map(|states| with(self.queries.clone(), states, self.rewritten)))
            .collect()
    }
}

impl fmt::Debug for Case {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "-- queries, with {}\n{}", declarations().join(" "), self.script())?;
        let mut before = Vec::new();
        for (state, data) in self.states.iter().enumerate() {
            for (name, text) in data.files().iter().filter(|file| !before.contains(*file)) {
                write!(out, "-- {name}, state {state}\n{text}")?;
            }
            before = data.files();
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
        let files = [(); 2].map(|()| pick(rng, &[0, 0, 0, 1, 1, 2, 3, 3]));
        let mut states = vec![Documents::random(rng)];
        for edit in 0..self.edits {
            let file = if rng.u8(..8) == 0 { rng.usize(..FILES.len()) } else { files[edit % 2] };
            // Undoing an edit brings back what it removed, and mends what it broke.
            let undo = edit > 0 && rng.u8(..5) == 0;
            states.push(if undo {
                states[edit - 1].clone()
            } else {
                states[edit].edited(rng, file)
            });
        }
        let judges: Vec<_> = states.iter().map(|data| Judge::new(Store::new(data))).collect();
        let query = |number: usize| {
            let fails = self.theme == Theme::Errors && number == 0;
            self.query(rng, &judges, files[number % 2], fails)
        };
        Case { queries: (0..self.queries).filter_map(query).collect(), states, rewritten: false }
    }

    fn query(self, rng: &mut Rng, judges: &[Judge], file: usize, fails: bool) -> Option<Query> {
        let scored = |query: Query| {
            let mut outcomes = Vec::new();
            for judge in judges {
                outcomes.push(match judge.clone().answer(&query) {
                    Ok(answer) => Some(answer),
                    Err(Stop::Error) if fails => None,
                    Err(_) => return None,
                });
            }
            let errors = outcomes.iter().filter(|it| it.is_none()).count();
            let clears = errors < outcomes.len() || self.edits == 0;
            (!fails || errors > 0 && clears).then(|| (liveliness(&outcomes), query))
        };
        let drafts =
            (0..ATTEMPTS).map(|_| generate::query(rng, self.theme, &judges[0].store, file));
        let drafts = drafts.filter(|query| query.to_string().len() <= LONGEST_QUERY);
        Some(drafts.filter_map(scored).take(DRAFTS).max_by_key(|(score, _)| *score)?.1)
    }
}

/// Whether the answer says more than "nothing".
pub fn has_content(answer: &Answer) -> bool {
    let has_value =
        |row: &Json| matches!(row, Json::List(cells) if cells.iter().any(|it| *it != Json::Null));
    match answer {
        Answer::Table(table) => table.rows.iter().any(has_value),
        _ => !answer.is_empty_set(),
    }
}

/// Prefers content, then change under edits, then several rows.
fn liveliness(outcomes: &[Option<Answer>]) -> (bool, usize, bool) {
    let differ = |two: &&[Option<Answer>]| match two {
        [Some(one), Some(other)] => !one.equals(other),
        _ => two[0].is_some() || two[1].is_some(),
    };
    let single = |answer: &Answer| matches!(answer, Answer::Table(table) if table.rows.len() < 2);
    let answers = || outcomes.iter().flatten();
    (
        answers().any(has_content),
        outcomes.windows(2).filter(differ).count().min(2),
        !answers().all(single),
    )
}

impl Strategy for Cases {
    type Tree = Shrinking<Case>;
    type Value = Case;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        // Properties share a seed, and should not share their data too.
        let salt = self.theme as usize + 10 * self.edits;
        let seed = any::<u64>().new_tree(runner)?.current() ^ salt as u64;
        Ok(Shrinking::new(self.generate(seed), Case::smaller))
    }
}
