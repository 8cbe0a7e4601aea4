//! The commands that do their work once.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::args::{Convert, Queries};
use super::failure::Failure;
use super::terminal::{self, LoadBar};
use crate::model::{Location, SetName};
use crate::output::{self, Format, Naming};
use crate::session::{self, Answer, Database, Script, Settings, Step, Timings};

const BUFFER_BYTES: usize = 1 << 16;

pub(super) fn standard_output() -> impl Write {
    BufWriter::with_capacity(BUFFER_BYTES, io::stdout().lock())
}

pub(super) fn run(arguments: &Queries) -> Result<(), Failure> {
    let (flags, bar, mut timings) = (&arguments.flags, LoadBar::default(), Timings::default());
    let (script, settings) = read_script(arguments, &bar, &mut timings)?;
    let mut database = Database::new(settings.data.clone());
    let evaluation = session::evaluate(&script.queries, &mut database, &settings, &mut timings);
    bar.clear();
    terminal::warnings(&mut database);
    let evaluation = evaluation?;
    let style = (flags.format(), &flags.naming(&settings));
    timings
        .measure("write", || write_steps(&script.steps, &evaluation.answers, &database, style))?;
    if flags.timings {
        terminal::timings(&timings);
        terminal::statistics(&database);
        terminal::note(format_args!("workers: {}", evaluation.workers));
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

pub(super) fn check(arguments: &Queries) -> Result<(), Failure> {
    let mut timings = Timings::default();
    read_script(arguments, &LoadBar::default(), &mut timings)?;
    if arguments.flags.timings {
        terminal::timings(&timings);
    }
    Ok(())
}

pub(super) fn explain(arguments: &Queries) -> Result<(), Failure> {
    let mut timings = Timings::default();
    let (script, settings) = read_script(arguments, &LoadBar::default(), &mut timings)?;
    let program = timings.measure("compile", || settings.compile(&script.queries))?;
    writeln!(io::stdout(), "{}", program.explain().trim_end())?;
    if arguments.flags.timings {
        terminal::timings(&timings);
    }
    Ok(())
}

fn read_script(
    arguments: &Queries,
    bar: &LoadBar,
    timings: &mut Timings,
) -> Result<(Script, Settings), Failure> {
    let (inputs, settings) = (arguments.inputs()?, arguments.flags.settings(bar)?);
    Ok((timings.measure("check", || Script::read(&inputs, &settings))?, settings))
}

pub(super) fn convert(arguments: &Convert) -> Result<(), Failure> {
    let (flags, bar, mut timings) = (&arguments.flags, LoadBar::default(), Timings::default());
    let settings = flags.settings(&bar)?;
    let target = arguments.output.as_deref().filter(|&path| path != Path::new("-"));
    let format = match target {
        Some(path) => flags.format.or(Format::of_path(path)).ok_or_else(|| {
            let advice = "end it in .wdb, .xml, .json or .dot, or give --format";
            Failure::Usage(format!("no format is known for {}: {advice}", path.display()))
        })?,
        None => flags.format(),
    };
    let naming = match target {
        Some(path) if !flags.expand => Naming::From(Location::from_path(path, &settings.directory)),
        _ => flags.naming(&settings),
    };
    let name = SetName::from_argument(&arguments.data, &settings.directory)
        .map_err(|error| Failure::Usage(error.to_string()))?;

    let mut database = Database::new(settings.data);
    let loaded = timings.measure("load", || database.load(std::slice::from_ref(&name)));
    bar.clear();
    terminal::warnings(&mut database);
    loaded?;
    timings.measure("write", || {
        let (snapshot, labels) = (database.snapshot(&name, &naming)?, &database.labels);
        match target {
            Some(path) => {
                output::replace_file(path, |out| format.write_sets(out, None, &snapshot, labels))
                    .map_err(|error| Failure::File(path.to_owned(), error))
            }
            None => {
                let mut out = standard_output();
                format.write_sets(&mut out, None, &snapshot, labels)?;
                Ok(out.flush()?)
            }
        }
    })?;
    if flags.timings {
        terminal::timings(&timings);
        terminal::statistics(&database);
    }
    std::mem::forget(database);
    Ok(())
}
