//! The `outline` command.

use std::io::Write;
use std::num::NonZeroUsize;

use clap::Args;

use super::data::load;
use super::destination::standard_output;
use super::failure::Failure;
use super::flags::data_name;
use super::flags::{Flags, is_json};
use super::terminal;
use super::terminal::LoadBar;
use crate::session::Timings;

const MOST_READINGS: usize = 20;

#[derive(Args)]
pub(super) struct OutlineArguments {
    /// A path or URL; with `#name`, the paths start from that set
    data: String,
    /// The most labels in a path
    #[arg(short, long, value_name = "N", default_value = "8")]
    depth: NonZeroUsize,
    #[command(flatten)]
    flags: Flags,
}

pub(super) fn outline(arguments: &OutlineArguments) -> Result<(), Failure> {
    let (flags, bar, mut timings) = (&arguments.flags, LoadBar::default(), Timings::default());
    let (settings, is_json) = (flags.settings(&bar)?, is_json(flags)?);
    let name = data_name(&arguments.data, &settings.directory)
        .map_err(|error| Failure::Usage(error.to_string()))?;
    let roots = (std::slice::from_ref(&name), &[][..]);
    let database = timings.measure("load", || load(roots, &settings, &bar).map(|(it, _)| it))?;
    let store = database.store();
    // A folder has no reading, but its files have.
    let files = [&name.file]
        .into_iter()
        .chain(store.linked_files(&name.file).filter(|_| store.reading(&name.file).is_none()));
    for (file, reading) in
        files.filter_map(|file| Some((file, store.reading(file)?))).take(MOST_READINGS)
    {
        terminal::note(format_args!("{file}: read with {reading}"));
    }
    let start = database.resolve(&name)?;
    let outline = timings.measure("outline", || database.outline(start, arguments.depth.get()));
    let mut out = standard_output();
    if is_json {
        outline.write_json(&mut out)?
    } else {
        outline.write_text(&mut out)?
    }
    out.flush()?;
    if flags.timings {
        terminal::timings(&timings);
        terminal::statistics(database.statistics());
    }
    // The process is about to end, which frees this far faster.
    std::mem::forget(database);
    Ok(())
}
