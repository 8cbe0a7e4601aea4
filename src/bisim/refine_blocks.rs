//! Splits blocks of vertices until each is a class, after Paige and Tarjan.
//!
//! Every block serves once as a splitter, and a split makes its smaller half the new block, so a
//! vertex is in at most log n splitters. The larger half is never scanned: a *tally* counts the
//! edges with one source and label into what is left of the old block, and when it falls to zero
//! the source is known to have no member there.

use foldhash::HashMap;

use crate::model::{Label, Vertex};

const NONE: u32 = u32::MAX;

/// How the blocks that splitting makes are numbered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Numbering {
    Any,
    /// By the shape of the graph, the first blocks and the order of labels alone, whatever the
    /// numbers of the vertices. It costs some sorting.
    Canonical,
}

/// The coarsest bisimulation within `blocks`, which gives a block for each vertex.
///
/// The vertices of one block must have the same labels. New blocks are numbered after the old.
pub(crate) fn stabilise<E: Iterator<Item = (Label, Vertex)>>(
    blocks: Vec<u32>,
    elements: impl Fn(usize) -> E,
    numbering: Numbering,
) -> Vec<u32> {
    let mut blocks = Blocks::new(blocks, numbering);
    let mut edges = Edges::new(&blocks, elements);
    let mut by_label = vec![Vec::new(); edges.labels.len()];
    let mut labels = Vec::new();
    let mut splitter = 0;
    while splitter < blocks.spans.len() && !edges.incoming.is_empty() {
        for &member in blocks.members(splitter) {
            for at in edges.starts[member as usize]..edges.starts[member as usize + 1] {
                let Incoming { source, label, .. } = edges.incoming[at as usize];
                if !blocks.is_alone(source) {
                    let bucket = &mut by_label[label as usize];
                    if bucket.is_empty() {
                        labels.push(label as usize);
                    }
                    bucket.push(at);
                }
            }
        }
        if numbering == Numbering::Canonical {
            labels.sort_unstable_by_key(|&label| edges.labels[label]);
        }
        for label in labels.drain(..) {
            edges.split_sources(&by_label[label], &mut blocks);
            by_label[label].clear();
        }
        splitter += 1;
    }
    blocks.block
}

#[derive(Clone, Copy, Default)]
struct Incoming {
    source: u32,
    /// An index into [`Edges::labels`].
    label: u32,
    tally: u32,
}

/// The edges that can split a block, grouped by member.
struct Edges {
    starts: Vec<u32>,
    incoming: Vec<Incoming>,
    labels: Vec<Label>,
    tallies: Vec<u32>,
    free_tallies: Vec<u32>,
    /// For each source, its tally into the current splitter.
    current_tally: Vec<u32>,
    /// The sources that reach the current splitter, each with its former tally.
    sources: Vec<(u32, u32)>,
}

impl Edges {
    fn new<E: Iterator<Item = (Label, Vertex)>>(
        blocks: &Blocks,
        elements: impl Fn(usize) -> E,
    ) -> Self {
        let len = blocks.block.len();
        let sources = || (0..len).filter(|&source| !blocks.is_alone(source as u32));
        let mut starts = vec![0; len + 2];
        for (_, member) in sources().flat_map(&elements) {
            starts[member.index() + 2] += 1;
        }
        for at in 2..starts.len() {
            starts[at] += starts[at - 1];
        }
        let mut incoming = vec![Incoming::default(); starts[len + 1] as usize];
        let mut labels = Vec::new();
        let mut tallies = Vec::new();
        let mut latest_by_label = HashMap::default();
        for source in sources() {
            for (label, member) in elements(source) {
                let edge = latest_by_label.entry(label).or_insert_with(|| {
                    labels.push(label);
                    Incoming { source: NONE, label: labels.len() as u32 - 1, tally: NONE }
                });
                if edge.source != source as u32 {
                    (edge.source, edge.tally) = (source as u32, tallies.len() as u32);
                    tallies.push(0);
                }
                tallies[edge.tally as usize] += 1;
                let next = &mut starts[member.index() + 1];
                incoming[*next as usize] = *edge;
                *next += 1;
            }
        }
        Self {
            starts,
            incoming,
            labels,
            tallies,
            free_tallies: Vec::new(),
            current_tally: vec![NONE; len],
            sources: Vec::new(),
        }
    }

    /// Splits three ways by the edges of one label into a splitter: sources with none of them,
    /// with only them, and with others into the rest of the splitter's old block too.
    fn split_sources(&mut self, edges: &[u32], blocks: &mut Blocks) {
        for &at in edges {
            let edge = &mut self.incoming[at as usize];
            let current = &mut self.current_tally[edge.source as usize];
            if *current == NONE {
                *current = self.free_tallies.pop().unwrap_or_else(|| {
                    self.tallies.push(0);
                    self.tallies.len() as u32 - 1
                });
                self.sources.push((edge.source, edge.tally));
                blocks.mark(edge.source);
            }
            self.tallies[edge.tally as usize] -= 1;
            self.tallies[*current as usize] += 1;
            edge.tally = *current;
        }
        blocks.split_marked();
        for (source, former) in self.sources.drain(..) {
            self.current_tally[source as usize] = NONE;
            if self.tallies[former as usize] == 0 {
                self.free_tallies.push(former);
            } else {
                blocks.mark(source);
            }
        }
        blocks.split_marked();
    }
}

/// A block's part of [`Blocks::vertices`]. Its marked vertices stand in `start..unmarked`.
#[derive(Clone, Copy, Default)]
struct Span {
    start: u32,
    unmarked: u32,
    end: u32,
}

/// A partition that splits in time proportional to the vertices marked.
struct Blocks {
    block: Vec<u32>,
    vertices: Vec<u32>,
    position: Vec<u32>,
    spans: Vec<Span>,
    touched: Vec<u32>,
    numbering: Numbering,
}

impl Blocks {
    fn new(block: Vec<u32>, numbering: Numbering) -> Self {
        let count = block.iter().max().map_or(0, |&last| last as usize + 1);
        let mut spans = vec![Span::default(); count];
        for &block in &block {
            spans[block as usize].end += 1;
        }
        let mut start = 0;
        for span in &mut spans {
            let size = span.end;
            *span = Span { start, unmarked: start, end: start };
            start += size;
        }
        let mut vertices = vec![0; block.len()];
        let mut position = Vec::with_capacity(block.len());
        for (vertex, &block) in block.iter().enumerate() {
            let end = &mut spans[block as usize].end;
            vertices[*end as usize] = vertex as u32;
            position.push(*end);
            *end += 1;
        }
        Self { block, vertices, position, spans, touched: Vec::new(), numbering }
    }

    fn members(&self, block: usize) -> &[u32] {
        &self.vertices[self.spans[block].start as usize..self.spans[block].end as usize]
    }

    fn is_alone(&self, vertex: u32) -> bool {
        let span = self.spans[self.block[vertex as usize] as usize];
        span.end - span.start == 1
    }

    /// Marks a vertex that is not yet marked.
    fn mark(&mut self, vertex: u32) {
        let block = self.block[vertex as usize];
        let span = &mut self.spans[block as usize];
        if span.unmarked == span.start {
            self.touched.push(block);
        }
        let displaced = self.vertices[span.unmarked as usize];
        self.vertices.swap(span.unmarked as usize, self.position[vertex as usize] as usize);
        self.position.swap(displaced as usize, vertex as usize);
        span.unmarked += 1;
    }

    fn split_marked(&mut self) {
        if self.numbering == Numbering::Canonical {
            self.touched.sort_unstable();
        }
        let unmarked_span = |(start, end)| Span { start, unmarked: start, end };
        for block in self.touched.drain(..) {
            let Span { start, unmarked, end } = self.spans[block as usize];
            let (mut smaller, mut larger) = ((start, unmarked), (unmarked, end));
            if unmarked - start > end - unmarked {
                std::mem::swap(&mut smaller, &mut larger);
            }
            self.spans[block as usize] = unmarked_span(larger);
            if smaller.0 < smaller.1 {
                for &vertex in &self.vertices[smaller.0 as usize..smaller.1 as usize] {
                    self.block[vertex as usize] = self.spans.len() as u32;
                }
                self.spans.push(unmarked_span(smaller));
            }
        }
    }
}
