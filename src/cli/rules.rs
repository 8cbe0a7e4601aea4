//! The `rules` command.

use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::data::whole_files;
use super::destination::standard_output;
use super::failure::Failure;
use super::flags::{Flags, Polling, Preprocessing, is_json, parse_seconds, parse_workers};
use super::live_rules::{stream, watch};
use super::terminal;
use super::terminal::LoadBar;
use crate::model::{Location, with_deep_stack};
use crate::output::{Destination, RelationWriter};
use crate::session::{
    Database, EpochDriver, FinishedRules, RuleOptions, RuleWatch, RunReport, Settings, Timings,
    Upkeep,
};
use crate::store::OutputFormat;

#[derive(Args)]
pub(super) struct Rules {
    /// A file of Datalog rules
    #[arg(value_name = "FILE.dl")]
    rules: PathBuf,
    /// Paths or URLs; the files that they link to count too
    data: Vec<String>,
    /// Read each `.input` relation R from DIR/R.facts
    #[arg(short = 'F', long, value_name = "DIR", default_value = ".")]
    fact_dir: PathBuf,
    /// Write each `.output` relation R to DIR/R.csv, in place of printing it
    #[arg(short = 'D', long, value_name = "DIR")]
    output_dir: Option<PathBuf>,
    /// Print the size of each relation in place of its rows
    #[arg(long)]
    count: bool,
    /// Go on, and print the rows that each change of the files removes and adds
    #[arg(long)]
    watch: bool,
    /// Likewise, for the facts that standard input adds and removes, up to each `commit`
    #[arg(long, conflicts_with = "watch")]
    stream: bool,
    #[command(flatten)]
    preprocessing: Preprocessing,
    #[command(flatten)]
    polling: Polling,
    /// As --workers, or `auto`
    #[arg(short, long, value_name = "N", conflicts_with = "workers", value_parser = parse_jobs, help_heading = "Evaluation")]
    jobs: Option<usize>,
    /// Most rows that joins and functions may make, at first or after a change
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_rows: Option<u64>,
    /// Longest that the evaluation may take, at first or after a change
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, help_heading = "Limits")]
    query_timeout: Option<Duration>,
    #[command(flatten)]
    flags: Flags,
}

/// 0 leaves the choice open.
fn parse_jobs(text: &str) -> Result<usize, String> {
    if matches!(text, "auto" | "0") { Ok(0) } else { parse_workers(text).map(usize::from) }
}

pub(super) fn rules(arguments: &Rules) -> Result<(), Failure> {
    let (flags, bar) = (&arguments.flags, LoadBar::default());
    let mut settings = flags.settings(&bar)?;
    settings.workers = settings.workers.or(arguments.jobs.and_then(|it| it.try_into().ok()));
    (settings.max_rows, settings.max_time) = (arguments.max_rows, arguments.query_timeout);
    let options = RuleOptions {
        upkeep: if arguments.watch {
            Upkeep::Watch
        } else if arguments.stream {
            Upkeep::Stream
        } else {
            Upkeep::Once
        },
        counts: arguments.count,
        data: whole_files(&arguments.data, &settings)?,
        fact_directory: Some(arguments.fact_dir.clone()),
        ..arguments.preprocessing.options()
    };
    let writer = arguments.writer(options.upkeep)?;
    let view = || RuleWatch::new(arguments.rules.clone(), options.clone(), settings.clone());
    match options.upkeep {
        Upkeep::Once => once(arguments, (&options, &settings), &writer, &bar),
        Upkeep::Watch => watch(
            EpochDriver::new(arguments.polling.poll, terminal::warning),
            view(),
            &writer,
            (flags, &bar),
        ),
        Upkeep::Stream if !settings.directory.join(&arguments.fact_dir).is_dir() => {
            Err(Failure::Usage(format!("-F {}: no such folder", arguments.fact_dir.display())))
        }
        Upkeep::Stream => with_deep_stack(|| stream(view(), &writer, (flags, &bar))),
    }
}

impl Rules {
    fn writer(&self, upkeep: Upkeep) -> Result<RelationWriter, Failure> {
        use OutputFormat::{Aut, Dot, Edges, Xml};
        if upkeep != Upkeep::Once {
            is_json(&self.flags)?;
        } else if matches!(self.flags.format(), Xml | Dot | Aut | Edges) {
            let formats = "text, json, jsonl, csv, tsv, plain-json or plain-xml";
            return Err(Failure::Usage(format!("`rules` writes tables, so --format is {formats}")));
        }
        let destination = self.output_dir.clone().map(|folder| match folder.as_os_str() == "-" {
            true => Destination::StandardOutput,
            false => Destination::Folder(folder),
        });
        Ok(RelationWriter { style: self.flags.style(), destination, warn: terminal::warning })
    }
}

fn once(
    arguments: &Rules,
    (options, settings): (&RuleOptions, &Settings),
    writer: &RelationWriter,
    bar: &LoadBar,
) -> Result<(), Failure> {
    let mut timings = Timings::default();
    let rules =
        timings.measure("check", || options.read(&arguments.rules, settings, &mut Vec::new()))?;
    rules.warnings().iter().for_each(terminal::warning);
    let program = timings.measure("compile", || options.compile(&rules, settings.optimise));
    if program.outputs.is_empty() {
        terminal::warning(
            "the program has no `.output` and no `.printsize`, so there is nothing to show",
        );
    }
    let mut database = Database::new(settings.data.clone());
    let finished =
        FinishedRules::evaluate(&program, &mut database, (options, settings), &mut timings);
    bar.clear();
    terminal::warnings(database.take_warnings());
    let mut finished = finished?;
    timings.measure("write", || {
        let mut out = standard_output();
        finished.write(&mut out, writer, &database, Location::within(&settings.directory))?;
        out.flush().map_err(Failure::from)
    })?;
    if arguments.flags.timings {
        let (statistics, profile) = (database.statistics(), finished.take_profile());
        terminal::report(&RunReport { timings, statistics, workers: None, profile });
    }
    // The process is about to end, which frees all this far faster.
    std::mem::forget((database, finished, program, rules));
    Ok(())
}
