//! Downloads kept on disk between runs.
//!
//! An entry is used only once its server has confirmed it. One that cannot be read or written is
//! a miss and never an error, so processes can share the folder and anyone can empty it.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use encoding_rs::Encoding;
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};
use url::Url;

use super::Version;
use super::download::{Download, Evidence};
use super::limited::read_limited;
use super::route::Route;
use super::version::sha256;
use crate::store::Limits;

/// The folder of entries in this format. One that an earlier release would misread gets another.
const FORMAT: &str = "downloads-v1";
/// Counts the additions to the format. Entries of the first release have none.
const REVISION: u32 = 1;
const DRAFT_PREFIX: &str = "draft-";
const LONGEST_HEADING: u64 = 1 << 20;

/// An entry's first line. The body follows it.
#[derive(Serialize, Deserialize)]
struct Heading {
    #[serde(default)]
    revision: u32,
    url: String,
    charset: Option<String>,
    #[serde(default)]
    media_type: Option<String>,
    version: Version,
    #[serde(default)]
    evidence: Evidence,
}

pub(super) enum Entry {
    Current(Download),
    /// Of the first release: it has no media type, and may be short or stale under a valid tag.
    Unverified(Download),
}

pub(super) struct Cache {
    folder: PathBuf,
    limits: Limits,
    /// The bytes that may be added before the folder has to be measured again.
    room: Mutex<u64>,
}

impl Cache {
    pub(super) fn new(directory: &Path, limits: Limits) -> Self {
        Self { folder: directory.join(FORMAT), limits, room: Mutex::new(0) }
    }

    pub(super) fn get(&self, url: &Url) -> Option<Entry> {
        let mut entry = BufReader::new(File::open(self.path(url)).ok()?);
        let mut line = String::new();
        entry.by_ref().take(LONGEST_HEADING).read_line(&mut line).ok()?;
        let Heading { revision, url, charset, media_type, version, evidence } =
            serde_json::from_str(&line).ok()?;
        let body = read_limited(&mut entry, 0, self.limits.max_file_size).ok()?;
        // Entries are evicted in the order of their last use.
        _ = entry.get_ref().set_modified(SystemTime::now());
        let charset = charset.and_then(|name| Encoding::for_label(name.as_bytes()));
        let route = Route::to(url.parse().ok()?);
        let is_whole = sha256(&body) == version.sha256;
        let download =
            Download { body, route, charset, media_type, version, evidence, may_store: true };
        match revision {
            0 if is_whole => Some(Entry::Unverified(download)),
            REVISION if is_whole => Some(Entry::Current(download)),
            _ => None,
        }
    }

    pub(super) fn put(&self, url: &Url, download: &Download) {
        let has_tag = download.evidence.too_recent.as_ref().is_some_and(|it| it.etag.is_some());
        let is_wanted = download.may_store && (download.version.has_validator() || has_tag);
        if !is_wanted || self.write(url, download).is_err() {
            _ = fs::remove_file(self.path(url));
        }
    }

    fn write(&self, url: &Url, download: &Download) -> io::Result<()> {
        let mut line = serde_json::to_vec(&Heading {
            revision: REVISION,
            url: download.route.end.to_string(),
            charset: download.charset.map(|charset| charset.name().to_owned()),
            media_type: download.media_type.clone(),
            version: download.version.clone(),
            evidence: download.evidence.clone(),
        })?;
        line.push(b'\n');
        fs::create_dir_all(&self.folder)?;
        self.make_room((line.len() + download.body.len()) as u64)?;
        let mut draft = tempfile::Builder::new().prefix(DRAFT_PREFIX).tempfile_in(&self.folder)?;
        draft.write_all(&line)?;
        draft.write_all(&download.body)?;
        draft.persist(self.path(url))?;
        Ok(())
    }

    fn make_room(&self, size: u64) -> io::Result<()> {
        let capacity = self.limits.max_cache_size;
        let left = capacity.checked_sub(size).ok_or(io::ErrorKind::FileTooLarge)?;
        let mut room = self.room.lock();
        if *room < size {
            // Some slack, so that a full cache is not measured at every download.
            *room = capacity - self.shrink_to(left - left / 8)?;
        }
        *room = room.saturating_sub(size);
        Ok(())
    }

    /// Removes the entries that were used longest ago, and gives the size of the rest.
    fn shrink_to(&self, size: u64) -> io::Result<u64> {
        let describe = |entry: fs::DirEntry| {
            let metadata = entry.metadata().ok()?;
            is_ours(entry.file_name().to_str()?).then_some(())?;
            Some((metadata.modified().ok()?, metadata.len(), entry.path()))
        };
        let mut entries: Vec<_> =
            fs::read_dir(&self.folder)?.flatten().filter_map(describe).collect();
        entries.sort();
        let mut total: u64 = entries.iter().map(|(_, length, _)| length).sum();
        for (_, length, path) in entries {
            if total > size {
                _ = fs::remove_file(path);
                total -= length;
            }
        }
        Ok(total)
    }

    fn path(&self, url: &Url) -> PathBuf {
        self.folder.join(sha256(url.as_str().as_bytes()))
    }
}

fn is_ours(name: &str) -> bool {
    name.starts_with(DRAFT_PREFIX)
        || name.len() == 64 && name.bytes().all(|byte| byte.is_ascii_hexdigit())
}
