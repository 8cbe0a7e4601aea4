//! The formats in which sets can be written.

use std::io::{self, Write};
use std::path::Path;

use super::{Datum, GraphFormat, Layout, Snapshot, XML_DECLARATION, dot, json, wdb, xml};
use crate::model::Labels;

/// A way to write results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OutputFormat {
    Text,
    Json,
    Xml,
    Dot,
    Aut,
    Edges,
    PlainJson,
    PlainXml,
    Csv,
    Tsv,
    Jsonl,
}

impl OutputFormat {
    /// The format that the extension of `path` stands for.
    pub(crate) fn of_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "wdb" => Some(Self::Text),
            "json" => Some(Self::Json),
            "xml" => Some(Self::Xml),
            "dot" | "gv" => Some(Self::Dot),
            "aut" => Some(Self::Aut),
            "edges" | "txt" => Some(Self::Edges),
            _ => None,
        }
    }

    /// Whether it is a bare graph, which cannot refer to sets outside itself.
    pub(crate) fn as_graph(self) -> Option<GraphFormat> {
        match self {
            Self::Aut => Some(GraphFormat::Aut),
            Self::Edges => Some(GraphFormat::Edges),
            _ => None,
        }
    }

    /// Writes a result, with the number of its query, or a database.
    pub(crate) fn write_sets(
        self,
        out: &mut impl Write,
        query: Option<usize>,
        snapshot: &Snapshot,
        labels: &Labels,
    ) -> io::Result<()> {
        self.write_layout(out, query, &Layout::new(snapshot, labels))
    }

    pub(crate) fn write_layout(
        self,
        out: &mut impl Write,
        query: Option<usize>,
        layout: &Layout,
    ) -> io::Result<()> {
        match self {
            Self::Text => wdb::write_sets(out, layout),
            Self::Json => json::write_sets(out, query, layout),
            Self::Xml => xml::write_sets(out, layout),
            Self::Dot => dot::write_sets(out, layout),
            Self::Aut => GraphFormat::Aut.write_sets(out, layout),
            Self::Edges => GraphFormat::Edges.write_sets(out, layout),
            Self::PlainJson | Self::PlainXml => {
                self.write_plain(out, &layout.unfolded(query.is_none()))
            }
            Self::Csv | Self::Tsv | Self::Jsonl => Err(io::Error::new(
                io::ErrorKind::Unsupported,
                "csv, tsv and jsonl hold tables, not sets; ask with `select`, or use --format plain-json",
            )),
        }
    }

    fn write_plain(self, out: &mut impl Write, datum: &Datum) -> io::Result<()> {
        if self == Self::PlainXml {
            out.write_all(XML_DECLARATION.as_bytes())?;
            datum.write_xml(out, "result", 0)?;
        } else {
            datum.write_json(out)?;
        }
        writeln!(out)
    }

    pub(crate) fn write_boolean(
        self,
        out: &mut impl Write,
        query: usize,
        value: bool,
    ) -> io::Result<()> {
        match self {
            Self::Text | Self::Csv | Self::Tsv | Self::Jsonl => writeln!(out, "{value}"),
            Self::PlainJson | Self::PlainXml => self.write_plain(out, &Datum::Boolean(value)),
            Self::Json => writeln!(out, r#"{{"query":{query},"value":{value}}}"#),
            Self::Xml => xml::write_boolean(out, value),
            Self::Dot => dot::write_boolean(out, value),
            Self::Aut => GraphFormat::Aut.write_boolean(out, value),
            Self::Edges => GraphFormat::Edges.write_boolean(out, value),
        }
    }
}
