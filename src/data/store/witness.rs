//! Files that are not read, though something that is known about the data rests on them.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use reqwest::header::{self, HeaderMap};
use url::Url;

use super::Store;
use crate::data::fetch::Origin;
use crate::data::read::read_elements;
use crate::data::{DataError, Element, Options, Version};
use crate::model::{Labels, Location};

/// The state of a file that someone else has read.
#[derive(Clone, Debug)]
pub(crate) struct Stamp {
    pub(crate) version: Version,
    pub(crate) bytes: Option<u64>,
}

impl Stamp {
    fn is_borne_out_by(&self, headers: &HeaderMap) -> bool {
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

impl Store {
    /// Whether every file is as its stamp says. If so, they are watched like those that are held.
    pub(crate) fn rely_on(&mut self, stamps: &[(Location, Stamp)]) -> bool {
        let holds = AtomicBool::new(stamps.len() <= self.options.limits.max_files);
        let (held, unread): (Vec<_>, Vec<_>) =
            stamps.iter().partition(|(location, _)| self.version(location).is_some());
        for stamps in [held, unread] {
            self.in_parallel(&stamps, |(location, stamp)| {
                if holds.load(Ordering::Relaxed) && !self.confirms(location, stamp) {
                    holds.store(false, Ordering::Relaxed);
                }
            });
        }
        let holds = holds.into_inner();
        if holds {
            // The first stamp of a file stays, so that a change since then is still found.
            for (location, stamp) in stamps {
                self.witnesses.entry(location.clone()).or_insert_with(|| stamp.clone());
            }
        }
        holds
    }

    pub(crate) fn relies_on(&self, location: &Location) -> bool {
        self.witnesses.contains_key(location)
    }

    /// Whether a file that is relied on has since been read, and found to be another.
    pub(crate) fn belies_a_witness(&self) -> bool {
        self.witnesses.iter().any(|(location, stamp)| {
            self.version(location).is_some_and(|held| held.sha256 != stamp.version.sha256)
        })
    }

    pub(crate) fn witness_count(&self) -> usize {
        self.witnesses.len()
    }

    pub(crate) fn rely_on_nothing(&mut self) {
        self.witnesses.clear();
    }

    /// A held file counts as it is held. A remote one is not downloaded if its server knows HEAD.
    pub(super) fn confirms(&self, location: &Location, stamp: &Stamp) -> bool {
        match (self.version(location), self.fetcher.origin(location)) {
            (Some(held), _) => held.sha256 == stamp.version.sha256,
            (None, Ok(Origin::Network(url))) => match self.fetcher.remote.http.head(url) {
                Ok(Some(headers)) => stamp.is_borne_out_by(&headers),
                Ok(None) => {
                    stamp.version.has_validator() && self.is_current(location, &stamp.version)
                }
                Err(_) => false,
            },
            (None, _) => self.is_current(location, &stamp.version),
        }
    }

    /// Does `work` on as many items at a time as there may be connections.
    pub(crate) fn in_parallel<T: Sync, R: Send>(
        &self,
        items: &[T],
        work: impl Fn(&T) -> R + Sync,
    ) -> Vec<R> {
        let share = items.len().div_ceil(self.options.limits.max_connections.get()).max(1);
        let work = &work;
        thread::scope(|scope| {
            let start = |items| scope.spawn(move || Vec::from_iter(<[T]>::iter(items).map(work)));
            let threads: Vec<_> = items.chunks(share).map(start).collect();
            let join = |thread: thread::ScopedJoinHandle<'_, _>| {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            };
            threads.into_iter().flat_map(join).collect()
        })
    }

    pub(crate) fn labels(&self) -> &Labels {
        &self.labels
    }

    pub(crate) fn options(&self) -> &Options {
        &self.options
    }

    /// Where `location` is on disk, by itself or through a map.
    pub(crate) fn path(&self, location: &Location) -> Option<PathBuf> {
        match self.fetcher.origin(location).ok()? {
            Origin::Disk(path) => Some(path),
            Origin::Network(_) => None,
        }
    }

    /// Shows `visit` the elements of an XML file that is no data, fetched as data is.
    pub(crate) fn read_elements(
        &self,
        location: &Location,
        visit: impl FnMut(&Element<'_>) -> Result<(), String>,
    ) -> Result<(), DataError> {
        let fetched = self.fetcher.fetch(location);
        if let Location::Remote(url) = location
            && self.catalog.find(location).is_none()
        {
            self.fetcher.remote.forget(url);
        }
        let text = fetched?.text;
        read_elements(&text, &self.options.limits, visit)
            .map_err(|fault| fault.locate(location, &text))
    }

    /// Posts JSON over the connections that downloads use.
    pub(crate) fn post(&self, url: &Url, json: String, limit: Duration) -> Result<Vec<u8>, String> {
        self.fetcher.remote.http.post(url, json, limit)
    }

    pub(crate) fn warn(&mut self, message: String) {
        self.warnings.push(message);
    }
}
