//! What the targets in `fuzz/` call. Any text must give a result or an error, never a panic.
//! Nothing here opens a file or follows a link.

use std::path::Path;

use crate::check::{Command, Library, Source};
use crate::data::{self, Format};
use crate::datalog::{self, Report};
use crate::engine::{self, CompileOptions, Reach, RuleProgram};
use crate::model::Location;

/// Small limits keep each input quick, and within the stack of the fuzzer's thread.
const MAX_DEPTH: usize = 40;
const MAX_SIZE: usize = 500;

thread_local! {
    static LIBRARY: Library = Library::predefined(MAX_DEPTH);
}

fn source(text: &str) -> Source {
    Source::new("input", text.to_owned(), Location::within(Path::new("/")))
}

/// Checks and compiles Δ.
pub fn delta(text: &str) {
    let mut library = LIBRARY.with(Library::clone);
    let commands = match library.check(&source(text), &mut |_| Err("no files".to_owned())) {
        Ok(commands) => commands,
        Err(mistakes) => return drop(mistakes.render(false)),
    };
    let options = CompileOptions { optimise: true, reach: Reach::Built, max_size: MAX_SIZE };
    for command in commands {
        if let Command::Query(query) = command {
            drop(engine::compile(&[query], options).map(|program| program.explain()));
        }
    }
}

/// Checks and compiles rules.
pub fn datalog(text: &str) {
    drop(match datalog::check(&source(text), MAX_DEPTH) {
        Ok(rules) => RuleProgram::compile(&rules, Report::Rows, true).explain(),
        Err(mistakes) => mistakes.render(false),
    });
}

/// Reads a `.wdb` file.
pub fn wdb(text: &str) {
    data::read_in_isolation(text, Format::Wdb);
}

/// Reads the internal subset of a DTD, under a document that uses it.
pub fn dtd(text: &str) {
    let document = format!(r#"<!DOCTYPE a [{text}]><a id="x" b="&e;"><b to="x">&e;</b></a>"#);
    data::read_in_isolation(&document, Format::Xml);
}

/// Reads an `.aut` file.
pub fn aut(text: &str) {
    data::read_in_isolation(text, Format::Aut);
}
