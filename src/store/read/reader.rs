//! From a location to its document, by the reader that its format needs.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use foldhash::HashMap;
use parking_lot::Mutex;

use super::Element;
use super::builder::{Input, hash_of};
use super::detect::{format_by_name, format_of, is_guessed};
use super::folder::Folder;
use super::graph::{is_listing, read_listing};
use super::parse::{Parser, refuse_zeros};
use super::xml::{DtdFiles, read_elements};
use crate::model::{Location, release_free_pages};
use crate::store::chunk::FileIndex;
use crate::store::document::{Content, Revision};
use crate::store::error::{Fault, FilePosition};
use crate::store::fetch::{Fetched, Fetcher};
use crate::store::projection::Projection;
use crate::store::{DataError, FileOptions, GraphFile, InputFormat, ReadOptions};

const LONG_TEXT_BYTES: u64 = 16 << 20;

/// A file to read.
pub(crate) struct Request {
    pub(in crate::store) location: Location,
    /// Whether the user named the file, rather than a link.
    pub(in crate::store) is_root: bool,
    /// What is wanted of it, unless that is all.
    pub(in crate::store) projection: Option<Arc<Projection>>,
    /// That of the version which is held, if it was read by the same projection.
    pub(in crate::store) former: Option<Arc<FileIndex>>,
}

impl Request {
    pub(crate) fn whole(location: Location, is_root: bool) -> Self {
        Self { location, is_root, projection: None, former: None }
    }
}

/// The outcome of reading one file.
pub(crate) struct Reading {
    pub(crate) revision: Result<Revision, DataError>,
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

    pub(crate) fn read(&self, request: &Request) -> Reading {
        let (location, records) = (&request.location, self.records.load(Ordering::Relaxed));
        let suffices = |it: &Reading| {
            let mut chunks =
                it.revision.iter().flat_map(Revision::documents).flat_map(|it| &it.chunks);
            !records || chunks.all(|it| it.records.is_some())
        };
        if let Some(reading) = self.prefetched.lock().remove(location).filter(suffices) {
            return reading;
        }
        let mut side_files = Vec::new();
        let revision = match Folder::at(location) {
            Some(folder) => folder.read(&self.options, records, &mut side_files),
            None => self.read_file(request, records, &mut side_files),
        };
        Reading { revision, side_files }
    }

    fn read_file(
        &self,
        request: &Request,
        has_occurrences: bool,
        side_files: &mut Vec<Location>,
    ) -> Result<Revision, DataError> {
        let (Self { fetcher, options, .. }, location) = (self, &request.location);
        let file =
            &if request.is_root { options.for_root(location) } else { options.for_file(location) };
        let has_lines =
            file.format.or_else(|| format_by_name(location)).is_some_and(InputFormat::has_lines);
        let fetched = fetch_data(location, fetcher, file, options.awaits_lines && has_lines)?;
        let (format, mut side_versions) =
            (format_of(location, &fetched, (options, file))?, Vec::new());
        let Fetched { text, encoding, base, version, warning, .. } = fetched;
        let beside = &mut DtdFiles {
            document: &base,
            fetcher,
            read: side_files,
            versions: &mut side_versions,
        };
        let is_on_disk = !options.is_standard_input(location)
            && fetcher.path(location).is_some_and(|it| it.is_file());
        let input = Input {
            setup: hash_of((format.name(), file.format.is_some(), &base, &warning)),
            projection: request.projection.as_deref().filter(|_| is_on_disk),
            has_occurrences,
            ..Input::new(&text, &base, &options.limits)
        };
        let content =
            Parser { format, beside, options, file }.content(input, request.former.as_deref());
        let mut revision = Revision::of(content.map_err(|fault| fault.locate(location, &text))?);
        if let Content::Whole(document) = &mut revision.content {
            document.warnings.extend(warning.map(|it| (FilePosition::START, it)));
            revision.reading = format!(
                "format={} encoding={}{}",
                format.name(),
                encoding.name(),
                document.reading
            );

            if document.linked_files.is_empty() {
                fetcher.note_no_links(location);
            }
        }
        let projection =
            request.projection.clone().filter(|_| revision.documents().any(|it| it.is_projected));
        let bytes = text.len() as u64;
        drop(text);
        // Far less than the text is kept, so a run would hardly use its pages again.
        if projection.is_some() && !options.live && bytes > LONG_TEXT_BYTES {
            release_free_pages();
        }
        Ok(Revision { projection, is_on_disk, bytes, version, side_versions, ..revision })
    }

    /// Reads a file and keeps the outcome for the next [`Self::read`]. `None` if that is an error.
    pub(crate) fn prefetch(&self, location: &Location, is_root: bool) -> Option<Prefetched> {
        let reading = self.read(&Request::whole(location.clone(), is_root));
        let known = |revision: &Revision| Prefetched {
            links: revision.documents().flat_map(|it| &it.linked_files).cloned().collect(),
            bytes: revision.bytes,
        };
        let known = reading.revision.as_ref().ok().map(known);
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
    let fetched = fetch_data(location, &Fetcher::new(options), &file, false)?;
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

fn fetch_data(
    location: &Location,
    fetcher: &Fetcher,
    file: &FileOptions,
    awaits_lines: bool,
) -> Result<Fetched, DataError> {
    let fetched = fetcher.fetch_as(location, file.encoding, awaits_lines)?;
    // An editor empties a file before it writes it, and that must not read as a mass deletion.
    if fetched.text.trim_start().is_empty() {
        return Err(Fault::new(0, "the file is empty").locate(location, ""));
    }
    Ok(fetched)
}
