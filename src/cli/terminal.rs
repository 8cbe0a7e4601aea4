//! Everything that goes to standard error: messages, timings and the progress bar.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, ProgressBar, ProgressStyle};
use parking_lot::Mutex;

use crate::runtime::Cost;
use crate::session::{RunReport, SessionError, Timings, render};
use crate::store::{LoadProgress, Statistics};

/// A load that is over sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);

/// Writes a line. A closed standard error is no reason to stop.
pub(super) fn note(message: impl Display) {
    let _ = io::stderr().write_all(format!("{message}\n").as_bytes());
}

pub(super) fn error(message: impl Display) {
    let prefix = if has_colour() { "\x1b[1;31merror\x1b[0m" } else { "error" };
    note(format_args!("{prefix}: {message}"));
}

pub(super) fn session_error(failure: &SessionError) {
    match failure {
        SessionError::Invalid(mistakes) => note(render(mistakes, has_colour()).trim_end()),
        _ => error(failure),
    }
}

pub(super) fn warning(message: impl Display) {
    note(format_args!("warning: {message}"));
}

pub(super) fn warnings(warnings: Vec<String>) {
    warnings.iter().for_each(warning);
}

pub(super) fn timings(timings: &Timings) {
    let total = ("total", timings.stages().iter().map(|&(_, took)| took).sum());
    for (stage, took) in timings.stages().iter().chain([&total]) {
        note(format_args!("{stage:<9}{:>10.2} ms", took.as_secs_f64() * 1e3));
    }
}

/// What `--timings` tells of a run or an epoch.
pub(super) fn report(report: &RunReport) {
    timings(&report.timings);
    statistics(report.statistics);
    report.workers.iter().for_each(|workers| note(format_args!("workers: {workers}")));
    for (origin, Cost { time, rows }) in &report.profile {
        note(format_args!("{:>10.2} ms {rows:>12} rows  {origin}", time.as_secs_f64() * 1e3));
    }
}

pub(super) fn statistics(held: Statistics) {
    let (files, bytes, sets, edges) = (held.files, held.bytes, held.sets, held.edges);
    note(format_args!("files: {files}, bytes: {bytes}, sets: {sets}, edges: {edges}"));
}

fn has_colour() -> bool {
    io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// The progress of a load, drawn on a terminal once it has gone on for a while.
#[derive(Default)]
pub(super) struct LoadBar(Arc<Mutex<Option<Load>>>);

struct Load {
    started: Instant,
    bar: Option<ProgressBar>,
}

impl LoadBar {
    pub(super) fn listener(&self) -> Option<Arc<dyn Fn(LoadProgress) + Send + Sync>> {
        let load = Arc::downgrade(&self.0);
        let listener = move |progress| {
            let start = || Load { started: Instant::now(), bar: None };
            // A load that has been given up outlives its bar.
            if let Some(load) = load.upgrade() {
                load.lock().get_or_insert_with(start).show(progress);
            }
        };
        io::stderr().is_terminal().then(|| Arc::new(listener) as _)
    }

    /// Takes the bar off the screen, until the next load.
    pub(super) fn clear(&self) {
        if let Some(Load { bar: Some(bar), .. }) = self.0.lock().take() {
            bar.finish_and_clear();
        }
    }
}

impl Load {
    fn show(&mut self, progress: LoadProgress) {
        if self.started.elapsed() < PATIENCE {
            return;
        }
        let bar = self.bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("loading {wide_bar} {pos}/{len} files, {msg}");
            ProgressBar::new(0).with_style(style.expect("the template is valid"))
        });
        bar.set_length(progress.files_known as u64);
        bar.set_position(progress.files_done as u64);
        bar.set_message(HumanBytes(progress.bytes).to_string());
    }
}
