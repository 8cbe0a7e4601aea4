//! The readers, one for each format. None recurses on the nesting of its input.

mod escapes;
mod graph;
mod json;
mod table;
#[cfg(test)]
mod tests;
mod triples;
mod wdb;
mod xml;

use std::path::Path;

pub(crate) use self::xml::tags::Element;
pub(super) use self::xml::tags::read_elements;
use super::builder::Builder;
use super::document::Document;
use super::error::Fault;
use super::fetch::{Fetched, Fetcher};
use super::{DataError, Format, Options};
use crate::model::{Graph, Label, LabelTable, Location, Vertex};

/// The label of an element that is written without one.
pub(crate) const DEFAULT_LABEL: &str = "null";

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
    let document = fetch_data(location, fetcher).and_then(|fetched| {
        let Fetched { text, base, version } = &fetched;
        let format = format_of(location, &fetched, is_root, options)?;
        let mut dtd_versions = Vec::new();
        let (read, versions) = (&mut companions, &mut dtd_versions);
        let mut beside = xml::Beside { document: base, fetcher, read, versions };
        let document = parse(text, format, &mut beside, options);
        let document = document.map_err(|fault| fault.locate(location, text))?;
        Ok(Document { version: version.clone(), dtd_versions, ..document })
    });
    Reading { document, companions }
}

fn parse(
    text: &str,
    format: Format,
    beside: &mut xml::Beside<'_>,
    options: &Options,
) -> Result<Document, Fault> {
    let builder = Builder::new(text, beside.document, &options.limits);
    match format {
        Format::Xml => xml::read(text, builder, beside, options),
        Format::Wdb => wdb::read(text, builder),
        Format::Json => json::read(text, builder),
        Format::Jsonl => json::read_lines(text, builder),
        Format::Csv => table::read(text, builder, b','),
        Format::Tsv => table::read(text, builder, b'\t'),
        Format::Nt => triples::read(text, builder),
        Format::Aut => graph::read_aut(text, &options.limits)
            .and_then(|listing| listing.into_document(builder)),
        Format::Edges => graph::read_edge_list(text, &options.limits)
            .and_then(|listing| listing.into_document(builder)),
    }
}

/// Reads a text and drops the outcome. Links are not followed, and XML counts as remote, so that
/// no DTD is looked for. Small limits keep it quick.
#[cfg(fuzzing)]
pub(crate) fn read_in_isolation(text: &str, format: Format) {
    let mut options = Options::default();
    (options.limits.max_entity_expansion, options.limits.max_isolated_states) = (1 << 16, 1000);
    let file = match format {
        Format::Xml => Location::Remote("http://input.invalid/".parse().expect("it is a URL")),
        _ => Location::within(Path::new("/")),
    };
    let fetcher = &Fetcher::new(&options);
    let mut beside =
        xml::Beside { document: &file, fetcher, read: &mut Vec::new(), versions: &mut Vec::new() };
    let outcome = parse(text, format, &mut beside, &options);
    drop(outcome.map_err(|fault| fault.locate(&file, text).to_string()));
}

/// A graph file by itself, without the lasting ids that a store would give it.
pub(crate) struct GraphFile {
    pub(crate) graph: Graph,
    pub(crate) labels: LabelTable,
    /// The name of each vertex, in `name_table`.
    pub(crate) names: Vec<Label>,
    pub(crate) name_table: LabelTable,
    /// The state that an `.aut` header starts from, or else the first vertex.
    pub(crate) initial: Vertex,
}

/// The fast way to read an `.aut` file or an edge list once, with its warnings. Other formats give `None`.
pub(crate) fn read_graph(
    location: &Location,
    options: &Options,
) -> Result<Option<(GraphFile, Vec<String>)>, DataError> {
    let reader: graph::Reader = match options.input_format.or_else(|| format_by_name(location)) {
        Some(Format::Aut) => graph::read_aut,
        Some(Format::Edges) => graph::read_edge_list,
        _ => return Ok(None),
    };
    let text = fetch_data(location, &Fetcher::new(options))?.text;
    let locate = |fault: Fault| fault.locate(location, &text);
    let mut listing = reader(&text, &options.limits).map_err(locate)?;
    let warnings = listing.warnings.drain(..).map(|fault| locate(fault).to_string()).collect();
    Ok(Some((listing.into_graph_file(), warnings)))
}

fn fetch_data(location: &Location, fetcher: &Fetcher) -> Result<Fetched, DataError> {
    let fetched = fetcher.fetch(location)?;
    // An editor empties a file before it writes it, and that must not read as a mass deletion.
    if fetched.text.trim_start().is_empty() {
        return Err(Fault::new(0, "the file is empty").locate(location, ""));
    }
    Ok(fetched)
}

fn format_of(
    location: &Location,
    Fetched { text, base, .. }: &Fetched,
    is_root: bool,
    options: &Options,
) -> Result<Format, DataError> {
    let by_content = || match text.trim_start().as_bytes() {
        [b'<', ..] => Some(Format::Xml),
        [b'{' | b'[', ..] => Some(Format::Json),
        _ => None,
    };
    (options.input_format.filter(|_| is_root))
        .or_else(|| format_by_name(location))
        .or_else(|| format_by_name(base))
        .or(options.input_format)
        .or_else(by_content)
        .ok_or_else(|| {
            DataError::unreadable(location, "its name does not tell its format; use --input-format")
        })
}

fn format_by_name(location: &Location) -> Option<Format> {
    match location {
        Location::Local(path) => Format::of_path(path),
        Location::Remote(url) => Format::of_path(Path::new(url.path())),
    }
}
