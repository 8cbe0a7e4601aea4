//! The `watch` command.

use std::io::Write;

use super::args::Watch;
use super::commands::standard_output;
use super::failure::Failure;
use super::terminal::{self, LoadBar};
use crate::api::{Epoch, Follower};
use crate::output::{self, Format};
use crate::session::Error;

pub(super) fn watch(arguments: &Watch) -> Result<(), Failure> {
    let (flags, bar) = (&arguments.queries.flags, LoadBar::default());
    let (options, is_json) = (flags.options(&bar)?, flags.format() == Format::Json);
    let mut follower = Follower::new(
        arguments.queries.inputs()?,
        options,
        flags.format(),
        arguments.polling.poll,
    )?;
    let mut out = standard_output();
    loop {
        let Epoch { number, started, mut timings, listings, result } = follower.next_epoch()?;
        bar.clear();
        follower.watch.take_warnings().iter().for_each(terminal::warning);
        listings.iter().for_each(|listing| terminal::note(listing.trim_end()));
        match result {
            Ok(outcomes) => {
                let changed = timings.measure("write", || {
                    let changed = follower.watch.show(&mut out, number, outcomes)?;
                    out.flush().map(|()| changed)
                })?;
                let took = started.elapsed();
                if is_json {
                    output::write_settled(&mut out, number, took)?;
                } else {
                    let remark = if changed.is_empty() { ", no result changed" } else { "" };
                    let ms = took.as_secs_f64() * 1e3;
                    terminal::note(format_args!("epoch {number} settled in {ms:.1} ms{remark}"));
                }
            }
            // A mistyped file name, or an error that no save could mend, is not worth waiting on.
            Err(error)
                if number == 0
                    && (matches!(error, Error::Unreadable(_)) || !follower.follows_files()) =>
            {
                return Err(error.into());
            }
            Err(error) if is_json => output::write_error(&mut out, number, &error.to_string())?,
            Err(error) => {
                terminal::session_error(&error);
                terminal::note(format_args!("epoch {number} failed; waiting for the next save"));
            }
        }
        out.flush()?;
        if flags.timings {
            terminal::timings(&timings);
            terminal::statistics(&follower.watch.live.database);
        }
    }
}
