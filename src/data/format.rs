//! The formats that data comes in.

use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// XML-WDB or any other XML
    Xml,
    /// Set equations as text
    Wdb,
}

impl Format {
    /// The format that the extension stands for, in either case and behind any `.gz`.
    pub(crate) fn of_path(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
        match name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?.1 {
            "xml" => Some(Self::Xml),
            "wdb" => Some(Self::Wdb),
            _ => None,
        }
    }
}
