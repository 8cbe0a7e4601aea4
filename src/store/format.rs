//! The formats that data comes in.

use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum InputFormat {
    Xml,
    Wdb,
    Json,
    Jsonl,
    Csv,
    Tsv,
    Aut,
    Nt,
    Edges,
}

impl InputFormat {
    /// The format that the extension stands for, in either case and behind any `.gz`.
    pub(crate) fn of_path(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
        match name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?.1 {
            "xml" => Some(Self::Xml),
            "wdb" => Some(Self::Wdb),
            "json" => Some(Self::Json),
            "jsonl" | "ndjson" => Some(Self::Jsonl),
            "csv" => Some(Self::Csv),
            "tsv" => Some(Self::Tsv),
            "aut" => Some(Self::Aut),
            "nt" => Some(Self::Nt),
            "edges" | "txt" => Some(Self::Edges),
            _ => None,
        }
    }
}
