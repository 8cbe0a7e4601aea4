//! The one way from a location to its text.

use std::fs::File;
use std::io::{self};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use flate2::read::MultiGzDecoder;
use url::Url;

use super::decode::{Hints, decode};
use super::limited::read_limited;
use super::maps::Maps;
use super::remote::Remote;
use super::{Fingerprint, Version};
use crate::model::{Location, map_concurrently};
use crate::store::{DataError, ReadOptions};

const GZIP_MAGIC: [u8; 2] = [0x1F, 0x8B];

/// Reads a query or a library by the same rules as data.
pub(crate) fn read_text(location: &Location, options: &ReadOptions) -> Result<String, DataError> {
    Ok(Fetcher::new(options).fetch(location)?.text)
}

pub(crate) struct Fetched {
    pub(crate) text: String,
    /// What the file's relative links start from: its location, after any redirects.
    pub(crate) base: Location,
    /// Of every download, and of a file on disk if the options ask for it.
    pub(crate) version: Option<Version>,
}

/// Where the bytes of a location are.
pub(crate) enum Transport<'a> {
    Disk(PathBuf),
    Network(&'a Url),
}

#[derive(Clone)]
pub(crate) struct Fetcher {
    maps: Maps,
    remote: Arc<Remote>,
    max_size: u64,
    hints: Hints,
    versions: bool,
    max_connections: usize,
    standard_input: Option<PathBuf>,
}

impl Fetcher {
    pub(crate) fn new(options: &ReadOptions) -> Self {
        Self {
            maps: Maps::new(&options.maps),
            remote: Arc::new(Remote::new(options)),
            max_size: options.limits.max_file_size,
            hints: Hints { served: None, fallback: options.encoding },
            versions: options.versions,
            standard_input: options.standard_input.clone(),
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

    pub(crate) fn fetch(&self, location: &Location) -> Result<Fetched, DataError> {
        let unreadable = |reason: String| DataError::unreadable(location, reason);
        let (mut bytes, base, served, version) = match self.transport(location)? {
            Transport::Disk(path) => {
                let bytes = match self.standard_input.as_ref() == Some(&path) {
                    true => read_limited(io::stdin().lock(), 0, self.max_size),
                    false => read_file(&path, self.max_size),
                };
                let bytes = bytes.map_err(|error| match location {
                    Location::Local(own) if *own == path => unreadable(describe(&error)),
                    _ => unreadable(format!("{}: {}", Location::Local(path), describe(&error))),
                })?;
                let version = self.versions.then(|| Version::of(&bytes));
                (bytes, location.clone(), None, version)
            }
            Transport::Network(url) => {
                let download = self.remote.get(url).map_err(unreadable)?;
                (
                    download.body,
                    Location::Remote(download.url),
                    download.charset,
                    Some(download.version),
                )
            }
        };
        if bytes.starts_with(&GZIP_MAGIC) {
            bytes = read_limited(MultiGzDecoder::new(&bytes[..]), 0, self.max_size)
                .map_err(|error| unreadable(format!("while decompressing: {error}")))?;
        }
        Ok(Fetched {
            text: decode(location, bytes, Hints { served, ..self.hints })?,
            base,
            version,
        })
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

fn read_file(path: &Path, max_size: u64) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    read_limited(file, size, max_size)
}

fn describe(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "no such file".to_owned(),
        io::ErrorKind::IsADirectory | io::ErrorKind::PermissionDenied => error.kind().to_string(),
        _ => error.to_string(),
    }
}
