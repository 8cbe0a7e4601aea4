//! What the targets in `fuzz/` call. Any text must give a result or an error, never a panic.
//! Nothing here opens a file or follows a link.

use std::path::Path;

use crate::datalog::{CheckOptions, CompileOptions, OutputMode, check_rules, compile_rules};
use crate::delta::check::{Command, Library};
use crate::delta::{LowerOptions, Reach, compile_queries};
use crate::ir::{ExecutionMode, Plan};
use crate::model::{Location, Source};
use crate::store::{InputFormat, read_in_isolation};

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
    let options = LowerOptions { optimise: true, reach: Reach::Built, max_size: MAX_SIZE };
    for command in commands {
        if let Command::Query(query) = command {
            drop(compile_queries([&query], options).map(|program| program.rules.to_string()));
        }
    }
}

/// Checks, compiles and plans rules of either dialect.
pub fn datalog(text: &str) {
    let limits =
        CheckOptions { max_depth: MAX_DEPTH, max_size: MAX_SIZE, ..CheckOptions::default() };
    let options =
        CompileOptions { mode: OutputMode::Rows, is_optimised: true, is_updatable: false };
    drop(match check_rules(&source(text), &limits, &mut |_| None) {
        Ok(rules) => {
            let program = compile_rules(&rules, options).rules;
            format!("{program}{}", Plan::of(&program, ExecutionMode::Live).nodes.len())
        }
        Err(mistakes) => mistakes.render(false),
    });
}

/// Reads a `.wdb` file.
pub fn wdb(text: &str) {
    read_in_isolation(text, InputFormat::Wdb);
}

/// Reads an XML document.
pub fn xml(text: &str) {
    read_in_isolation(text, InputFormat::Xml);
}

/// Reads the internal subset of a DTD, under a document that uses it.
pub fn dtd(text: &str) {
    let document = format!(r#"<!DOCTYPE a [{text}]><a id="x" b="&e;"><b to="x">&e;</b></a>"#);
    read_in_isolation(&document, InputFormat::Xml);
}

/// Reads JSON, as one text and as lines.
pub fn json(text: &str) {
    read_in_isolation(text, InputFormat::Json);
    read_in_isolation(text, InputFormat::Jsonl);
}

/// Reads YAML, with its aliases and merge keys.
pub fn yaml(text: &str) {
    read_in_isolation(text, InputFormat::Yaml);
}

/// Reads an `.aut` file.
pub fn aut(text: &str) {
    read_in_isolation(text, InputFormat::Aut);
}

/// Reads a table, whose dialect is guessed.
pub fn table(text: &str) {
    read_in_isolation(text, InputFormat::Csv);
    read_in_isolation(text, InputFormat::Tsv);
}

/// Reads an edge list.
pub fn edges(text: &str) {
    read_in_isolation(text, InputFormat::Edges);
}

/// Reads a Matrix Market file.
pub fn mtx(text: &str) {
    read_in_isolation(text, InputFormat::MatrixMarket);
}
