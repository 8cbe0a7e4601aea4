//! The edges that a graph file lists, read in pieces on all cores.

use foldhash::HashSet;
use rayon::prelude::*;

use crate::model::{Graph, Label, LabelTable, Vertex, on_all_cores};
use crate::store::document::{Document, DocumentSet};
use crate::store::error::Fault;
use crate::store::read::builder::{Builder, Input};
use crate::store::{GraphFile, Limits};

/// Less text than this is read before a second thread would have started.
const PIECE_BYTES: usize = if cfg!(test) { 16 } else { 512 << 10 };

/// A graph as its file lists it.
pub(crate) struct Listing {
    pub(super) edges: Vec<(Vertex, Label, Vertex)>,
    pub(super) labels: LabelTable,
    /// The name of each vertex, in `name_table`. Names are mostly numerals, which it need not hold.
    pub(super) names: Vec<Label>,
    pub(super) name_table: LabelTable,
    pub(super) initial: Vertex,
    pub(crate) warnings: Vec<Fault>,
    /// How it was read, in the keys and values of `--read`.
    pub(super) reading: Vec<(&'static str, String)>,
}

impl Listing {
    /// Follows each edge by its reverse, unless the file lists that too.
    pub(super) fn undirected(mut self) -> Self {
        let listed: HashSet<_> = self.edges.iter().copied().collect();
        let both = |&(from, label, to): &(Vertex, Label, Vertex)| {
            [Some((from, label, to)), Some((to, label, from)).filter(|it| !listed.contains(it))]
        };
        self.edges = self.edges.iter().flat_map(both).flatten().collect();
        self.reading.push(("undirected", "yes".to_owned()));
        self
    }

    pub(crate) fn into_graph_file(self) -> GraphFile {
        let Self { edges, labels, names, name_table, initial, .. } = self;
        let graph = Graph::from_edges(names.len(), &edges);
        GraphFile { graph, labels, names, name_table, initial }
    }

    pub(in crate::store::read) fn into_document(self, input: Input<'_>) -> Result<Document, Fault> {
        let mut builder = Builder::new(input, DocumentSet::Edges);
        self.warnings.into_iter().for_each(|fault| builder.warn(fault.offset, fault.message));
        self.reading.iter().for_each(|(key, value)| builder.describe(key, value));
        let vertex = |&name| self.name_table.with_text(name, |text| builder.vertex(text));
        let names: Vec<_> = self.names.iter().map(vertex).collect();
        builder.record(|recorder| names.iter().for_each(|&name| recorder.add_vertex(name.into())));
        builder.adopt_labels(self.labels);
        for (from, label, to) in self.edges {
            builder.add_edge(names[from.index()], label, names[to.index()].into());
        }
        builder.finish()
    }
}

/// A header costs a few bytes, and each vertex that it declares costs memory.
pub(super) fn check_vertex_count(
    declared: u32,
    edges: usize,
    limits: &Limits,
) -> Result<(), String> {
    let limit = limits.max_isolated_states;
    if (declared as usize).saturating_sub(2 * edges) > limit {
        return Err(format!("over {limit} states have no transition; raise --max-isolated-states"));
    }
    if declared >= Label::LIMIT {
        return Err("the file has more states than 32-bit ids can number".to_owned());
    }
    Ok(())
}

/// Reads the pieces of `text` from `start` on. Of several faults, the first in the file counts.
pub(super) fn read_pieces<P: Send>(
    text: &str,
    mut start: usize,
    read: impl Fn(Lines<'_>) -> Result<P, Fault> + Sync + Send,
) -> Result<Vec<P>, Fault> {
    let mut count = (text.len() - start) / PIECE_BYTES;
    if count > 1 {
        count = count.min(on_all_cores(rayon::current_num_threads).max(2));
    }
    let mut pieces = Vec::new();
    for left in (1..=count.max(1)).rev() {
        let middle = start + (text.len() - start) / left;
        let line_end = memchr::memchr(b'\n', &text.as_bytes()[middle..]);
        let end = line_end.map_or(text.len(), |length| middle + length + 1);
        pieces.push(Lines { text: &text[..end], offset: start });
        start = end;
    }
    if pieces.len() == 1 {
        return pieces.into_iter().map(read).collect();
    }
    on_all_cores(|| pieces.into_par_iter().map(read).collect::<Vec<_>>()).into_iter().collect()
}

/// The lines that are not blank, trimmed, each with the offset of its start.
pub(super) struct Lines<'a> {
    pub(super) text: &'a str,
    pub(super) offset: usize,
}

impl<'a> Iterator for Lines<'a> {
    type Item = (usize, &'a str);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let (start, rest) = (self.offset, self.text.get(self.offset..)?);
            let length = memchr::memchr(b'\n', rest.as_bytes()).unwrap_or(rest.len());
            self.offset += length + 1;
            let line = rest[..length].trim_ascii();
            if !line.is_empty() {
                return Some((start, line));
            }
        }
    }
}
