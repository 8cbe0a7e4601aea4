//! Holds the binary to an independent, naive judge, on random queries over random cyclic data.
//! `tables` does the same for paths, values and `select`, with a judge of its own.
//!
//! `HYPERDELTA_CASES` sets the number of cases of each property and `HYPERDELTA_SEED` their seed.
//! A failure is shrunk, and printed as files and queries that can be run by hand.

mod answer;
mod ast;
mod binary;
mod case;
mod data;
mod generate;
mod json;
mod judge;
mod predefined;
mod print;
mod runner;
mod shrink;
mod tables;
mod universe;

use answer::{Answer, compare};
use binary::Folder;
use case::{Case, Cases};
use data::Database;
use generate::Theme;
use runner::holds;

const EXPAND: &str = "--expand";
const RUN_FLAGS: [&[&str]; 4] = [
    &["--workers", "1", EXPAND],
    &["--workers", "2", EXPAND],
    &["--workers", "1", "--no-optimise", EXPAND],
    &["--workers", "1"],
];
const WATCH_FLAGS: [&[&str]; 4] = [
    &["--workers", "1", EXPAND],
    &["--workers", "2", EXPAND],
    &["--workers", "1", "--no-optimise", EXPAND],
    &["--workers", "1"],
];

#[test]
fn a_single_query_gives_the_judges_answer() {
    holds(40, Cases { theme: Theme::Anything, queries: 1, edits: 0 }, run_agrees);
}

#[test]
fn a_batch_of_queries_gives_the_judges_answers() {
    holds(15, Cases { theme: Theme::Anything, queries: 5, edits: 0 }, run_agrees);
}

#[test]
fn recursion_gives_the_judges_answers() {
    holds(15, Cases { theme: Theme::Recursion, queries: 3, edits: 0 }, run_agrees);
}

#[test]
fn the_predefined_queries_have_their_meanings() {
    holds(15, Cases { theme: Theme::Predefined, queries: 9, edits: 0 }, run_agrees);
}

#[test]
fn watch_follows_edits() {
    holds(10, Cases { theme: Theme::Anything, queries: 3, edits: 5 }, watch_agrees);
}

#[test]
fn watch_follows_edits_through_recursion() {
    holds(10, Cases { theme: Theme::Recursion, queries: 1, edits: 5 }, watch_agrees);
}

/// The properties prove little if their queries mostly give `{}`, or ignore the edits.
#[test]
fn generated_queries_are_varied_and_depend_on_their_data() {
    let cases = Cases { theme: Theme::Anything, queries: 5, edits: 5 };
    let (mut text, mut queries, mut empty, mut changing) = (String::new(), 0, 0, 0);
    for case in (0..20).map(|seed| cases.generate(seed)) {
        text += &case.script();
        for query in &case.queries {
            let judged = |data| judge::judge(query, data).expect("cases are affordable").answer;
            let answers: Vec<_> = case.states.iter().map(judged).collect();
            queries += 1;
            empty += usize::from(answers[0].is_empty_set());
            changing += usize::from(answers.iter().any(|answer| !answer.equals(&answers[0])));
        }
    }
    assert!(empty * 5 < queries, "{empty} of {queries} are empty");
    assert!(changing * 2 > queries, "only {changing} of {queries} change");
    let constructs = "collect,separate,recursion,decorate,TC, U ,if ,set constant,label constant,\
                      let set query,let boolean query,exists,forall,path <,count(,number(,iff,*";
    for construct in constructs.split(',') {
        assert!(text.contains(construct), "no query has `{construct}`");
    }
}

fn run_agrees(case: &Case) -> Result<(), String> {
    let data = &case.states[0];
    let Some(expected) = case.answers(data) else { return Ok(()) };
    let folder = Folder::new(data, &case.script());
    RUN_FLAGS.iter().try_for_each(|flags| fresh_run_agrees(&folder, data, flags, &expected))
}

fn watch_agrees(case: &Case) -> Result<(), String> {
    let judged = |data: &Database| case.answers(data);
    let Some(expected) = case.states.iter().map(judged).collect::<Option<Vec<_>>>() else {
        return Ok(());
    };
    let folder = Folder::new(&case.states[0], &case.script());
    let mut watches = WATCH_FLAGS.map(|flags| folder.watch(flags));
    for (state, (data, expected)) in case.states.iter().zip(&expected).enumerate() {
        if state > 0 {
            folder.save(data, state);
        }
        for (watch, flags) in watches.iter_mut().zip(WATCH_FLAGS) {
            (watch.answers_at(state, data).and_then(|answers| compare(expected, &answers)))
                .map_err(|why| format!("watch {}, state {state}: {why}", flags.join(" ")))?;
        }
        fresh_run_agrees(&folder, data, RUN_FLAGS[0], expected)
            .map_err(|why| format!("state {state}: {why}"))?;
    }
    Ok(())
}

fn fresh_run_agrees(
    folder: &Folder,
    data: &Database,
    flags: &[&str],
    expected: &[Answer],
) -> Result<(), String> {
    let check = |answers: Vec<Answer>| {
        compare(expected, &answers)?;
        // The judge's answers are minimal, and a minimal form is unique.
        let mut pairs = answers.iter().zip(expected).filter(|_| flags.contains(&EXPAND));
        match pairs.find(|(got, expected)| got.size() != expected.size()) {
            Some((answer, _)) => Err(format!("right, but not minimal: {answer}")),
            None => Ok(()),
        }
    };
    folder.run(flags, data).and_then(check).map_err(|why| format!("run {}: {why}", flags.join(" ")))
}
