//! Where approximations are kept, so that those who read the data find them.

use crate::model::Location;
use crate::store::Store;

pub(super) const SUFFIX: &str = ".approximation.xml";
/// The name of a site that has no folder around it.
const ROOT_SITE: &str = "site";

/// `NAME.approximation.xml` for `NAME.xml`.
pub(crate) fn beside_file(file: &Location) -> Option<Location> {
    with_suffix(file, SUFFIX)
}

pub(super) fn with_suffix(file: &Location, suffix: &str) -> Option<Location> {
    let renamed = |name: &str| {
        let name = name.strip_suffix(".gz").unwrap_or(name);
        format!("{}{suffix}", name.rsplit_once('.').map_or(name, |(stem, _)| stem))
    };
    Some(match file {
        Location::Local(path) => {
            Location::Local(path.with_file_name(renamed(path.file_name()?.to_str()?)))
        }
        Location::Remote(url) => {
            let name = renamed(url.path_segments()?.next_back()?);
            Location::Remote(url.join(&format!("./{name}")).ok()?)
        }
    })
}

/// `NAME.approximation.xml` for the folder `NAME` that holds `file`. Nothing lies beside the root
/// of a server or of a map, so theirs is inside.
pub(crate) fn beside_folder(file: &Location, store: &Store) -> Option<Location> {
    let beside = match file {
        Location::Local(path) => path.parent().and_then(|folder| {
            let name = format!("{}{SUFFIX}", folder.file_name()?.to_str()?);
            Some(Location::Local(folder.with_file_name(name)))
        }),
        Location::Remote(url) => (url.path_segments()?.nth_back(1))
            .and_then(|folder| url.join(&format!("../{folder}{SUFFIX}")).ok())
            .map(Location::Remote),
    };
    let is_alike = |beside: &Location| {
        store.fetcher().path(beside).is_some() == store.fetcher().path(file).is_some()
    };
    beside
        .filter(is_alike)
        .or_else(|| Location::parse(&format!("./{ROOT_SITE}{SUFFIX}"), file).ok())
}

/// Whether `file` lies in the folder of `approximation`, or beneath it.
pub(super) fn is_within_reach(file: &Location, approximation: &Location) -> bool {
    match (file, approximation) {
        (Location::Local(file), Location::Local(own)) => {
            own.parent().is_some_and(|folder| file.starts_with(folder))
        }
        (Location::Remote(file), Location::Remote(own)) => {
            own.join(".").is_ok_and(|folder| file.as_str().starts_with(folder.as_str()))
        }
        _ => false,
    }
}
