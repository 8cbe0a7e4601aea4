//! The `rules` command.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;

use super::bisim::{load_files, whole_files};
use super::commands::standard_output;
use super::failure::Failure;
use super::flags::{Flags, Polling};
use super::terminal::{self, LoadBar};
use crate::datalog::Report;
use crate::engine::RuleProgram;
use crate::model::Location;
use crate::output::{self, Format, RelationBoard, Spelling};
use crate::session::{self, Error, RuleFollower, Timings};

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
    if flags.format() != Format::Text {
        return Err(Failure::Usage("`rules` writes only --format text".to_owned()));
    }
    let settings = flags.settings(&bar)?;
    let files = whole_files(&arguments.data, &settings)?;
    let report = if arguments.count { Report::Size } else { Report::Rows };
    let base = Location::within(&settings.directory);
    if arguments.watch {
        let follower =
            RuleFollower::new(&arguments.rules, files, report, settings, arguments.polling.poll)?;
        return watch(follower, base, flags, &bar);
    }
    let rules = timings.measure("check", || session::read_rules(&arguments.rules, &settings))?;
    rules.warnings().for_each(terminal::warning);
    let program =
        timings.measure("compile", || RuleProgram::compile(&rules, report, settings.optimise));
    let (database, data) = timings.measure("load", || load_files(&files, &settings, &bar))?;
    let mut spelling = Spelling::new(database.labels.clone(), base);
    // Within one file no name is ambiguous.
    if report == Report::Rows && database.store.file_count() > 1 {
        spelling.update(&data.named, &[], &database);
    }
    let (relations, deduction) =
        timings.measure("evaluate", || session::deduce(&program, &database, data, &settings));
    timings.measure("write", || {
        let mut out = standard_output();
        output::write_relations(&mut out, &relations, &spelling, &database)?;
        out.flush()
    })?;
    if flags.timings {
        terminal::timings(&timings);
        terminal::statistics(&database);
        terminal::profile(&deduction.profile());
    }
    // The process is about to end, which frees all this far faster.
    std::mem::forget((database, deduction, spelling));
    Ok(())
}

fn watch(
    mut follower: RuleFollower,
    base: Location,
    flags: &Flags,
    bar: &LoadBar,
) -> Result<(), Failure> {
    let mut board = RelationBoard::new(Spelling::new(follower.database.labels.clone(), base));
    let (mut out, mut is_first) = (standard_output(), true);
    loop {
        let (epoch, mut timings) = follower.next_epoch()?;
        bar.clear();
        terminal::warnings(&mut follower.database);
        match epoch {
            Ok(epoch) => timings.measure("write", || {
                board.show(&mut out, epoch, &follower.database)?;
                out.flush()
            })?,
            // A mistyped file name is not worth waiting on.
            Err(error @ Error::Unreadable(_)) if is_first => return Err(error.into()),
            Err(error) => {
                terminal::session_error(&error);
                terminal::note("waiting for the next save");
            }
        }
        is_first = false;
        if flags.timings {
            terminal::timings(&timings);
        }
    }
}
