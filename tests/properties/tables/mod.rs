//! Paths, values and `select` over XML, JSON, CSV and `.wdb`, against a judge of their own.
//!
//! Where the language leaves an outcome open the judge says so, and that query is not used.

mod ast;
mod case;
mod documents;
mod generate;
mod judge;
mod print;
mod shrink;
mod store;
mod write;

use crate::answer::{Answer, compare};
use crate::binary::Folder;
use crate::runner::holds;
use case::{Case, Cases, declarations, has_content};
use generate::Theme;
use judge::{Judged, Stop};

const FLAGS: [&[&str]; 3] =
    [&["--workers", "1"], &["--workers", "2"], &["--workers", "1", "--no-optimise"]];
/// How [`Folder::run`] tells of a mistake in a query, and of an error in the data.
const REFUSED: &str = "exit status: 1";
const FAILED: &str = "exit status: 3";

#[test]
fn queries_give_the_judges_answers() {
    holds(4, Cases { theme: Theme::Anything, queries: 10, edits: 0 }, run_agrees);
}

#[test]
fn paths_yield_the_judges_occurrences() {
    holds(2, Cases { theme: Theme::Paths, queries: 10, edits: 0 }, run_agrees);
}

#[test]
fn the_new_forms_mix_with_the_older() {
    holds(3, Cases { theme: Theme::Mixed, queries: 8, edits: 0 }, run_agrees);
}

#[test]
fn a_query_fails_where_the_judge_does() {
    holds(10, Cases { theme: Theme::Errors, queries: 1, edits: 0 }, run_agrees);
}

#[test]
fn watch_follows_edits() {
    holds(2, Cases { theme: Theme::Anything, queries: 8, edits: 6 }, watch_agrees);
}

#[test]
fn watch_follows_occurrences_as_they_move() {
    holds(2, Cases { theme: Theme::Paths, queries: 8, edits: 6 }, watch_agrees);
}

#[test]
fn watch_follows_edits_through_the_older_forms() {
    holds(2, Cases { theme: Theme::Mixed, queries: 6, edits: 6 }, watch_agrees);
}

#[test]
fn watch_replaces_an_extreme_that_is_removed() {
    holds(2, Cases { theme: Theme::Extremes, queries: 8, edits: 8 }, watch_agrees);
}

#[test]
fn watch_reports_errors_and_recovers() {
    holds(3, Cases { theme: Theme::Errors, queries: 3, edits: 6 }, watch_agrees);
}

/// The properties prove little if the judge lets through only dull queries.
#[test]
fn generated_queries_are_varied_and_depend_on_their_data() {
    let cases = Cases { theme: Theme::Anything, queries: 20, edits: 4 };
    let (mut text, mut queries, mut empty, mut changing) = (String::new(), 0, 0, 0);
    for case in (0..20).map(|seed| cases.generate(seed)) {
        text += &case.script();
        let answers: Vec<_> = case.states.iter().map(|data| case.answers(data).unwrap()).collect();
        for (query, first) in answers[0].iter().enumerate() {
            queries += 1;
            empty += usize::from(!has_content(first));
            changing += usize::from(answers.iter().any(|later| !later[query].equals(first)));
        }
    }
    assert!(empty * 5 < queries, "{empty} of {queries} are empty");
    assert!(changing * 2 > queries, "only {changing} of {queries} change");
    let constructs = "//,/@,[2],[last],)+,*/,?,|, % , / ,round(,floor(,ceil(,abs(,number(,text(,\
        length(,lower(,upper(,trim(,concat(,substring(,replace(,coalesce(,if ,name(,label(,\
        position(,count(*),count(distinct,sum(,avg(,min(,max(,(select,contains(,starts_with(,\
        ends_with(,matches(,!=,select distinct,group by,having,order by, desc,limit,two,collect,\
        separate,exists,forall";
    for construct in constructs.split(',') {
        assert!(text.contains(construct), "no query has `{construct}`");
    }
}

#[test]
fn generated_errors_appear_and_clear() {
    let cases = Cases { theme: Theme::Errors, queries: 1, edits: 6 };
    let (mut appearing, mut clearing) = (0, 0);
    for case in (0..10).map(|seed| cases.generate(seed)) {
        let fails: Vec<_> = case.states.iter().map(|data| case.answers(data).is_err()).collect();
        appearing += fails.windows(2).filter(|two| *two == [false, true]).count();
        clearing += fails.windows(2).filter(|two| *two == [true, false]).count();
    }
    assert!(appearing >= 5 && clearing >= 5, "{appearing} appear and {clearing} clear");
}

/// The judge's outcome in each state, unless shrinking has left one open.
fn expectations(case: &Case) -> Option<Vec<Judged<Vec<Answer>>>> {
    let outcomes: Vec<_> = case.states.iter().map(|data| case.answers(data)).collect();
    let open = outcomes.iter().any(|it| matches!(it, Err(Stop::Unspecified)));
    (!open && !case.queries.is_empty()).then_some(outcomes)
}

fn with_flags<T>(flags: &[&str], start: impl FnOnce(&[&str]) -> T) -> T {
    let declarations = declarations();
    start(&declarations.iter().map(String::as_str).chain(flags.iter().copied()).collect::<Vec<_>>())
}

fn unless_rightly_refused(case: &Case, outcome: Result<(), String>) -> Result<(), String> {
    outcome.or_else(|why| if case.rewritten && why.contains(REFUSED) { Ok(()) } else { Err(why) })
}

fn run_agrees(case: &Case) -> Result<(), String> {
    let Some(expected) = expectations(case) else { return Ok(()) };
    let data = &case.states[0];
    let folder = Folder::new(data, &case.script());
    let agrees = |flags: &&[&str]| {
        let outcome = match (&expected[0], with_flags(flags, |flags| folder.run(flags, data))) {
            (Ok(expected), Ok(answers)) => compare(expected, &answers),
            (Err(_), Ok(_)) => Err("no error is reported".into()),
            (Err(_), Err(why)) if why.starts_with(FAILED) && why.contains("run.delta:1:") => Ok(()),
            (_, Err(why)) => Err(why),
        };
        outcome.map_err(|why| format!("run {}: {why}", flags.join(" ")))
    };
    unless_rightly_refused(case, FLAGS.iter().try_for_each(agrees))
}

fn watch_agrees(case: &Case) -> Result<(), String> {
    let Some(expected) = expectations(case) else { return Ok(()) };
    let folder = Folder::new(&case.states[0], &case.script());
    let mut watches = FLAGS.map(|flags| with_flags(flags, |flags| folder.watch(flags)));
    let outcome =
        case.states.iter().zip(&expected).enumerate().try_for_each(|(state, (data, expected))| {
            folder.save(data, state);
            watches.iter_mut().zip(FLAGS).try_for_each(|(watch, flags)| {
                let outcome = match expected {
                    Ok(expected) => {
                        watch.answers_at(state, data).and_then(|it| compare(expected, &it))
                    }
                    Err(_) => watch.error_at(state, data).map(drop),
                };
                outcome.map_err(|why| format!("watch {}, state {state}: {why}", flags.join(" ")))
            })
        });
    unless_rightly_refused(case, outcome)
}
