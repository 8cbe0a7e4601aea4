//! The one way from a location to its text.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use url::Url;

use super::container::decompressed;
use super::decode::{Hints, decode};
use super::download::Download;
use super::limited::{read_file, read_limited};
use super::maps::Maps;
use super::remote::Remote;
use super::{Fingerprint, Version};
use crate::model::{Location, map_concurrently};
use crate::store::{DataError, ReadOptions, TextEncoding};

/// Reads a query or a library by the same rules as data.
pub(crate) fn read_text(location: &Location, options: &ReadOptions) -> Result<String, DataError> {
    Ok(Fetcher::new(options).fetch(location)?.text)
}

pub(crate) struct Fetched {
    pub(crate) text: String,
    pub(crate) encoding: TextEncoding,
    /// What its server calls it, in lower case and without parameters.
    pub(crate) media_type: Option<String>,
    /// What the file's relative links start from: its location, after any redirects.
    pub(crate) base: Location,
    /// Of every download, and of a file on disk if the options ask for it.
    pub(crate) version: Option<Version>,
    /// What the user should know of the way that it came.
    pub(crate) warning: Option<String>,
}

/// Where the bytes of a location are.
pub(crate) enum Transport<'a> {
    Disk(PathBuf),
    Network(&'a Url),
}

type KeptInput = OnceLock<Result<Vec<u8>, String>>;

#[derive(Clone)]
pub(crate) struct Fetcher {
    maps: Maps,
    remote: Arc<Remote>,
    max_size: u64,
    hints: Hints,
    versions: bool,
    max_connections: usize,
    standard_input: Option<PathBuf>,
    /// All of standard input, where it may be asked for again.
    kept_input: Option<Arc<KeptInput>>,
}

impl Fetcher {
    pub(crate) fn new(options: &ReadOptions) -> Self {
        Self {
            maps: Maps::new(&options.maps),
            remote: Arc::new(Remote::new(options)),
            max_size: options.limits.max_file_size,
            hints: Hints { fallback: options.encoding, ..Hints::default() },
            versions: options.versions,
            standard_input: options.standard_input.clone(),
            kept_input: options.live.then(Arc::default),
            max_connections: options.limits.max_connections.get(),
        }
    }

    pub(super) fn transport<'a>(&self, location: &'a Location) -> Result<Transport<'a>, DataError> {
        Ok(match (self.maps.apply(location)?, location) {
            (Some(path), _) => Transport::Disk(path),
            (None, Location::Local(path)) => Transport::Disk(path.clone()),
            (None, Location::Remote(url)) => Transport::Network(url),
        })
    }

    /// For a file that is no data. It has no place for a warning, so that is an error.
    pub(crate) fn fetch(&self, location: &Location) -> Result<Fetched, DataError> {
        let fetched = self.fetch_as(location, None, false)?;
        let Some(warning) = fetched.warning else { return Ok(fetched) };
        Err(DataError::unreadable(location, format!("{warning}; give that URL if you trust it")))
    }

    /// `forced` overrules the encoding that the file or its server gives.
    pub(crate) fn fetch_as(
        &self,
        location: &Location,
        forced: Option<TextEncoding>,
        awaits_lines: bool,
    ) -> Result<Fetched, DataError> {
        let unreadable = |reason: String| DataError::unreadable(location, reason);
        let mut warning = None;
        let (bytes, base, served, media_type, version) = match self.transport(location)? {
            Transport::Disk(path) => {
                let bytes = self.read_from_disk(&path).map_err(|reason| match location {
                    Location::Local(own) if *own == path => unreadable(reason),
                    _ => unreadable(format!("{}: {reason}", Location::Local(path))),
                })?;
                let version = self.versions.then(|| Version::of(&bytes));
                (bytes, location.clone(), None, None, version)
            }
            Transport::Network(url) => {
                let Download { body, route, charset, media_type, version, .. } =
                    self.remote.get(url).map_err(unreadable)?;
                warning = route.warning();
                (
                    body,
                    Location::Remote(route.end),
                    charset.map(TextEncoding::Standard),
                    media_type,
                    Some(version),
                )
            }
        };
        let bytes = decompressed(bytes, self.max_size).map_err(unreadable)?;
        let (text, encoding) =
            decode(location, bytes, Hints { forced, served, awaits_lines, ..self.hints })?;
        Ok(Fetched { text, encoding, media_type, base, version, warning })
    }

    fn read_from_disk(&self, path: &Path) -> Result<Vec<u8>, String> {
        if self.standard_input.as_deref() != Some(path) {
            return read_file(path, self.max_size).map_err(|error| describe(&error));
        }
        let read =
            || read_limited(io::stdin().lock(), 0, self.max_size).map_err(|it| describe(&it));
        self.kept_input.as_ref().map_or_else(read, |kept| kept.get_or_init(read).clone())
    }

    /// Where `location` is on disk, by itself or through a map.
    pub(crate) fn path(&self, location: &Location) -> Option<PathBuf> {
        match self.transport(location).ok()? {
            Transport::Disk(path) => Some(path),
            Transport::Network(_) => None,
        }
    }

    pub(crate) fn is_remote(&self, location: &Location) -> bool {
        matches!(self.transport(location), Ok(Transport::Network(_)))
    }

    /// Does `work` on as many items at a time as there may be connections.
    pub(crate) fn map<T: Sync, R: Send>(
        &self,
        items: &[T],
        work: impl Fn(&T) -> R + Sync,
    ) -> Vec<R> {
        map_concurrently(items, self.max_connections, work)
    }

    /// Posts JSON over the connections that downloads use.
    pub(crate) fn post(&self, url: &Url, json: String, limit: Duration) -> Result<Vec<u8>, String> {
        self.remote.http.post(url, json, limit)
    }

    /// Notes that a file has no links, so that a move of its redirects is no change to it.
    pub(crate) fn note_no_links(&self, location: &Location) {
        if let Location::Remote(url) = location {
            self.remote.note_no_links(url);
        }
    }

    /// Drops what is remembered of a download.
    pub(crate) fn forget(&self, location: &Location) {
        if let Location::Remote(url) = location {
            self.remote.forget(url);
        }
    }

    /// Whether a remote file differs from the version `held`, or else from what it last gave.
    pub(crate) fn has_changed(&self, location: &Location, held: Option<&Version>) -> bool {
        let Ok(Transport::Network(url)) = self.transport(location) else { return false };
        held.map_or_else(|| self.remote.poll(url), |held| !self.remote.is_current(url, held))
    }

    /// Whether a file is as someone else has seen it. A server that knows HEAD sends no file.
    pub(crate) fn confirms(&self, location: &Location, fingerprint: &Fingerprint) -> bool {
        let Fingerprint { version, .. } = fingerprint;
        let Ok(Transport::Network(url)) = self.transport(location) else {
            return self.is_current(location, version);
        };
        self.remote.http.head(url).is_ok_and(|headers| match headers {
            Some(headers) => fingerprint.matches(&headers),
            None => version.has_validator() && self.is_current(location, version),
        })
    }

    /// Whether reading `location` would give `version`. A server that can confirm the version's
    /// validators is not made to send the file.
    pub(super) fn is_current(&self, location: &Location, version: &Version) -> bool {
        match self.transport(location) {
            Ok(Transport::Disk(path)) => read_file(&path, self.max_size)
                .is_ok_and(|bytes| Version::of(&bytes).sha256 == version.sha256),
            Ok(Transport::Network(url)) => self.remote.is_current(url, version),
            Err(_) => false,
        }
    }
}

fn describe(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "no such file".to_owned(),
        io::ErrorKind::IsADirectory | io::ErrorKind::PermissionDenied => error.kind().to_string(),
        _ => error.to_string(),
    }
}
