//! What tells one state of a file from another.

use reqwest::header::{self, HeaderMap};
use serde::{Deserialize, Serialize};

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
        let text = |name| headers.get(name).and_then(|value| value.to_str().ok());
        let Version { sha256, etag, last_modified } = &self.version;
        let length =
            text(header::CONTENT_LENGTH).filter(|_| text(header::CONTENT_ENCODING).is_none());
        let length = length.and_then(|length| length.parse::<u64>().ok());
        match (text(header::ETAG), etag) {
            (Some(now), _) if now.trim_start_matches("W/").trim_matches('"') == sha256 => true,
            (Some(now), Some(then)) => now == then,
            _ => {
                last_modified.is_some()
                    && text(header::LAST_MODIFIED) == last_modified.as_deref()
                    && length.zip(self.bytes).is_none_or(|(now, then)| now == then)
            }
        }
    }
}
