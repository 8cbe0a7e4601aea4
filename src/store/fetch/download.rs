//! A file as a server sent it.

use std::io;

use encoding_rs::Encoding;
use flate2::bufread::MultiGzDecoder;
use reqwest::blocking::Response;
use reqwest::header::{self, HeaderMap};
use serde::{Deserialize, Serialize};

use super::Version;
use super::headers::{charset, file_length, items, may_store, media_type, text};
use super::limited::read_limited;
use super::route::Route;
use super::version::{is_same_tag, is_too_recent};

#[derive(Clone)]
pub(super) struct Download {
    pub(super) body: Vec<u8>,
    pub(super) route: Route,
    pub(super) charset: Option<&'static Encoding>,
    /// In lower case, and without parameters.
    pub(super) media_type: Option<String>,
    pub(super) version: Version,
    pub(super) evidence: Evidence,
    /// Whether the server allows a copy on disk.
    pub(super) may_store: bool,
}

/// What downloads of one URL have shown of how far its `ETag` can be trusted.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Evidence {
    /// The version with its validators, if they were too recent to rely on.
    pub(super) too_recent: Option<Version>,
    /// One `ETag` came with one content from two ends of the redirects.
    target_varies: bool,
}

impl Download {
    pub(super) fn read(response: Response, route: Route, max_size: u64) -> io::Result<Self> {
        let headers = response.headers().clone();
        let size = response.content_length().unwrap_or(0);
        let mut body = read_limited(response, size, max_size)?;
        for coding in items(&headers, header::CONTENT_ENCODING).iter().rev() {
            body = decoded(body, coding, max_size)?;
        }
        let bare = Version::of(&body);
        let stated = Version {
            etag: text(&headers, header::ETAG).map(str::to_owned),
            last_modified: text(&headers, header::LAST_MODIFIED).map(str::to_owned),
            ..bare.clone()
        };
        let (version, too_recent) =
            if is_too_recent(&headers) { (bare, Some(stated)) } else { (stated, None) };
        Ok(Self {
            body,
            route,
            charset: charset(&headers),
            media_type: media_type(&headers),
            version,
            evidence: Evidence { too_recent, target_varies: false },
            may_store: may_store(&headers),
        })
    }

    /// Whether this download's validators mean anything at the end of `route`.
    pub(super) fn is_valid_at(&self, route: &Route) -> bool {
        self.route.ends_like(route) || self.evidence.target_varies && self.version.etag.is_some()
    }

    /// Learns from a comparison with the download before.
    pub(super) fn after(mut self, previous: &Self) -> Self {
        let (now, then) = (self.stated().clone(), previous.stated());
        let is_same = now.etag.is_some() && (&now.etag, &now.sha256) == (&then.etag, &then.sha256);
        self.evidence.target_varies =
            !self.route.ends_like(&previous.route) && (is_same || previous.evidence.target_varies);
        // A script dates each reply anew, and then its tag is not made from the date.
        let dates = now.last_modified.as_ref().zip(then.last_modified.as_ref());
        if is_same && dates.is_some_and(|(now, then)| now != then) {
            self.version.etag = now.etag;
        }
        self
    }

    /// Whether `headers` show this to be the whole file, and not one from the second of its saving.
    /// The first release cached such files too, but left out their date.
    pub(super) fn is_described_by(&self, headers: &HeaderMap) -> bool {
        let tags = text(headers, header::ETAG).zip(self.version.etag.as_deref());
        file_length(headers) == Some(self.body.len() as u64)
            && text(headers, header::LAST_MODIFIED) == self.version.last_modified.as_deref()
            && tags.is_none_or(|(now, then)| is_same_tag(now, then))
    }

    fn stated(&self) -> &Version {
        self.evidence.too_recent.as_ref().unwrap_or(&self.version)
    }
}

fn decoded(body: Vec<u8>, coding: &str, max_size: u64) -> io::Result<Vec<u8>> {
    match coding {
        "gzip" | "x-gzip" if !body.is_empty() => {
            read_limited(MultiGzDecoder::new(&body[..]), 0, max_size).map_err(|error| {
                match error.kind() {
                    io::ErrorKind::FileTooLarge => error,
                    _ => io::Error::other(format!("the server's gzip is damaged: {error}")),
                }
            })
        }
        "br" | "zstd" | "deflate" | "compress" => Err(io::Error::new(
            io::ErrorKind::Unsupported,
            format!("the server used the encoding `{coding}` unasked"),
        )),
        // Servers also put `identity`, `none` or a charset here.
        _ => Ok(body),
    }
}
