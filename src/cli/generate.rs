//! The `generate` command.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{Args, value_parser};

use super::destination::{standard_output, write_file};
use super::failure::Failure;
use crate::bench::{Dataset, DatasetFormat, DatasetSize, Family, Files};

#[derive(Args)]
pub(super) struct Generate {
    /// The kind of data
    family: Family,
    /// The first file to write, whose extension chooses the format [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// The format, whatever the extension [default: wdb]
    #[arg(long)]
    format: Option<DatasetFormat>,
    /// Files to spread the sets over: a.wdb, a-2.wdb, …
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..=10_000_000))]
    files: Option<u64>,
    #[command(flatten)]
    dimensions: Dimensions,
}

/// The bounds keep the numbers of sets within 64 bits.
#[derive(Args)]
#[command(next_help_heading = "Generated data")]
pub(super) struct Dimensions {
    /// Publications, or named sets, in each copy [default: 1000, or as in the thesis]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..=1_000_000_000_000))]
    size: Option<u64>,
    /// Citations, children or edges of a set; chains from the root
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..=1_000_000))]
    degree: Option<u64>,
    /// Labels in a tree or random graph [default: 2]
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(1..=26))]
    labels: Option<u8>,
    /// Equal copies of the whole
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..=1_000_000))]
    copies: Option<u64>,
    /// The same seed gives the same data and edits
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub(super) seed: u64,
}

impl Dimensions {
    pub(super) fn dataset(&self, family: Family) -> Dataset {
        let Self { size, degree, labels, copies, seed } = *self;
        Dataset::new(family, DatasetSize { size, degree, labels, copies, seed })
    }

    pub(super) fn are_given(&self) -> bool {
        self.size.or(self.degree).or(self.copies).is_some() || self.labels.is_some()
    }
}

pub(super) fn generate(arguments: &Generate) -> Result<(), Failure> {
    let first = arguments.output.as_deref().filter(|&path| path != Path::new("-"));
    let format = match first {
        Some(path) => arguments.format.or(DatasetFormat::of_path(path)).ok_or_else(|| {
            Failure::Usage(format!("no format is known for {}: give --format", path.display()))
        })?,
        None => arguments.format.unwrap_or(DatasetFormat::Wdb),
    };
    let dataset = arguments.dimensions.dataset(arguments.family);
    let files = Files::new(&dataset, format, first, arguments.files)?;
    let mut out = standard_output();
    match first {
        None => files.write(&mut out, 0)?,
        Some(path) => std::fs::create_dir_all(path.parent().unwrap_or(path))
            .map_err(|error| Failure::File(path.to_owned(), error))?,
    }
    // The first file comes last, so that whoever waits for it finds the others.
    for (file, path) in files.paths().iter().enumerate().rev() {
        write_file(path, |out| files.write(out, file))?;
    }
    for (path, name) in files.roots() {
        writeln!(out, "{}#{name}", path.display())?;
    }
    Ok(out.flush()?)
}
