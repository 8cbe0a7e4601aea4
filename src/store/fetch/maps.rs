//! `--map PREFIX=DIR`: directories that stand in for sites.

use std::path::{Component, Path, PathBuf};

use percent_encoding::percent_decode_str;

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
        // A prefix sorts before whatever extends it.
        maps.sort_by(|(left, _), (right, _)| right.cmp(left));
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

fn remainder(location: &Location, prefix: &Location) -> Option<PathBuf> {
    match (location, prefix) {
        (Location::Remote(url), Location::Remote(prefix)) => {
            let rest = url.as_str().strip_prefix(prefix.as_str())?.trim_start_matches('/');
            Some(percent_decode_str(rest).decode_utf8_lossy().into_owned().into())
        }
        (Location::Local(path), Location::Local(prefix)) => {
            path.strip_prefix(prefix).ok().map(Path::to_owned)
        }
        _ => None,
    }
}
