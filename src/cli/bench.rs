//! The `bench` command.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};

use super::data::{load, whole_files};
use super::destination::{standard_output, write_file};
use super::failure::Failure;
use super::flags::{Flags, is_json, parse_seconds};
use super::generate::Dimensions;
use super::terminal::LoadBar;
use crate::bench::{Family, Schedule, Workload, run_trials};
use crate::model::SetName;
use crate::session::Settings;

#[derive(Args)]
pub(super) struct Bench {
    /// A family of `generate`, or paths and URLs of data
    #[arg(value_name = "FAMILY|DATA", required = true)]
    data: Vec<String>,
    /// The sizes of the batches of edits
    #[arg(
        long,
        value_name = "N,…",
        value_delimiter = ',',
        default_value = "1,10,100,1000,10000,100000"
    )]
    batches: Vec<NonZeroUsize>,
    /// Most steps to time for each size; a batch and its undoing are two
    #[arg(long, value_name = "N", default_value = "1000")]
    samples: NonZeroUsize,
    /// Go on to the next size once the steps of one have taken this long
    #[arg(long, value_name = "SECONDS", default_value = "2", value_parser = parse_seconds)]
    seconds: Duration,
    /// Compare with the classes from scratch at one batch in N
    #[arg(long, value_name = "N", default_value = "200")]
    check_every: NonZeroUsize,
    /// Make each edit a new element of the set with this simple name
    #[arg(long, value_name = "NAME")]
    at: Option<String>,
    /// Also draw the latencies as SVG
    #[cfg(feature = "plots")]
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    flags: Flags,
    #[command(flatten)]
    dimensions: Dimensions,
}

pub(super) fn bench(arguments: &Bench) -> Result<(), Failure> {
    let bar = LoadBar::default();
    let (settings, is_json) = (arguments.flags.settings(&bar)?, is_json(&arguments.flags)?);
    let mut batches: Vec<_> = arguments.batches.iter().map(|size| size.get()).collect();
    batches.sort_unstable();
    batches.dedup();
    let schedule = Schedule {
        batches,
        samples: arguments.samples.get(),
        patience: arguments.seconds,
        check_every: arguments.check_every.get(),
        workers: settings.workers.map_or(1, NonZeroUsize::get),
        seed: arguments.dimensions.seed,
    };
    let report = run_trials(&workload(arguments, &settings, &bar)?, &schedule)?;
    #[cfg(feature = "plots")]
    if let Some(path) = &arguments.plot {
        write_file(path, |out| report.write_plot(out, &arguments.data.join(", ")))?;
    }
    let mut out = standard_output();
    if is_json {
        report.write_json(&mut out)?
    } else {
        report.write_tables(&mut out)?
    }
    Ok(out.flush()?)
}

fn workload(arguments: &Bench, settings: &Settings, bar: &LoadBar) -> Result<Workload, Failure> {
    let unknown = |name| Failure::Usage(format!("--at: there is no set named `{name}`"));
    let at = arguments.at.as_ref();
    if let [word] = &arguments.data[..]
        && let Ok(family) = Family::from_str(word, false)
    {
        let dataset = arguments.dimensions.dataset(family);
        let find = |name| {
            (0..dataset.len()).find(|set| &dataset.name(*set) == name).ok_or_else(|| unknown(name))
        };
        return Ok(Workload::generated(&dataset, at.map(find).transpose()?)?);
    }
    if arguments.dimensions.are_given() {
        let message = "--size, --degree, --labels and --copies go with one family of `generate`";
        return Err(Failure::Usage(message.to_owned()));
    }
    let files = whole_files(&arguments.data, settings)?;
    let (database, data) = load((&[], &files), settings, bar)?;
    let find = |name| {
        let within = |file| SetName { file, simple: at.cloned() };
        let mut found =
            files.iter().filter_map(|file| database.resolve(&within(file.clone())).ok());
        found.next().ok_or_else(|| unknown(name))
    };
    Ok(Workload::new(data, at.map(find).transpose()?)?)
}
