//! Writes results and databases: whole, in any [`Format`], and as the changes of an epoch.
//!
//! A [`Snapshot`] copies the sets to be written, a [`Layout`] puts them in a stable order and
//! decides which get an equation, and one small writer for each format spells that out.
//! Under a watch, a [`Board`] remembers what has been shown and writes only what differs.

mod board;
mod classes;
mod dot;
mod file;
mod graphs;
mod json;
mod json_changes;
mod layout;
mod order;
mod outline;
mod quote;
mod relations;
mod snapshot;
mod text;
mod text_changes;
mod view;
mod xml;

use std::io::{self, Write};
use std::path::Path;

pub(crate) use board::{Board, News, Outcome};
pub(crate) use classes::Classes;
pub(crate) use file::replace_file;
pub(crate) use graphs::{GraphFormat, GraphSize};
pub(crate) use json_changes::{write_error, write_settled};
pub(crate) use layout::Layout;
pub(crate) use outline::Outline;
pub(crate) use quote::{AtomText, LabelText, PathStep, SimpleName};
pub(crate) use relations::{RelationBoard, Spelling, write_relations};
pub(crate) use snapshot::{Naming, Sets, Snapshot};
pub(crate) use xml::{FOOTER as XML_WDB_FOOTER, HEADER as XML_WDB_HEADER, Markup};

use crate::model::Labels;

/// A result that no longer depends on the database.
pub(crate) enum Whole {
    Boolean(bool),
    Set(Layout),
}

/// A way to write sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// Set equations, as in a .wdb file
    #[value(alias = "wdb")]
    Text,
    /// One JSON object a line
    Json,
    /// XML-WDB
    Xml,
    /// A Graphviz graph
    Dot,
    /// An Aldebaran transition system
    Aut,
    /// `from to [label]` on each line
    Edges,
}

impl Format {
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
            Self::Text | Self::Json | Self::Xml | Self::Dot => None,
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
            Self::Text => text::write_sets(out, layout),
            Self::Json => json::write_sets(out, query, layout),
            Self::Xml => xml::write_sets(out, layout),
            Self::Dot => dot::write_sets(out, layout),
            Self::Aut => GraphFormat::Aut.write_sets(out, layout),
            Self::Edges => GraphFormat::Edges.write_sets(out, layout),
        }
    }

    pub(crate) fn write_boolean(
        self,
        out: &mut impl Write,
        query: usize,
        value: bool,
    ) -> io::Result<()> {
        match self {
            Self::Text => writeln!(out, "{value}"),
            Self::Json => writeln!(out, r#"{{"query":{query},"value":{value}}}"#),
            Self::Xml => xml::write_boolean(out, value),
            Self::Dot => dot::write_boolean(out, value),
            Self::Aut => GraphFormat::Aut.write_boolean(out, value),
            Self::Edges => GraphFormat::Edges.write_boolean(out, value),
        }
    }
}
