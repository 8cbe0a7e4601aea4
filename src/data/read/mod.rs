//! The readers, one for each format. None recurses on the nesting of its input.

mod escapes;
mod wdb;
mod xml;

use std::path::Path;

use super::builder::Builder;
use super::document::Document;
use super::error::Fault;
use super::fetch::{Fetched, Fetcher};
use super::{DataError, Format, Options};
use crate::model::Location;

/// The label of an element that is written without one.
const DEFAULT_LABEL: &str = "null";

/// The outcome of reading one file.
pub(super) struct Reading {
    pub(super) document: Result<Document, DataError>,
    /// The DTD files that the outcome depends on, whether or not they exist.
    pub(super) companions: Vec<Location>,
}

/// Reads the file at `location`. `is_root` says that the user named it, rather than a link.
pub(super) fn read(
    location: &Location,
    is_root: bool,
    fetcher: &Fetcher,
    options: &Options,
) -> Reading {
    let mut companions = Vec::new();
    let document = fetcher.fetch(location).and_then(|fetched| {
        let Fetched { text, base } = &fetched;
        let format = format_of(location, &fetched, is_root, options)?;
        let builder = Builder::new(text, base, &options.limits);
        let document = match format {
            Format::Xml => {
                let mut beside = xml::Beside { document: base, fetcher, read: &mut companions };
                xml::read(text, builder, &mut beside, options)
            }
            Format::Wdb => wdb::read(text, builder),
        };
        document.map_err(|fault| fault.locate(location, text))
    });
    Reading { document, companions }
}

fn format_of(
    location: &Location,
    Fetched { text, base }: &Fetched,
    is_root: bool,
    options: &Options,
) -> Result<Format, DataError> {
    let start = text.trim_start();
    // An editor empties a file before it writes it, and that must not read as a mass deletion.
    if start.is_empty() {
        return Err(Fault::new(0, "the file is empty").locate(location, text));
    }
    let by_name = |location: &Location| match location {
        Location::Local(path) => Format::of_path(path),
        Location::Remote(url) => Format::of_path(Path::new(url.path())),
    };
    (options.input_format.filter(|_| is_root))
        .or_else(|| by_name(location))
        .or_else(|| by_name(base))
        .or(options.input_format)
        .or_else(|| start.starts_with('<').then_some(Format::Xml))
        .ok_or_else(|| {
            DataError::unreadable(location, "its name does not tell its format; use --input-format")
        })
}
