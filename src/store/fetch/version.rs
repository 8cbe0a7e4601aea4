//! What tells one state of a file from another.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use reqwest::header::{self, HeaderMap, HeaderName};
use serde::{Deserialize, Serialize};

use super::headers::{date, file_length, text};

/// A file as it was read: its bytes by their hash, and the validators that its server gave them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Version {
    /// In hexadecimal, of the file as it is stored: a `.gz` file is not decompressed first.
    pub(crate) sha256: String,
    pub(crate) etag: Option<String>,
    pub(crate) last_modified: Option<String>,
}

impl Version {
    pub(crate) fn of(bytes: &[u8]) -> Self {
        Self { sha256: sha256(bytes), etag: None, last_modified: None }
    }

    /// Whether a server can confirm this version without sending it.
    pub(crate) fn has_validator(&self) -> bool {
        self.etag.is_some() || self.last_modified.is_some()
    }

    /// The header that asks a server to send the file only if it is not this version.
    pub(super) fn condition(&self) -> Option<(HeaderName, String)> {
        let Some(tag) = &self.etag else {
            return Some((header::IF_MODIFIED_SINCE, self.last_modified.clone()?));
        };
        // Apache adds to the tag of what it compresses, and then does not know that tag.
        let plain = tag.strip_suffix("-gzip\"").map(|plain| format!("{tag}, {plain}\""));
        Some((header::IF_NONE_MATCH, plain.unwrap_or_else(|| tag.clone())))
    }
}

/// Whether two tags are the same but for the marks that nginx and Apache add when they compress.
pub(super) fn is_same_tag(one: &str, other: &str) -> bool {
    bare_tag(one) == bare_tag(other)
}

fn bare_tag(tag: &str) -> &str {
    tag.trim_start_matches("W/").trim_matches('"').trim_end_matches("-gzip")
}

/// Whether the file could change again and keep its validators. Dates count whole seconds, and
/// many tags are made from them: nginx's is the seconds and the length, in hexadecimal.
pub(super) fn is_too_recent(headers: &HeaderMap) -> bool {
    const SECOND: Duration = Duration::from_secs(1);
    let now = date(headers, header::DATE).unwrap_or_else(SystemTime::now);
    let in_tag = || {
        let (seconds, _) = bare_tag(text(headers, header::ETAG)?).split_once('-')?;
        let saved = UNIX_EPOCH + SECOND * u32::from_str_radix(seconds, 16).ok()?;
        (saved <= now + SECOND).then_some(saved)
    };
    date(headers, header::LAST_MODIFIED).or_else(in_tag).is_some_and(|saved| now < saved + SECOND)
}

pub(super) fn sha256(bytes: &[u8]) -> String {
    let digest = ring::digest::digest(&ring::digest::SHA256, bytes);
    digest.as_ref().iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The state of a file that someone else has read.
#[derive(Clone, Debug)]
pub(crate) struct Fingerprint {
    pub(crate) version: Version,
    pub(crate) bytes: Option<u64>,
}

impl Fingerprint {
    pub(super) fn matches(&self, headers: &HeaderMap) -> bool {
        let Version { sha256, etag, last_modified } = &self.version;
        match (text(headers, header::ETAG), etag) {
            (Some(now), _) if is_same_tag(now, sha256) => true,
            (Some(now), Some(then)) => is_same_tag(now, then),
            _ => {
                last_modified.is_some()
                    && text(headers, header::LAST_MODIFIED) == last_modified.as_deref()
                    && file_length(headers).zip(self.bytes).is_none_or(|(now, then)| now == then)
            }
        }
    }
}
