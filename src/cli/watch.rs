//! The `watch` command.

use std::io::Write;

use super::args::Watch;
use super::commands::standard_output;
use super::failure::Failure;
use super::terminal::{self, LoadBar};
use crate::engine::Reach;
use crate::output::{self, Board, Format};
use crate::session::{Epoch, Error, Follower, Following};

pub(super) fn watch(arguments: &Watch) -> Result<(), Failure> {
    let (flags, bar) = (&arguments.queries.flags, LoadBar::default());
    let mut settings = flags.settings(&bar)?;
    settings.data.live = true;
    let is_json = flags.format() == Format::Json;
    let following = Following {
        reach: if flags.expands() { Reach::All } else { Reach::Unnamed },
        open_roots: !is_json && !flags.expands(),
        poll: arguments.poll,
    };
    let mut board = Board::new(flags.format(), flags.naming(&settings));
    let mut follower = Follower::new(arguments.queries.inputs()?, settings, following)?;
    let mut out = standard_output();
    loop {
        let Epoch { number, started, mut timings, listings, result } = follower.next_epoch()?;
        bar.clear();
        terminal::warnings(follower.database());
        listings.iter().for_each(|listing| terminal::note(listing.trim_end()));
        match result {
            Ok(outcomes) => {
                let database = &*follower.database();
                let changed = timings.measure("write", || {
                    let changed =
                        board.show(&mut out, number, outcomes, (database, &database.labels))?;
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
            terminal::statistics(follower.database());
        }
    }
}
