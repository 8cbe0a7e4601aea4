//! Gets the text behind a location: from disk, through `--map`, or over HTTP.

mod cache;
mod http;
mod maps;
mod remote;
mod version;

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flate2::read::MultiGzDecoder;
use url::Url;

use self::maps::Maps;
use self::remote::Remote;
pub(crate) use self::version::Version;
use super::decode::{Hints, decode};
use super::{DataError, Options};
use crate::model::Location;

const GZIP_MAGIC: [u8; 2] = [0x1F, 0x8B];

/// Reads a query or a library by the same rules as data.
pub(crate) fn read_text(location: &Location, options: &Options) -> Result<String, DataError> {
    Ok(Fetcher::new(options).fetch(location)?.text)
}

pub(super) struct Fetched {
    pub(super) text: String,
    /// What the file's relative links start from: its location, after any redirects.
    pub(super) base: Location,
    /// Of every download, and of a file on disk if the options ask for it.
    pub(super) version: Option<Version>,
}

/// Where the bytes of a location are.
pub(super) enum Origin<'a> {
    Disk(PathBuf),
    Network(&'a Url),
}

#[derive(Clone)]
pub(super) struct Fetcher {
    maps: Maps,
    pub(super) remote: Arc<Remote>,
    max_size: u64,
    hints: Hints,
    versions: bool,
}

impl Fetcher {
    pub(super) fn new(options: &Options) -> Self {
        Self {
            maps: Maps::new(&options.maps),
            remote: Arc::new(Remote::new(options)),
            max_size: options.limits.max_file_size,
            hints: Hints { served: None, fallback: options.encoding },
            versions: options.versions,
        }
    }

    pub(super) fn origin<'a>(&self, location: &'a Location) -> Result<Origin<'a>, DataError> {
        Ok(match (self.maps.apply(location)?, location) {
            (Some(path), _) => Origin::Disk(path),
            (None, Location::Local(path)) => Origin::Disk(path.clone()),
            (None, Location::Remote(url)) => Origin::Network(url),
        })
    }

    pub(super) fn fetch(&self, location: &Location) -> Result<Fetched, DataError> {
        let unreadable = |reason: String| DataError::unreadable(location, reason);
        let (mut bytes, base, served, version) = match self.origin(location)? {
            Origin::Disk(path) => {
                let bytes = read_file(&path, self.max_size).map_err(|error| match location {
                    Location::Local(own) if *own == path => unreadable(describe(&error)),
                    _ => unreadable(format!("{}: {}", Location::Local(path), describe(&error))),
                })?;
                let version = self.versions.then(|| Version::of(&bytes));
                (bytes, location.clone(), None, version)
            }
            Origin::Network(url) => {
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

    /// Whether reading `location` would give `version`. A server that can confirm the version's
    /// validators is not made to send the file.
    pub(super) fn is_current(&self, location: &Location, version: &Version) -> bool {
        match self.origin(location) {
            Ok(Origin::Disk(path)) => read_file(&path, self.max_size)
                .is_ok_and(|bytes| Version::of(&bytes).sha256 == version.sha256),
            Ok(Origin::Network(url)) => self.remote.is_current(url, version),
            Err(_) => false,
        }
    }
}

fn read_file(path: &Path, max_size: u64) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    read_limited(file, size, max_size)
}

/// Reads to the end of `source`, which claims to hold `size` bytes.
fn read_limited(source: impl Read, size: u64, max_size: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if size <= max_size {
        bytes.try_reserve_exact(size as usize)?;
        source.take(max_size.saturating_add(1)).read_to_end(&mut bytes)?;
    }
    if size.max(bytes.len() as u64) > max_size {
        let message = format!("it is larger than {max_size} bytes; raise --max-file-size");
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
    }
    Ok(bytes)
}

fn describe(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "no such file".to_owned(),
        io::ErrorKind::IsADirectory | io::ErrorKind::PermissionDenied => error.kind().to_string(),
        _ => error.to_string(),
    }
}
