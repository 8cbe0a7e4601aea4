//! The formats that data comes in.

use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum InputFormat {
    Xml,
    Wdb,
    Json,
    Jsonl,
    Yaml,
    Toml,
    Csv,
    Tsv,
    Aut,
    Edges,
    MatrixMarket,
    Nt,
    Nq,
    Turtle,
    Trig,
    RdfXml,
}

/// How people, files and servers call a format.
pub(crate) struct FormatNames {
    /// The first is its name in flags, and the others do there too.
    pub(crate) extensions: &'static [&'static str],
    media_types: &'static [&'static str],
    pub(crate) summary: &'static str,
}

/// Those of compressed files, behind the extension of their content.
const CONTAINER_EXTENSIONS: [&str; 5] = [".gz", ".zst", ".zstd", ".bz2", ".xz"];

impl InputFormat {
    #[rustfmt::skip]
    pub(crate) const ALL: [Self; 16] = [
        Self::Xml, Self::Wdb, Self::Json, Self::Jsonl, Self::Yaml, Self::Toml, Self::Csv, Self::Tsv,
        Self::Aut, Self::Edges, Self::MatrixMarket,
        Self::Nt, Self::Nq, Self::Turtle, Self::Trig, Self::RdfXml,
    ];

    pub(crate) fn names(self) -> FormatNames {
        let names =
            |extensions, media_types, summary| FormatNames { extensions, media_types, summary };
        match self {
            Self::Xml => {
                names(&["xml"], &["application/xml", "text/xml"], "XML-WDB or any other XML")
            }
            Self::Wdb => names(&["wdb"], &[], "Set equations as text"),
            Self::Json => names(
                &["json", "jsonc", "geojson"],
                &["application/json", "text/json"],
                "JSON, with comments too",
            ),
            Self::Jsonl => names(
                &["jsonl", "ndjson"],
                &["application/jsonl", "application/x-ndjson", "application/x-jsonlines"],
                "A JSON value on each line",
            ),
            Self::Yaml => names(
                &["yaml", "yml"],
                &["application/yaml", "application/x-yaml", "text/yaml"],
                "YAML",
            ),
            Self::Toml => names(&["toml"], &["application/toml"], "TOML"),
            Self::Csv => names(
                &["csv"],
                &["text/csv", "application/csv"],
                "A table, parted by commas or semicolons",
            ),
            Self::Tsv => names(&["tsv"], &["text/tab-separated-values"], "A table, parted by tabs"),
            Self::Aut => names(&["aut"], &[], "An Aldebaran transition system"),
            Self::Edges => names(&["edges", "txt"], &[], "`from to [label]` on each line"),
            Self::MatrixMarket => names(&["mtx"], &[], "A Matrix Market matrix, as a graph"),
            Self::Nt => names(&["nt", "ntriples"], &["application/n-triples"], "RDF as N-Triples"),
            Self::Nq => names(&["nq", "nquads"], &["application/n-quads"], "RDF as N-Quads"),
            Self::Turtle => names(&["ttl", "turtle"], &["text/turtle"], "RDF as Turtle"),
            Self::Trig => names(&["trig"], &["application/trig"], "RDF as TriG"),
            Self::RdfXml => names(&["rdf", "owl", "rdfxml"], &["application/rdf+xml"], "RDF/XML"),
        }
    }

    pub(crate) fn name(self) -> &'static str {
        self.names().extensions[0]
    }

    /// Whether a file grows by whole lines, as a log does.
    pub(super) fn has_lines(self) -> bool {
        matches!(self, Self::Jsonl | Self::Csv | Self::Tsv | Self::Edges | Self::Nt | Self::Nq)
    }

    pub(crate) fn of_name(name: &str) -> Option<Self> {
        let is_it = |own: &&str| own.eq_ignore_ascii_case(name);
        Self::ALL.into_iter().find(|format| format.names().extensions.iter().any(is_it))
    }

    /// The format that the extension stands for.
    pub(crate) fn of_path(path: &Path) -> Option<Self> {
        Self::of_name(&extension(path)?)
    }

    /// `media_type` is in lower case, and has no parameters.
    pub(super) fn of_media_type(media_type: &str) -> Option<Self> {
        let listed = Self::ALL.into_iter().find(|it| it.names().media_types.contains(&media_type));
        listed.or_else(|| Self::of_name(media_type.rsplit_once('+')?.1))
    }
}

/// In lower case, and behind that of any compression.
pub(super) fn extension(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
    let inner = CONTAINER_EXTENSIONS.iter().find_map(|outer| name.strip_suffix(outer));
    Some(inner.unwrap_or(&name).rsplit_once('.')?.1.to_owned())
}
