//! The `watch` command.

use std::io::Write;

use clap::Args;

use super::destination::standard_output;
use super::failure::Failure;
use super::flags::{Flags, Polling};
use super::queries::QueryArguments;
use super::terminal;
use super::terminal::LoadBar;
use crate::output::{write_error, write_settled};
use crate::session::{Epoch, EpochDriver, QueryWatch, ScriptInput, SessionError, Settings};
use crate::store::OutputFormat;

pub(super) fn watch(arguments: &WatchArguments) -> Result<(), Failure> {
    let (flags, bar) = (&arguments.queries.flags, LoadBar::default());
    let settings = flags.settings(&bar)?;
    keep_current(arguments.queries.inputs()?, settings, (flags, &arguments.polling), &bar)
}

pub(super) fn keep_current(
    inputs: Vec<ScriptInput>,
    settings: Settings,
    (flags, polling): (&Flags, &Polling),
    bar: &LoadBar,
) -> Result<(), Failure> {
    let (naming, is_json) = (flags.naming(&settings), flags.format() == OutputFormat::Json);
    let mut view = QueryWatch::new(inputs, settings, naming, flags.style());
    let mut driver = EpochDriver::new(polling.poll, terminal::warning);
    let mut out = standard_output();
    loop {
        let Epoch { number, started, mut timings, result } = driver.next_epoch(&mut view);
        bar.clear();
        terminal::warnings(view.take_warnings());
        view.take_listings().iter().for_each(|listing| terminal::note(listing.trim_end()));
        match result {
            Ok(outcomes) => {
                let changed = timings.measure("write", || {
                    let changed = view.write(&mut out, number, outcomes)?;
                    out.flush().map(|()| changed)
                })?;
                let took = started.elapsed();
                if is_json {
                    write_settled(&mut out, number, took)?;
                } else {
                    let remark = if changed.is_empty() { ", no result changed" } else { "" };
                    let ms = took.as_secs_f64() * 1e3;
                    terminal::note(format_args!("epoch {number} settled in {ms:.1} ms{remark}"));
                }
            }
            // A mistyped file name, or an error that no save could mend, is not worth waiting on.
            Err(error)
                if number == 0
                    && (matches!(error, SessionError::Unreadable(_))
                        || !driver.follows_files()) =>
            {
                return Err(error.into());
            }
            Err(error) if is_json => write_error(&mut out, number, &error.to_string())?,
            Err(error) => {
                terminal::session_error(&error);
                terminal::note(format_args!("epoch {number} failed; waiting for the next save"));
            }
        }
        out.flush()?;
        if flags.timings {
            terminal::report(&view.take_report(timings));
        }
    }
}

#[derive(Args)]
pub(super) struct WatchArguments {
    #[command(flatten)]
    pub(super) polling: Polling,
    #[command(flatten)]
    pub(super) queries: QueryArguments,
}
