//! Where a file is, and how a set in it is named.

use std::fmt;
use std::path::{Path, PathBuf};

use url::Url;

/// A file of a WDB, in normal form: two spellings of one place compare equal.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Location {
    /// An absolute path.
    Local(PathBuf),
    /// An http or https URL without a fragment.
    Remote(Url),
}

/// `file#name`, or the file's document set when there is no simple name.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SetName {
    pub(crate) file: Location,
    pub(crate) simple: Option<String>,
}

/// Why a text is not a set name.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct NameError(String);

impl Location {
    /// A stand-in file in `directory`: the base of names that no file holds.
    pub(crate) fn within(directory: &Path) -> Self {
        Self::Local(directory.join("-"))
    }
}

impl SetName {
    /// Reads a name as it is written in the file at `base`.
    pub(crate) fn parse(text: &str, base: &Location) -> Result<Self, NameError> {
        let invalid = || NameError(format!("`{text}` is not a set name"));
        let base = match base {
            Location::Local(path) => Url::from_file_path(path).map_err(|()| invalid())?,
            Location::Remote(url) => url.clone(),
        };
        let mut url = base.join(text).map_err(|_| invalid())?;
        let simple = url.fragment().map(|name| {
            percent_encoding::percent_decode_str(name).decode_utf8_lossy().into_owned()
        });
        url.set_fragment(None);
        let file = match url.scheme() {
            "http" | "https" => Location::Remote(url),
            "file" => Location::Local(url.to_file_path().map_err(|()| invalid())?),
            _ => return Err(invalid()),
        };
        Ok(Self { file, simple })
    }
}

impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Local(path) => path.display().fmt(out),
            Self::Remote(url) => url.fmt(out),
        }
    }
}

impl fmt::Display for SetName {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.file.fmt(out)?;
        self.simple.iter().try_for_each(|simple| write!(out, "#{simple}"))
    }
}
