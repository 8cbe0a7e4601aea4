//! The `rules` command.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;

use super::data::{load, whole_files};
use super::destination::standard_output;
use super::failure::Failure;
use super::flags::{Flags, Polling};
use super::terminal;
use super::terminal::LoadBar;
use crate::datalog::{OutputMode, compile_rules};
use crate::model::Location;
use crate::session::{
    Epoch, EpochDriver, RuleRun, RuleWatch, RunReport, SessionError, Timings, read_rules,
};
use crate::store::OutputFormat;

#[derive(Args)]
pub(super) struct Rules {
    /// A file of Datalog rules
    #[arg(value_name = "FILE.dl")]
    rules: PathBuf,
    /// Paths or URLs; the files that they link to count too
    data: Vec<String>,
    /// Print the size of each relation in place of its rows
    #[arg(long)]
    count: bool,
    /// Go on, and print the rows that each change of the files removes and adds
    #[arg(long)]
    watch: bool,
    #[command(flatten)]
    polling: Polling,
    #[command(flatten)]
    flags: Flags,
}

pub(super) fn rules(arguments: &Rules) -> Result<(), Failure> {
    let (flags, bar, mut timings) = (&arguments.flags, LoadBar::default(), Timings::default());
    if flags.format() != OutputFormat::Text {
        return Err(Failure::Usage("`rules` writes only --format text".to_owned()));
    }
    let settings = flags.settings(&bar)?;
    let files = whole_files(&arguments.data, &settings)?;
    let mode = if arguments.count { OutputMode::Size } else { OutputMode::Rows };
    if arguments.watch {
        let driver = EpochDriver::new(arguments.polling.poll, terminal::warning);
        return watch(
            driver,
            RuleWatch::new(arguments.rules.clone(), files, mode, settings),
            flags,
            &bar,
        );
    }

    let rules =
        timings.measure("check", || read_rules(&arguments.rules, &settings, &mut Vec::new()))?;
    rules.warnings().for_each(terminal::warning);
    let program = timings.measure("compile", || compile_rules(&rules, mode, settings.optimise));
    let (database, data) = timings.measure("load", || load((&[], &files), &settings, &bar))?;
    // Within one file no name is ambiguous.
    let may_clash = mode == OutputMode::Rows && database.statistics().files > 1;
    let named = if may_clash { data.named.clone() } else { Vec::new() };
    let mut run =
        timings.measure("evaluate", || RuleRun::once(&program, &database, data, &settings))?;
    timings.measure("write", || {
        let mut out = standard_output();
        run.write(&mut out, &database, &named, Location::within(&settings.directory))?;
        out.flush()
    })?;
    if flags.timings {
        let (statistics, profile) = (database.statistics(), run.take_profile());
        terminal::report(&RunReport { timings, statistics, workers: None, profile });
    }
    // The process is about to end, which frees all this far faster.
    std::mem::forget((database, run));
    Ok(())
}

fn watch(
    mut driver: EpochDriver,
    mut view: RuleWatch,
    flags: &Flags,
    bar: &LoadBar,
) -> Result<(), Failure> {
    let mut out = standard_output();
    loop {
        let Epoch { number, result, mut timings, .. } = driver.next_epoch(&mut view);
        bar.clear();
        terminal::warnings(view.take_warnings());
        match result {
            Ok(changes) => timings.measure("write", || {
                view.write(&mut out, changes)?;
                out.flush()
            })?,
            // A mistyped file name is not worth waiting on.
            Err(error @ SessionError::Unreadable(_)) if number == 0 => return Err(error.into()),
            Err(error) => {
                terminal::session_error(&error);
                terminal::note("waiting for the next save");
            }
        }
        if flags.timings {
            terminal::timings(&timings);
        }
    }
}
