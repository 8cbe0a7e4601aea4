//! The `approximate` command.

use std::path::PathBuf;

use clap::Args;

use super::destination::write_file;
use super::failure::Failure;
use super::flags::Flags;
use super::terminal;
use super::terminal::LoadBar;
use crate::links::{ApproximationForm, Site};
use crate::model::{Location, SetName};

#[derive(Args)]
pub(super) struct Approximate {
    /// Data files, or folders that each count as one site
    #[arg(value_name = "FILE", required = true)]
    sites: Vec<String>,
    /// What to write
    #[arg(long, default_value = "compact")]
    form: ApproximationForm,
    /// The file to write [default: NAME.approximation.xml, or NAME.oracle.xml, beside each FILE]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Most pairs of sets in the forms that have a line for each
    #[arg(long, value_name = "N", default_value_t = 10_000_000)]
    max_pairs: usize,
    #[command(flatten)]
    flags: Flags,
}

pub(super) fn approximate(arguments: &Approximate) -> Result<(), Failure> {
    let Approximate { sites, form, output, max_pairs, flags } = arguments;
    if output.is_some() && sites.len() > 1 {
        return Err(Failure::Usage("-o takes the approximation of one FILE only".to_owned()));
    }
    let bar = LoadBar::default();
    let settings = flags.settings(&bar)?;
    for text in sites {
        let name = SetName::from_argument(text, &settings.directory);
        let name = name.map_err(|error| Failure::Usage(error.to_string()))?;
        let site = Site::read(&name.file, *form, &settings.data);
        bar.clear();
        let mut site = site?;
        terminal::warnings(site.take_warnings());
        let path = match output.as_ref().map(|path| Location::from_path(path, &settings.directory))
        {
            Some(Location::Local(path)) => path,
            _ => site.home()?,
        };
        let approximation = site.approximate(&path, *max_pairs)?;
        write_file(&path, |out| approximation.write(out))?;
    }
    Ok(())
}
