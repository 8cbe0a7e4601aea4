//! The `bisim` command.

use std::io::{self, Write};

use clap::Args;

use super::data::{load, read_lone_graph, whole_files};
use super::destination::standard_output;
use super::failure::Failure;
use super::flags::{Flags, Polling, is_json};
use super::terminal;
use super::terminal::LoadBar;
use crate::bisim::{Summary, refine};
use crate::model::Numbered;
use crate::output::ClassListing;
use crate::session::{Epoch, EpochDriver, SummaryWatch, Timings};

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
        let driver = EpochDriver::new(arguments.polling.poll, terminal::warning);
        return watch(driver, SummaryWatch::new(files, settings), flags, &bar);
    }
    let mut out = standard_output();
    let lone_graph = match &files[..] {
        [file] if arguments.summary => {
            timings.measure("read", || read_lone_graph(file, &settings))?
        }
        _ => None,
    };
    if let Some(file) = lone_graph {
        write_summary(&mut out, timings.measure("refine", || Summary::of(&file.graph)))?;
    } else {
        let (database, data) = timings.measure("load", || load((&[], &files), &settings, &bar))?;
        let sets = timings.measure("index", || Numbered::new(&data.named, data.added.into_iter()));
        if arguments.summary {
            write_summary(&mut out, timings.measure("refine", || Summary::of(&sets.graph)))?;
        } else {
            let partition = timings.measure("refine", || refine(&sets.graph));
            let names = database.short_names(&data.named, &settings.directory);
            let classes = ClassListing::new(&sets, &partition, database.labels(), names);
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

fn watch(
    mut driver: EpochDriver,
    mut view: SummaryWatch,
    flags: &Flags,
    bar: &LoadBar,
) -> Result<(), Failure> {
    let mut out = standard_output();
    loop {
        let Epoch { result, timings, .. } = driver.next_epoch(&mut view);
        bar.clear();
        terminal::warnings(view.take_warnings());
        match result {
            Ok(summary) => write_summary(&mut out, summary)?,
            Err(error) if !driver.follows_files() => return Err(error.into()),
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
