//! Reads files ahead of a store, to learn where their links lead.

use super::Options;
use super::fetch::{Fetcher, Origin};
use super::read::read;
use crate::model::Location;

/// Works on any thread while its store is busy. What it downloads, a live store does not download
/// again.
pub(crate) struct Scout {
    pub(super) fetcher: Fetcher,
    pub(super) options: Options,
}

pub(crate) struct Sighting {
    pub(crate) links: Vec<Location>,
    pub(crate) bytes: u64,
}

impl Scout {
    /// `None` if the file cannot be read; the store will say why.
    pub(crate) fn look(&self, file: &Location, is_root: bool) -> Option<Sighting> {
        let document = read(file, is_root, &self.fetcher, &self.options).document;
        if let Ok(Origin::Network(url)) = self.fetcher.origin(file) {
            self.fetcher.remote.put_back(url);
        }
        document
            .ok()
            .map(|document| Sighting { links: document.linked_files, bytes: document.bytes })
    }
}
