//! `--map PREFIX=DIR`: directories that stand in for sites.

use std::cmp::Reverse;
use std::path::{Component, Path, PathBuf};

use percent_encoding::percent_decode_str;
use url::{Position, Url};

use crate::model::Location;
use crate::store::DataError;

/// Prefixes in the normal form of locations, the longest first.
#[derive(Clone)]
pub(super) struct Maps(Vec<(Location, PathBuf)>);

impl Maps {
    pub(super) fn new(maps: &[(String, PathBuf)]) -> Self {
        let cwd = std::env::current_dir().unwrap_or_default();
        let normal = |(prefix, directory): &(String, PathBuf)| {
            Some((Location::parse(prefix, &Location::within(&cwd)).ok()?, cwd.join(directory)))
        };
        let mut maps: Vec<_> = maps.iter().filter_map(normal).collect();
        maps.sort_by_cached_key(|(prefix, _)| {
            Reverse(match prefix {
                Location::Remote(url) => decoded(url).len(),
                Location::Local(path) => path.as_os_str().len(),
            })
        });
        Self(maps)
    }

    /// The file that stands in for `location`, which is always beneath the mapped directory.
    pub(super) fn apply(&self, location: &Location) -> Result<Option<PathBuf>, DataError> {
        let found = (self.0.iter())
            .find_map(|(prefix, directory)| Some((directory, remainder(location, prefix)?)));
        let Some((directory, rest)) = found else { return Ok(None) };
        // An escaped slash hides `..` from the URL parser.
        if !rest.components().all(|part| matches!(part, Component::Normal(_))) {
            return Err(DataError::unreadable(location, "it leads out of its --map directory"));
        }
        Ok(Some(directory.components().chain(rest.components()).collect()))
    }
}

/// A directory has no users, and one file for all spellings of a name.
fn decoded(url: &Url) -> String {
    let address = percent_decode_str(&url[Position::BeforeHost..]).decode_utf8_lossy();
    format!("{}://{address}", url.scheme())
}

fn remainder(location: &Location, prefix: &Location) -> Option<PathBuf> {
    match (location, prefix) {
        (Location::Remote(url), Location::Remote(prefix)) => {
            Some(decoded(url).strip_prefix(&decoded(prefix))?.trim_start_matches('/').into())
        }
        (Location::Local(path), Location::Local(prefix)) => {
            path.strip_prefix(prefix).ok().map(Path::to_owned)
        }
        _ => None,
    }
}
