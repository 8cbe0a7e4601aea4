//! The commands that write data anew: `convert` and `minimize`.

use std::io::{self, Write};
use std::path::Path;

use super::args::Convert;
use super::bisim::load_files;
use super::commands::{read_graph, standard_output, write_file};
use super::failure::Failure;
use super::terminal::{self, LoadBar};
use crate::model::{Location, SetName};
use crate::output::{Format, Naming};
use crate::session::{self, Database, Timings};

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
        Some(path) => flags.format.or(Format::of_path(path)).ok_or_else(|| {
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
    let name = SetName::from_argument(&arguments.data, &settings.directory)
        .map_err(|error| Failure::Usage(error.to_string()))?;

    let whole_file = name.simple.is_none();
    if let Some(format) = format.as_graph().filter(|_| whole_file)
        && let Some(mut file) = timings.measure("read", || read_graph(&name.file, &settings))?
    {
        if equals == Equals::Merged {
            file = timings.measure("refine", || session::minimal_graph(file));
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
    let database = timings.measure("load", || {
        if bare {
            return Ok(load_files(std::slice::from_ref(&name.file), &settings, &bar)?.0);
        }
        let mut database = Database::new(settings.data.clone());
        let loaded = database.load(std::slice::from_ref(&name));
        bar.clear();
        terminal::warnings(&mut database);
        loaded.map(|_| database)
    })?;
    timings.measure("write", || {
        let snapshot = match equals {
            Equals::Kept => database.snapshot(&name, &naming)?,
            Equals::Merged => database.minimal_snapshot(&name)?,
        };
        deliver(target, |mut out| format.write_sets(&mut out, None, &snapshot, &database.labels))
    })?;
    if flags.timings {
        terminal::timings(&timings);
        terminal::statistics(&database);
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
