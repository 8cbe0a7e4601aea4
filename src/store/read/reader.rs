//! From a location to its document, by the reader that its format needs.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use foldhash::HashMap;
use parking_lot::Mutex;

use super::builder::Builder;
use super::detect::{expected_delimiter, format_by_name, format_of, is_guessed};
use super::folder::Folder;
use super::graph::{is_listing, read_listing};
use super::rdf::RdfSyntax;
use super::xml::{DtdFiles, read_elements};
use super::{Element, json, rdf, table, toml, wdb, xml, yaml};
use crate::model::Location;
use crate::store::document::Document;
use crate::store::error::{Fault, FilePosition};
use crate::store::fetch::{Fetched, Fetcher};
use crate::store::{DataError, FileOptions, GraphFile, InputFormat, ReadOptions};

/// The outcome of reading one file.
pub(crate) struct Reading {
    pub(crate) document: Result<Document, DataError>,
    /// The DTDs, entities and directories that the outcome depends on, whether or not they exist.
    pub(crate) side_files: Vec<Location>,
}

/// Reads files by one set of options, on any thread. Its clones share their connections.
#[derive(Clone)]
pub(crate) struct FileReader {
    pub(crate) fetcher: Fetcher,
    pub(crate) options: ReadOptions,
    prefetched: Arc<Mutex<HashMap<Location, Reading>>>,
    records: Arc<AtomicBool>,
}

/// What is known of a file that has been read ahead.
pub(crate) struct Prefetched {
    pub(crate) links: Vec<Location>,
    pub(crate) bytes: u64,
}

impl FileReader {
    pub(crate) fn new(options: ReadOptions) -> Self {
        Self {
            fetcher: Fetcher::new(&options),
            options,
            prefetched: Arc::default(),
            records: Arc::default(),
        }
    }

    /// Has documents come with their occurrences from now on, and tells whether they did already.
    pub(crate) fn record_occurrences(&self) -> bool {
        self.records.swap(true, Ordering::Relaxed)
    }

    /// `is_root` says that the user named the file, rather than a link.
    pub(crate) fn read(&self, location: &Location, is_root: bool) -> Reading {
        let records = self.records.load(Ordering::Relaxed);
        let suffices = |it: &Reading| !records || it.document.iter().all(|it| it.records.is_some());
        if let Some(reading) = self.prefetched.lock().remove(location).filter(suffices) {
            return reading;
        }
        let (Self { fetcher, options, .. }, mut side_files) = (self, Vec::new());
        if let Some(folder) = Folder::at(location) {
            return Reading {
                document: folder.read(options, records, &mut side_files),
                side_files,
            };
        }
        let file = if is_root { options.for_root(location) } else { options.for_file(location) };
        let document = fetch_data(location, fetcher, &file).and_then(|fetched| {
            let Fetched { text, encoding, base, version, .. } = &fetched;
            let format = format_of(location, &fetched, (options, &file))?;
            let mut side_versions = Vec::new();
            let (read, versions) = (&mut side_files, &mut side_versions);
            let mut beside = DtdFiles { document: base, fetcher, read, versions };
            let document = parse(text, format, &mut beside, (options, &file), records);
            let mut document = document.map_err(|fault| fault.locate(location, text))?;
            document.warnings.extend(fetched.warning.clone().map(|it| (FilePosition::START, it)));
            if document.linked_files.is_empty() {
                fetcher.note_no_links(location);
            }
            let reading = format!(
                "format={} encoding={}{}",
                format.name(),
                encoding.name(),
                document.reading
            );
            Ok(Document { version: version.clone(), side_versions, reading, ..document })
        });
        Reading { document, side_files }
    }

    /// Reads a file and keeps the outcome for the next [`Self::read`]. `None` if that is an error.
    pub(crate) fn prefetch(&self, location: &Location, is_root: bool) -> Option<Prefetched> {
        let reading = self.read(location, is_root);
        let known = |document: &Document| Prefetched {
            links: document.linked_files.clone(),
            bytes: document.bytes,
        };
        let known = reading.document.as_ref().ok().map(known);
        self.prefetched.lock().insert(location.clone(), reading);
        known
    }

    /// Drops what was read ahead in vain, before it can go stale.
    pub(crate) fn forget_prefetched(&self) {
        *self.prefetched.lock() = HashMap::default();
    }

    /// Shows `visit` the elements of an XML file that is no data, fetched as data is.
    pub(crate) fn read_elements(
        &self,
        location: &Location,
        visit: impl FnMut(&Element<'_>) -> Result<(), String>,
    ) -> Result<(), DataError> {
        let fetched = self.fetcher.fetch(location);
        self.fetcher.forget(location);
        let text = fetched?.text;
        read_elements(&text, &self.options.limits, visit)
            .map_err(|fault| fault.locate(location, &text))
    }
}

fn parse(
    text: &str,
    format: InputFormat,
    beside: &mut DtdFiles<'_>,
    (options, file): (&ReadOptions, &FileOptions),
    records: bool,
) -> Result<Document, Fault> {
    // These two refuse even one zero, with the rest of their syntax.
    if !matches!(format, InputFormat::Xml | InputFormat::Wdb) {
        refuse_zeros(text)?;
    }
    let builder = Builder::new(text, beside.document, &options.limits)
        .recording(records)
        .identifying(file.identity);
    match format {
        InputFormat::Xml => xml::read(text, builder, beside, options, file),
        InputFormat::Wdb => wdb::read(text, builder),
        InputFormat::Json => json::read(text, builder, &options.limits, file),
        InputFormat::Jsonl => json::read_lines(text, builder, &options.limits, file),
        InputFormat::Yaml => yaml::read(text, builder, &options.limits, file),
        InputFormat::Toml => toml::read(text, builder, &options.limits, file),

        InputFormat::Nt => rdf::read(text, builder, RdfSyntax::NTriples, &options.limits),
        InputFormat::Nq => rdf::read(text, builder, RdfSyntax::NQuads, &options.limits),
        InputFormat::Turtle => rdf::read(text, builder, RdfSyntax::Turtle, &options.limits),
        InputFormat::Trig => rdf::read(text, builder, RdfSyntax::Trig, &options.limits),
        InputFormat::RdfXml => {
            parse(text, InputFormat::Xml, beside, (options, file), false)?;
            rdf::read(text, builder, RdfSyntax::Xml, &options.limits)
        }

        InputFormat::Csv | InputFormat::Tsv => {
            table::read(text, builder, expected_delimiter(beside.document, format, file), file)
        }
        InputFormat::Aut | InputFormat::Edges | InputFormat::MatrixMarket => {
            let format = (format, is_guessed(beside.document, file));
            read_listing(text, format, &options.limits, file)?.into_document(builder)
        }
    }
}

/// Reads a text and drops the outcome. Links are not followed, and XML counts as remote, so that
/// no DTD is looked for. Small limits keep it quick.
#[cfg(fuzzing)]
pub(crate) fn read_in_isolation(text: &str, format: InputFormat) {
    let mut options = ReadOptions::default();
    (options.limits.max_entity_expansion, options.limits.max_isolated_states) = (1 << 16, 1000);
    let file = match format {
        InputFormat::Xml => Location::Remote("http://input.invalid/".parse().expect("it is a URL")),
        _ => Location::within("/".as_ref()),
    };
    let fetcher = &Fetcher::new(&options);
    let mut beside =
        DtdFiles { document: &file, fetcher, read: &mut Vec::new(), versions: &mut Vec::new() };
    let outcome = parse(text, format, &mut beside, (&options, &FileOptions::default()), true);
    drop(outcome.map_err(|fault| fault.locate(&file, text).to_string()));
}

/// The fast way to read a listing of edges once, with its warnings. Other formats give `None`.
pub(crate) fn read_graph(
    location: &Location,
    options: &ReadOptions,
) -> Result<Option<(GraphFile, Vec<String>)>, DataError> {
    let file = options.for_root(location);
    let format = file.format.or_else(|| format_by_name(location));
    if file.identity || !format.is_some_and(is_listing) || Folder::at(location).is_some() {
        return Ok(None);
    }
    let fetched = fetch_data(location, &Fetcher::new(options), &file)?;
    // The text may show that a `.txt` file is a table.
    let format = format_of(location, &fetched, (options, &file))?;
    if !is_listing(format) {
        return Ok(None);
    }
    let (text, format) = (fetched.text, (format, is_guessed(location, &file)));
    let locate = |fault: Fault| fault.locate(location, &text);
    refuse_zeros(&text).map_err(locate)?;
    let mut listing = read_listing(&text, format, &options.limits, &file).map_err(locate)?;
    listing.warnings.extend(fetched.warning.map(|warning| Fault::new(0, warning)));
    let warnings = listing.warnings.drain(..).map(|fault| locate(fault).to_string()).collect();
    Ok(Some((listing.into_graph_file(), warnings)))
}

/// One zero may be data, but a run of them is what a torn write leaves.
fn refuse_zeros(text: &str) -> Result<(), Fault> {
    let run = memchr::memmem::find(text.as_bytes(), b"\0\0");
    run.map_or(Ok(()), |offset| {
        Err(Fault::new(offset, "a run of zero bytes; the file is damaged, or is no text"))
    })
}

fn fetch_data(
    location: &Location,
    fetcher: &Fetcher,
    file: &FileOptions,
) -> Result<Fetched, DataError> {
    let fetched = fetcher.fetch_as(location, file.encoding)?;
    // An editor empties a file before it writes it, and that must not read as a mass deletion.
    if fetched.text.trim_start().is_empty() {
        return Err(Fault::new(0, "the file is empty").locate(location, ""));
    }
    Ok(fetched)
}
