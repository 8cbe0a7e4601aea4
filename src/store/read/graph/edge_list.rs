//! Edge lists: `from to [label]` on each line.

use foldhash::HashMap;

use super::listing::{Lines, Listing, read_pieces};
use crate::model::{Label, LabelTable, Vertex};
use crate::store::Limits;
use crate::store::error::Fault;
use crate::store::graph_file::DEFAULT_LABEL;

const COMMENT_MARKS: [char; 2] = ['#', '%'];

#[derive(Default)]
struct Piece {
    /// The ends are names in `names`.
    edges: Vec<[Label; 3]>,
    names: LabelTable,
    labels: LabelTable,
}

pub(crate) fn read_edge_list(text: &str, _: &Limits) -> Result<Listing, Fault> {
    let pieces = read_pieces(text, 0, piece)?;
    let edge_count = pieces.iter().map(|piece| piece.edges.len()).sum();
    let (mut labels, mut name_table) = (LabelTable::default(), LabelTable::default());
    let mut numbering = Numbering::new(edge_count);
    let mut edges = Vec::with_capacity(edge_count);
    for piece in pieces {
        let (names, labels) = (name_table.import(&piece.names), labels.import(&piece.labels));
        edges.extend(piece.edges.iter().map(|&[from, label, to]| {
            (numbering.vertex(names.of(from)), labels.of(label), numbering.vertex(names.of(to)))
        }));
    }
    let warnings = doubt_about_separators(text).into_iter().collect();
    Ok(Listing { edges, labels, names: numbering.names, name_table, initial: Vertex(0), warnings })
}

fn edge_lines(lines: Lines<'_>) -> impl Iterator<Item = (usize, &str)> {
    lines.filter(|(_, line)| !line.starts_with(COMMENT_MARKS))
}

fn piece(lines: Lines<'_>) -> Result<Piece, Fault> {
    let mut piece = Piece::default();
    let default_label = piece.labels.intern(DEFAULT_LABEL);
    for (offset, line) in edge_lines(lines) {
        let (from, rest) = split_word(line);
        let (to, rest) = split_word(rest);
        if to.is_empty() {
            return Err(Fault::new(offset, "expected `from to [label]`, parted by spaces or tabs"));
        }
        let label = match without_comment(rest) {
            "" => default_label,
            label => piece.labels.intern(label),
        };
        piece.edges.push([piece.names.intern(from), label, piece.names.intern(to)]);
    }
    Ok(piece)
}

fn split_word(text: &str) -> (&str, &str) {
    let end = text.bytes().position(|byte| byte.is_ascii_whitespace()).unwrap_or(text.len());
    (&text[..end], text[end..].trim_ascii_start())
}

/// After an edge, only a `#` that is a word by itself starts a comment: `#7` may be a label.
fn without_comment(text: &str) -> &str {
    let mut rest = text;
    while !rest.is_empty() {
        match split_word(rest) {
            ("#", _) => return text[..text.len() - rest.len()].trim_ascii_end(),
            (_, after) => rest = after,
        }
    }
    text
}

/// Looks at the first lines for signs that something other than white space parts the fields.
fn doubt_about_separators(text: &str) -> Option<Fault> {
    edge_lines(Lines { text, offset: 0 }).take(100).find_map(|(offset, line)| {
        let from = split_word(line).0;
        let first_cell = line.split_once('\t').map(|(cell, _)| cell.trim_ascii_end());
        let is_odd = from.ends_with([',', ';']) || first_cell.is_some_and(|cell| cell != from);
        let message = || format!("spaces and tabs part the fields, so this edge is from `{from}`");
        is_odd.then(|| Fault::new(offset, message()))
    })
}

/// Numbers the vertices in order of appearance.
struct Numbering {
    names: Vec<Label>,
    by_slot: Vec<Vertex>,
    by_numeral: Vec<Vertex>,
    /// Numerals from here on are too sparse for an array.
    dense_limit: u32,
    sparse: HashMap<u32, Vertex>,
}

impl Numbering {
    const UNSEEN: Vertex = Vertex(u32::MAX);

    fn new(edge_count: usize) -> Self {
        Self {
            names: Vec::new(),
            by_slot: Vec::new(),
            by_numeral: Vec::new(),
            dense_limit: (4 * edge_count).try_into().unwrap_or(u32::MAX),
            sparse: HashMap::default(),
        }
    }

    fn vertex(&mut self, name: Label) -> Vertex {
        fn cell(array: &mut Vec<Vertex>, index: u32) -> &mut Vertex {
            if array.len() <= index as usize {
                array.resize(index as usize + 1, Numbering::UNSEEN);
            }
            &mut array[index as usize]
        }
        let vertex = match name.as_numeral() {
            None => cell(&mut self.by_slot, name.bits()),
            Some(number) if number < self.dense_limit => cell(&mut self.by_numeral, number),
            Some(number) => self.sparse.entry(number).or_insert(Self::UNSEEN),
        };
        if *vertex == Self::UNSEEN {
            *vertex = Vertex(self.names.len() as u32);
            self.names.push(name);
        }
        *vertex
    }
}
