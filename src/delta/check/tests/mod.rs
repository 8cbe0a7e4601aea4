//! The front end from text to typed tree. Trees compare by meaning, so most tests state that two
//! spellings are one query.

mod library;
mod meaning;
mod mistakes;

use std::path::Path;

use super::tree::{Body, Formula, Term};
use super::{Command, Library};
use crate::model::{Diagnostics, Location, Source};

const MAX_DEPTH: usize = 40;

fn source(text: &str) -> Source {
    Source::new("q.delta", text.to_owned(), Location::within(Path::new("/queries")))
}

fn check_in(library: &mut Library, text: &str) -> Result<Vec<Command>, Diagnostics> {
    library.check(&source(text), &mut |_| Err("no such file".to_owned()))
}

fn check(text: &str) -> Result<Vec<Command>, Diagnostics> {
    check_in(&mut Library::predefined(MAX_DEPTH), text)
}

#[track_caller]
fn body(text: &str) -> Body {
    match check(text).unwrap_or_else(|mistakes| panic!("{mistakes}")).pop() {
        Some(Command::Query(query)) => query.body,
        other => panic!("not a query: {other:?}"),
    }
}

#[track_caller]
fn term(text: &str) -> Term {
    let Body::Set(term) = body(&format!("set query {text}")) else { panic!("not a term") };
    term
}

#[track_caller]
fn formula(text: &str) -> Formula {
    let Body::Boolean(formula) = body(&format!("boolean query {text}")) else {
        panic!("not a formula")
    };
    formula
}

/// Each mistake as `file:line:column: message [help]`.
#[track_caller]
fn mistakes(text: &str) -> Vec<String> {
    let describe = |mistake: &crate::model::Diagnostic| {
        format!("{mistake} [{}]", mistake.help.as_deref().unwrap_or_default())
    };
    check(text).expect_err("the text is wrong").iter().map(describe).collect()
}
