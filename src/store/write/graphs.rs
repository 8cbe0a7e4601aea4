//! Aldebaran `.aut` files and edge lists. Neither has escapes, so some labels do not fit.

use std::fmt::Display;
use std::io::{self, Write};

use foldhash::{HashMap, HashSet};

use super::Layout;
use super::layout::Form;
use crate::model::{Graph, Label, LabelTable, LabelText, SimpleName, Vertex};
use crate::store::GraphFile;
use crate::store::graph_file::DEFAULT_LABEL;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GraphFormat {
    Aut,
    Edges,
}

/// What a header says.
pub(crate) struct GraphSize {
    pub(crate) initial: u64,
    pub(crate) vertices: u64,
    pub(crate) edges: u64,
}

impl GraphFormat {
    pub(crate) fn write_header(self, out: &mut impl Write, size: GraphSize) -> io::Result<()> {
        let GraphSize { initial, vertices, edges } = size;
        match self {
            Self::Aut => writeln!(out, "des ({initial},{edges},{vertices})"),
            Self::Edges => writeln!(out, "# {vertices} vertices, {edges} edges"),
        }
    }

    pub(crate) fn write_edge(
        self,
        out: &mut impl Write,
        from: impl Display,
        label: &str,
        to: impl Display,
    ) -> io::Result<()> {
        let is_one_line = !label.contains(['\n', '\r']);
        let is_trimmed = || !label.is_empty() && label.trim_ascii() == label;
        let starts_comment = || label.split_ascii_whitespace().any(|word| word == "#");
        match self {
            Self::Aut if is_one_line => writeln!(out, "({from},\"{label}\",{to})"),
            Self::Edges if label == DEFAULT_LABEL => writeln!(out, "{from} {to}"),
            Self::Edges if is_one_line && is_trimmed() && !starts_comment() => {
                writeln!(out, "{from} {to} {label}")
            }
            _ => Err(self.misfit(format_args!("the label {}", LabelText(label)))),
        }
    }

    pub(crate) fn write_graph(self, out: &mut impl Write, file: &GraphFile) -> io::Result<()> {
        let GraphFile { graph, labels, initial, .. } = file;
        let names = match self {
            Self::Aut => Vec::new(),
            Self::Edges => edge_list_names(file)?,
        };
        let (vertices, edges) = (graph.len() as u64, graph.edge_count() as u64);
        self.write_header(out, GraphSize { initial: initial.0.into(), vertices, edges })?;
        graph.edges().try_for_each(|(from, label, to)| {
            labels.with_text(label, |label| match self {
                Self::Aut => self.write_edge(out, from.0, label, to.0),
                Self::Edges => {
                    self.write_edge(out, &names[from.index()], label, &names[to.index()])
                }
            })
        })
    }

    /// The first equation is the initial state, and an anonymous set gets a name that is free.
    pub(super) fn write_sets(self, out: &mut impl Write, layout: &Layout) -> io::Result<()> {
        let sets = layout.opened_sets();
        let vertices: HashMap<_, _> = sets.iter().copied().zip((0..).map(Vertex)).collect();
        let equations: HashMap<_, _> = layout.equations().collect();
        let mut labels = LabelTable::default();
        let mut edges = Vec::new();
        for set in &sets {
            for (label, member) in layout.elements(*set) {
                let member = match layout.form(member) {
                    Form::Local(name) => equations[name],
                    Form::Foreign(name) => return Err(self.misfit(format_args!("the link {name}"))),
                    _ => member,
                };
                edges.push((vertices[set], labels.intern(label), vertices[&member]));
            }
        }
        let mut name_table = LabelTable::default();
        let mut names: Vec<_> =
            layout.equations().map(|(name, _)| name_table.intern(name)).collect();
        let taken: HashSet<_> = names.iter().copied().collect();
        let free = (0..).map_while(Label::numeral).filter(|name| !taken.contains(name));
        names.extend(free.take(sets.len() - names.len()));
        let graph = Graph::from_edges(sets.len(), &edges);
        self.write_graph(out, &GraphFile { graph, labels, names, name_table, initial: Vertex(0) })
    }

    pub(super) fn write_boolean(self, out: &mut impl Write, value: bool) -> io::Result<()> {
        self.write_header(out, GraphSize { initial: 0, vertices: 2, edges: 1 })?;
        self.write_edge(out, 0, &value.to_string(), 1)
    }

    fn misfit(self, what: impl Display) -> io::Error {
        let format = match self {
            Self::Aut => "an .aut file",
            Self::Edges => "an edge list",
        };
        io::Error::new(io::ErrorKind::InvalidData, format!("{format} cannot hold {what}"))
    }
}

/// The name of each vertex, provided that an edge list would give them all back.
fn edge_list_names(file: &GraphFile) -> io::Result<Vec<String>> {
    let mut is_member = vec![false; file.graph.len()];
    file.graph.edges().for_each(|(_, _, member)| is_member[member.index()] = true);
    let name = |vertex: Vertex| {
        let name = file.name_table.with_text(file.names[vertex.index()], str::to_owned);
        let has_elements = !file.graph.elements(vertex).is_empty();
        let fault = if name.is_empty() || name.contains(|c: char| c.is_ascii_whitespace()) {
            "whose name is not one word"
        } else if has_elements && name.starts_with(['#', '%']) {
            "whose name would start a comment"
        } else if !has_elements && !is_member[vertex.index()] {
            "which is on no edge"
        } else {
            return Ok(name);
        };
        Err(GraphFormat::Edges.misfit(format_args!("the set {}, {fault}", SimpleName(&name))))
    };
    file.graph.vertices().map(name).collect()
}
