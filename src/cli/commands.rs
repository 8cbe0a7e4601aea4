//! The commands that do their work once.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use clap::CommandFactory;
use clap_complete::Shell;

use super::args::{Arguments, Check, Explain, Queries};
use super::failure::Failure;
use super::terminal::{self, LoadBar};
use super::transcript::Transcript;
use crate::api::Session;
use crate::data::{self, GraphFile};
use crate::datalog::{Checked, Report};
use crate::engine::RuleProgram;
use crate::model::{Location, SetName};
use crate::output;
use crate::session::{self, Database, Input, Script, Settings, Timings};

const BUFFER_BYTES: usize = 1 << 16;

pub(super) fn standard_output() -> impl Write {
    BufWriter::with_capacity(BUFFER_BYTES, io::stdout().lock())
}

pub(super) fn run(arguments: &Queries) -> Result<(), Failure> {
    let (flags, bar, inputs) = (&arguments.flags, LoadBar::default(), arguments.inputs()?);
    let mut session = Session::open(flags.options(&bar)?)?;
    let queries = session.compile_inputs(&inputs)?;
    let answers = session.run(&queries);
    bar.clear();
    session.take_warnings().iter().for_each(terminal::warning);
    let (answers, mut transcript) = (answers?, Transcript::new(flags.format()));
    session
        .timings
        .measure("write", || transcript.write(&mut standard_output(), &queries, &answers))?;
    if flags.timings {
        terminal::costs(&mut session);
    }
    // The process is about to end, which frees all this far faster.
    std::mem::forget((session, answers));
    Ok(())
}

pub(super) fn check(Check { links, queries: arguments }: &Check) -> Result<(), Failure> {
    let mut timings = Timings::default();
    if *links {
        check_links(arguments, &mut timings)?;
    } else {
        let settings = arguments.flags.settings(&LoadBar::default())?;
        timings.measure("check", || read_queries_and_rules(arguments, &settings))?;
    }
    if arguments.flags.timings {
        terminal::timings(&timings);
    }
    Ok(())
}

fn check_links(arguments: &Queries, timings: &mut Timings) -> Result<(), Failure> {
    let bar = LoadBar::default();
    let settings = Settings { eager: false, ..arguments.flags.settings(&bar)? };
    let mut roots: Vec<_> = settings.sets.iter().map(|(_, set)| set.clone()).collect();
    let mut inputs = Vec::new();
    for input in arguments.inputs()? {
        match input {
            Input::File(path) if data::Format::of_path(&path).is_some() => {
                let name = SetName::from_argument(&path.to_string_lossy(), &settings.directory);
                roots.push(name.map_err(|error| Failure::Usage(error.to_string()))?);
            }
            queries => inputs.push(queries),
        }
    }
    let script = timings.measure("check", || Script::read(&inputs, &settings))?;
    roots.extend_from_slice(settings.compile(&script.queries)?.names());
    let mut database = Database::for_queries(&settings);
    let dead = timings.measure("load", || database.find_dead_links(&roots));
    bar.clear();
    terminal::warnings(&mut database);
    let dead = dead?;
    dead.iter().for_each(terminal::error);
    if dead.is_empty() { Ok(()) } else { Err(Failure::DeadLinks(dead.len())) }
}

pub(super) fn explain(Explain { before, queries: arguments }: &Explain) -> Result<(), Failure> {
    let (settings, mut timings) =
        (arguments.flags.settings(&LoadBar::default())?, Timings::default());
    let (script, rules) =
        timings.measure("check", || read_queries_and_rules(arguments, &settings))?;
    let explain = |optimise| -> Result<String, Failure> {
        let mut programs = Vec::new();
        if rules.is_empty() || !script.queries.is_empty() {
            programs.push(
                Settings { optimise, ..settings.clone() }.compile(&script.queries)?.explain(),
            );
        }
        programs.extend(
            rules.iter().map(|own| RuleProgram::compile(own, Report::Rows, optimise).explain()),
        );
        Ok(programs.join("\n"))
    };
    let explained = timings.measure("compile", || explain(settings.optimise))?;
    if *before {
        writeln!(io::stdout(), "// Before the optimiser\n\n{}\n// After it\n", explain(false)?)?;
    }
    writeln!(io::stdout(), "{}", explained.trim_end())?;
    if arguments.flags.timings {
        terminal::timings(&timings);
    }
    Ok(())
}

/// Checks all the inputs, whichever language each is in, and fails with the mistakes of all.
fn read_queries_and_rules(
    arguments: &Queries,
    settings: &Settings,
) -> Result<(Script, Vec<Checked>), Failure> {
    let (mut rules, mut mistakes) = (Vec::new(), Vec::new());
    let mut note = |error| match error {
        session::Error::Invalid(more) => {
            mistakes.extend(more);
            Ok(())
        }
        other => Err(other),
    };
    let script = Script::read(&arguments.query_inputs()?, settings)
        .or_else(|error| note(error).map(|()| Script::default()))?;
    for path in arguments.rule_files() {
        session::read_rules(path, settings).map(|own| rules.push(own)).or_else(&mut note)?;
    }
    rules.iter().flat_map(Checked::warnings).for_each(terminal::warning);
    if mistakes.is_empty() {
        Ok((script, rules))
    } else {
        Err(session::Error::Invalid(mistakes).into())
    }
}

pub(super) fn completions(shell: Shell) -> Result<(), Failure> {
    // The generator panics if it cannot write.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "hyperdelta", &mut script);
    Ok(io::stdout().write_all(&script)?)
}

pub(super) fn write_file(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> Result<(), Failure> {
    output::replace_file(path, write).map_err(|error| Failure::File(path.to_owned(), error))
}

/// Reads an `.aut` file or an edge list without a store. Other formats give `None`.
pub(super) fn read_graph(
    file: &Location,
    settings: &Settings,
) -> Result<Option<GraphFile>, Failure> {
    let read = data::read_graph(file, &settings.data).map_err(session::Error::from)?;
    Ok(read.map(|(graph, warnings)| {
        warnings.iter().for_each(terminal::warning);
        graph
    }))
}
