//! The commands that do their work once.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::args::{Check, Explain, Queries};
use super::failure::Failure;
use super::terminal::{self, LoadBar};
use crate::data::{self, GraphFile};
use crate::datalog::{Checked, Report};
use crate::engine::RuleProgram;
use crate::model::{Location, SetName};
use crate::output::{self, Format, Naming};
use crate::session::{self, Answer, Database, Input, Script, Settings, Step, Timings};

const BUFFER_BYTES: usize = 1 << 16;

pub(super) fn standard_output() -> impl Write {
    BufWriter::with_capacity(BUFFER_BYTES, io::stdout().lock())
}

pub(super) fn run(arguments: &Queries) -> Result<(), Failure> {
    let (flags, bar, mut timings) = (&arguments.flags, LoadBar::default(), Timings::default());
    let (inputs, settings) = (arguments.inputs()?, flags.settings(&bar)?);
    let script = timings.measure("check", || Script::read(&inputs, &settings))?;
    let (mut database, naming) = (Database::for_queries(&settings), flags.naming(&settings));
    let evaluation = session::evaluate(&script.queries, &mut database, &settings, &mut timings)
        .and_then(|done| {
            timings.measure("load", || done.open(&mut database, &naming)).map(|()| done)
        });
    bar.clear();
    terminal::warnings(&mut database);
    let evaluation = evaluation?;
    let style = (flags.format(), &naming);
    timings
        .measure("write", || write_steps(&script.steps, &evaluation.answers, &database, style))?;
    if flags.timings {
        terminal::timings(&timings);
        terminal::statistics(&database);
        terminal::note(format_args!("workers: {}", evaluation.workers));
        terminal::profile(&evaluation.engine.profile());
    }
    // The process is about to end, which frees all this far faster.
    std::mem::forget((database, evaluation));
    Ok(())
}

fn write_steps(
    steps: &[Step],
    answers: &[Answer],
    database: &Database,
    (format, naming): (Format, &Naming),
) -> io::Result<()> {
    let mut out = standard_output();
    let is_boolean =
        |step: &_| matches!(step, &Step::Answer(at) if matches!(answers[at], Answer::Boolean(_)));
    for (at, step) in steps.iter().enumerate() {
        if format == Format::Text && at > 0 && !(is_boolean(step) && is_boolean(&steps[at - 1])) {
            writeln!(out)?;
        }
        match step {
            Step::Listing(listing) if format == Format::Text => {
                writeln!(out, "{}", listing.trim_end())?
            }
            // It would spoil output that a program is to read.
            Step::Listing(listing) => terminal::note(listing.trim_end()),
            &Step::Answer(query) => match &answers[query] {
                &Answer::Boolean(value) => format.write_boolean(&mut out, query + 1, value)?,
                Answer::Set(set) => {
                    let snapshot = set.snapshot(database, naming);
                    format.write_sets(&mut out, Some(query + 1), &snapshot, &database.labels)?;
                }
            },
        }
    }
    out.flush()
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
