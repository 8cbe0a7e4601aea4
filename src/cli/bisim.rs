//! The `bisim` command.

use std::io::{self, Write};

use clap::Args;

use super::commands::{read_graph, standard_output};
use super::failure::Failure;
use super::flags::{Flags, Polling};
use super::terminal::{self, LoadBar};
use crate::bisim::{Summary, refine};
use crate::data::Change;
use crate::model::{Location, Numbered, SetName};
use crate::output::{Classes, Format};
use crate::session::{Census, Database, Error, Settings, Timings};

#[derive(Args)]
pub(super) struct Bisim {
    /// Paths or URLs; the files that they link to count too
    #[arg(required = true)]
    data: Vec<String>,
    /// Print only the numbers of sets, edges, classes and quotient edges, as JSON
    #[arg(long)]
    summary: bool,
    /// Print that summary again after every change of the files
    #[arg(long)]
    watch: bool,
    #[command(flatten)]
    polling: Polling,
    #[command(flatten)]
    flags: Flags,
}

pub(super) fn bisim(arguments: &Bisim) -> Result<(), Failure> {
    let (flags, bar, mut timings) = (&arguments.flags, LoadBar::default(), Timings::default());
    let (settings, is_json) = (flags.settings(&bar)?, is_json(flags)?);
    let files = whole_files(&arguments.data, &settings)?;
    if arguments.watch {
        return watch(Census::new(files, settings, arguments.polling.poll)?, flags, &bar);
    }
    let mut out = standard_output();
    let lone_graph = match &files[..] {
        [file] if arguments.summary => timings.measure("read", || read_graph(file, &settings))?,
        _ => None,
    };
    if let Some(file) = lone_graph {
        write_summary(&mut out, timings.measure("refine", || Summary::of(&file.graph)))?;
    } else {
        let (database, data) = timings.measure("load", || load_files(&files, &settings, &bar))?;
        let sets = timings.measure("index", || Numbered::new(&data.named, data.added.into_iter()));
        if arguments.summary {
            write_summary(&mut out, timings.measure("refine", || Summary::of(&sets.graph)))?;
        } else {
            let partition = timings.measure("refine", || refine(&sets.graph));
            let names = database.short_names(&data.named, &settings.directory);
            let classes = Classes::new(&sets, &partition, &database.labels, names);
            if is_json { classes.write_json(&mut out)? } else { classes.write_text(&mut out)? }
        }
        // The process is about to end, which frees this far faster.
        std::mem::forget(database);
    }
    out.flush()?;
    if flags.timings {
        terminal::timings(&timings);
    }
    Ok(())
}

fn watch(mut census: Census, flags: &Flags, bar: &LoadBar) -> Result<(), Failure> {
    let mut out = standard_output();
    loop {
        let (summary, timings) = census.next_epoch()?;
        bar.clear();
        terminal::warnings(&mut census.database);
        match summary {
            Ok(summary) => write_summary(&mut out, summary)?,
            Err(error) if !census.follows_files() => return Err(error.into()),
            Err(error) => terminal::error(format_args!("{error}\nwaiting for the next save")),
        }
        out.flush()?;
        if flags.timings {
            terminal::timings(&timings);
        }
    }
}

fn write_summary(out: &mut impl Write, summary: Summary) -> io::Result<()> {
    writeln!(out, "{}", serde_json::to_string(&summary)?)
}

/// For a command that writes text or JSON, and no sets.
pub(super) fn is_json(flags: &Flags) -> Result<bool, Failure> {
    match flags.format() {
        Format::Text => Ok(false),
        Format::Json => Ok(true),
        _ => Err(Failure::Usage("this command writes only --format text or json".to_owned())),
    }
}

pub(super) fn whole_files(data: &[String], settings: &Settings) -> Result<Vec<Location>, Failure> {
    let file = |text: &String| match SetName::from_argument(text, &settings.directory) {
        Ok(SetName { file, simple: None }) => Ok(file),
        Ok(_) => Err(Failure::Usage(format!("{text} is one set; give a whole file, without `#`"))),
        Err(error) => Err(Failure::Usage(error.to_string())),
    };
    data.iter().map(file).collect()
}

pub(super) fn load_files(
    files: &[Location],
    settings: &Settings,
    bar: &LoadBar,
) -> Result<(Database, Change), Error> {
    let mut database = Database::new(settings.data.clone());
    let data = database.store.update_files(files, &[]);
    bar.clear();
    terminal::warnings(&mut database);
    Ok((database, data?))
}
