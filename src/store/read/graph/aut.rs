//! Aldebaran `.aut`: `des (initial, transitions, states)`, then a `(from, "label", to)` a line.

use super::listing::{Lines, Listing, check_vertex_count, read_pieces};
use crate::model::{Label, LabelTable, Vertex};
use crate::store::Limits;
use crate::store::error::Fault;

struct Header {
    initial: u64,
    transitions: usize,
    states: u32,
}

#[derive(Default)]
struct Piece {
    edges: Vec<(Vertex, Label, Vertex)>,
    labels: LabelTable,
}

pub(super) fn read_aut(text: &str, limits: &Limits) -> Result<Listing, Fault> {
    let mut lines = Lines { text, offset: 0 };
    let (at, first_line) = lines.next().unwrap_or_default();
    let Header { initial, transitions, states } = header(first_line)
        .ok_or_else(|| Fault::new(at, "expected `des (initial state, transitions, states)`"))?;

    let start = lines.offset.min(text.len());
    let room = |lines: &Lines<'_>| {
        let bytes =
            if lines.offset == start { text.len() } else { lines.text.len() - lines.offset };
        transitions.min(bytes / "(0,,0)\n".len())
    };
    let mut pieces =
        read_pieces(text, start, |lines| piece(room(&lines), lines, states))?.into_iter();
    let Piece { mut edges, mut labels } = pieces.next().unwrap_or_default();
    for piece in pieces {
        let translation = labels.import(&piece.labels);
        edges
            .extend(piece.edges.iter().map(|&(from, label, to)| (from, translation.of(label), to)));
    }

    let found = edges.len();
    let miscount = || format!("the header counts {transitions} transitions, but {found} follow");
    if found < transitions {
        return Err(Fault::new(at, format!("{}; is the file cut short?", miscount())));
    }
    check_vertex_count(states, found, limits).map_err(|cause| Fault::new(at, cause))?;
    // A system without states still has to name one.
    if initial >= u64::from(states.max(1)) {
        let message =
            format!("there is no initial state {initial}: the header counts {states}, from 0");
        return Err(Fault::new(at, message));
    }
    Ok(Listing {
        edges,
        labels,
        names: (0..states).filter_map(Label::numeral).collect(),
        name_table: LabelTable::default(),
        initial: Vertex(initial as u32),
        reading: Vec::new(),
        warnings: (found > transitions).then(|| Fault::new(at, miscount())).into_iter().collect(),
    })
}

fn header(line: &str) -> Option<Header> {
    let inside = line.strip_prefix("des")?.trim_start().strip_prefix('(')?.strip_suffix(')')?;
    let numbers: Option<Vec<u64>> = inside.split(',').map(|n| n.trim().parse().ok()).collect();
    let [initial, transitions, states] = numbers?[..] else { return None };
    Some(Header {
        initial,
        transitions: transitions as usize,
        states: states.try_into().unwrap_or(u32::MAX),
    })
}

fn piece(room: usize, lines: Lines<'_>, states: u32) -> Result<Piece, Fault> {
    // The first piece takes in the others. Room that is never touched costs nothing.
    let mut piece = Piece { edges: Vec::with_capacity(room), ..Piece::default() };
    for (offset, line) in lines {
        let (from, label, to) = transition(line)
            .ok_or_else(|| Fault::new(offset, "expected a transition, `(from, \"label\", to)`"))?;
        let highest = from.max(to);
        if highest >= states {
            let message =
                format!("there is no state {highest}: the header counts {states}, from 0");
            return Err(Fault::new(offset, message));
        }
        piece.edges.push((Vertex(from), piece.labels.intern(label), Vertex(to)));
    }
    Ok(piece)
}

/// A label may hold commas, parentheses and quotes, so it is whatever the two states leave.
fn transition(line: &str) -> Option<(u32, &str, u32)> {
    let inside = line.strip_prefix('(')?.strip_suffix(')')?;
    let first_comma = inside.bytes().position(|byte| byte == b',')?;
    let last_comma = inside.bytes().rposition(|byte| byte == b',')?;
    let label = inside.get(first_comma + 1..last_comma)?.trim_ascii();
    let label = match label.strip_prefix('"') {
        Some(quoted) => quoted.strip_suffix('"')?,
        None => label,
    };
    let state = |text: &str| text.trim_ascii().parse().ok();
    Some((state(&inside[..first_comma])?, label, state(&inside[last_comma + 1..])?))
}
