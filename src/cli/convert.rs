//! The commands that write data anew: `convert` and `minimize`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use super::data::{load, read_lone_graph};
use super::destination::{standard_output, write_file};
use super::failure::Failure;
use super::flags::Flags;
use super::flags::data_name;
use super::terminal;
use super::terminal::LoadBar;
use crate::model::Location;
use crate::session::Timings;
use crate::store::{Naming, OutputFormat, minimal_graph};

/// What becomes of equal sets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Equals {
    Kept,
    Merged,
}

pub(super) fn convert(arguments: &Convert, equals: Equals) -> Result<(), Failure> {
    let (flags, bar, mut timings) = (&arguments.flags, LoadBar::default(), Timings::default());
    let settings = flags.settings(&bar)?;
    let target = arguments.output.as_deref().filter(|&path| path != Path::new("-"));
    let format = match target {
        Some(path) => flags.format.or(OutputFormat::of_path(path)).ok_or_else(|| {
            let advice = "end it in .wdb, .xml, .json, .dot, .aut or .edges, or give --format";
            Failure::Usage(format!("no format is known for {}: {advice}", path.display()))
        })?,
        None => flags.format(),
    };
    let naming = match target {
        _ if format.as_graph().is_some() => Naming::Expand,
        Some(path) if !flags.expand => Naming::From(Location::from_path(path, &settings.directory)),
        _ => flags.naming(&settings),
    };
    let name = data_name(&arguments.data, &settings.directory)
        .map_err(|error| Failure::Usage(error.to_string()))?;

    let whole_file = name.simple.is_none();
    if let Some(format) = format.as_graph().filter(|_| whole_file)
        && let Some(mut file) =
            timings.measure("read", || read_lone_graph(&name.file, &settings))?
    {
        if equals == Equals::Merged {
            file = timings.measure("refine", || minimal_graph(file));
        }
        timings
            .measure("write", || deliver(target, |mut out| format.write_graph(&mut out, &file)))?;
        if flags.timings {
            terminal::timings(&timings);
        }
        return Ok(());
    }

    // A graph is its vertices here, without the document set that lists its edges again.
    let bare = whole_file && (equals == Equals::Merged || format.as_graph().is_some());
    let (names, files) = (std::slice::from_ref(&name), std::slice::from_ref(&name.file));
    let roots = if bare { (&[][..], files) } else { (names, &[][..]) };
    let database = timings.measure("load", || load(roots, &settings, &bar).map(|(it, _)| it))?;
    timings.measure("write", || {
        let snapshot = match equals {
            Equals::Kept => database.snapshot(&name, &naming)?,
            Equals::Merged => database.minimal_snapshot(&name)?,
        };
        deliver(target, |mut out| format.write_sets(&mut out, None, &snapshot, database.labels()))
    })?;
    if flags.timings {
        terminal::timings(&timings);
        terminal::statistics(database.statistics());
    }
    std::mem::forget(database);
    Ok(())
}

/// Writes to `target`, or else to standard output.
fn deliver(
    target: Option<&Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Failure> {
    if let Some(path) = target {
        return write_file(path, |out| write(out));
    }
    let mut out = standard_output();
    write(&mut out)?;
    Ok(out.flush()?)
}

#[derive(Args)]
pub(super) struct Convert {
    /// A path or URL; with `#name`, only that equation is written
    pub(super) data: String,
    /// The file to write, whose extension (wdb, xml, json, dot, aut, edges) chooses the format
    /// [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    pub(super) output: Option<PathBuf>,
    #[command(flatten)]
    pub(super) flags: Flags,
}
