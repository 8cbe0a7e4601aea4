//! Matrix Market: the entry in row `i` and column `j` is an edge from `i` to `j`.

use super::listing::{Lines, Listing, check_vertex_count, read_pieces};
use crate::model::{Label, LabelTable, Vertex};
use crate::store::Limits;
use crate::store::error::Fault;
use crate::store::graph_file::DEFAULT_LABEL;

/// What an entry says of the one across the diagonal.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Symmetry {
    General,
    Symmetric,
    Skew,
    Hermitian,
}

struct Header {
    /// Whether all entries are written, column by column and without their places.
    is_array: bool,
    /// The numbers in an entry's value.
    parts: usize,
    symmetry: Symmetry,
    rows: u32,
    columns: u32,
    entries: u64,
    /// The offset of the line of sizes.
    offset: usize,
}

#[derive(Default)]
struct Piece {
    edges: Vec<(Vertex, Label, Vertex)>,
    labels: LabelTable,
    entries: u64,
}

pub(crate) fn is_matrix_market(text: &str) -> bool {
    let name = text.trim_start_matches('%').get(.."MatrixMarket".len());
    text.starts_with('%') && name.is_some_and(|name| name.eq_ignore_ascii_case("MatrixMarket"))
}

pub(super) fn read_matrix_market(text: &str, limits: &Limits) -> Result<Listing, Fault> {
    let mut lines = Lines { text, offset: 0 };
    let header = header(&mut lines)?;
    let pieces = if header.is_array {
        vec![array(lines, &header)?]
    } else {
        read_pieces(text, lines.offset.min(text.len()), |lines| coordinates(lines, &header))?
    };
    let mut all = Piece::default();
    for Piece { edges, labels, entries } in pieces {
        let translation = all.labels.import(&labels);
        all.edges.extend(edges.iter().map(|&(from, label, to)| (from, translation.of(label), to)));
        all.entries += entries;
    }
    let (found, &Header { entries, offset, .. }) = (all.entries, &header);
    let miscount = format!("the header counts {entries} entries, but {found} follow");
    if found < entries {
        return Err(Fault::new(offset, format!("{miscount}; is the file cut short?")));
    }
    let vertices = header.rows.max(header.columns);
    check_vertex_count(vertices, found as usize, limits).map_err(|it| Fault::new(offset, it))?;
    Ok(Listing {
        edges: all.edges,
        labels: all.labels,
        names: (1..=vertices).filter_map(Label::numeral).collect(),
        name_table: LabelTable::default(),
        initial: Vertex(0),
        warnings: Vec::from_iter((found > entries).then(|| Fault::new(offset, miscount))),
        reading: Vec::new(),
    })
}

fn header(lines: &mut Lines<'_>) -> Result<Header, Fault> {
    let (offset, banner) = lines.next().unwrap_or_default();
    let banner = banner.to_ascii_lowercase();
    let words = Vec::from_iter(banner.split_ascii_whitespace().skip(1));
    let (true, &["matrix", storage, field, symmetry]) = (is_matrix_market(&banner), &words[..])
    else {
        let message = "expected a line such as `%%MatrixMarket matrix coordinate real general`; \
                       `--read format=edges` reads an edge list";
        return Err(Fault::new(offset, message));
    };
    let unknown = |word, known| Err(Fault::new(offset, format!("expected {known}, not `{word}`")));
    let is_array = match storage {
        "coordinate" => false,
        "array" => true,
        _ => return unknown(storage, "`coordinate` or `array`"),
    };
    let parts = match field {
        "pattern" if !is_array => 0,
        "real" | "double" | "integer" => 1,
        "complex" => 2,
        _ => return unknown(field, "`real`, `integer`, `complex` or, with coordinates, `pattern`"),
    };
    let symmetry = match symmetry {
        "general" => Symmetry::General,
        "symmetric" => Symmetry::Symmetric,
        "skew-symmetric" => Symmetry::Skew,
        "hermitian" => Symmetry::Hermitian,
        _ => return unknown(symmetry, "`general`, `symmetric`, `skew-symmetric` or `hermitian`"),
    };

    let (offset, line) = lines.find(|(_, line)| !line.starts_with('%')).unwrap_or((offset, ""));
    let sizes: Option<Vec<u64>> = line.split_ascii_whitespace().map(|it| it.parse().ok()).collect();
    let (rows, columns, entries) = match (sizes.as_deref(), is_array) {
        (Some(&[rows, columns, entries]), false) => (rows, columns, entries),
        (Some(&[rows, columns]), true) => {
            let all = rows.saturating_mul(columns);
            let entries = match symmetry {
                Symmetry::General => all,
                Symmetry::Skew => all.saturating_sub(rows) / 2,
                _ => all.saturating_add(rows) / 2,
            };
            (rows, columns, entries)
        }
        (_, false) => return Err(Fault::new(offset, "expected the sizes, `rows columns entries`")),
        (_, true) => return Err(Fault::new(offset, "expected the sizes, `rows columns`")),
    };
    if symmetry != Symmetry::General && rows != columns {
        return Err(Fault::new(offset, "only a square matrix can have a symmetry"));
    }
    let [rows, columns] = [rows, columns].map(|size| size.try_into().unwrap_or(u32::MAX));
    Ok(Header { is_array, parts, symmetry, rows, columns, entries, offset })
}

fn coordinates(lines: Lines<'_>, header: &Header) -> Result<Piece, Fault> {
    let mut piece = Piece::default();
    for (offset, line) in lines.filter(|(_, line)| !line.starts_with('%')) {
        let mut words = line.split_ascii_whitespace();
        let mut index = || words.next()?.parse::<u32>().ok();
        let (Some(row), Some(column), Some(value)) = (index(), index(), value(words, header))
        else {
            let value = ["", " value", " real imaginary"][header.parts];
            return Err(Fault::new(offset, format!("expected an entry, `row column{value}`")));
        };
        let Header { rows, columns, .. } = *header;
        if !(1..=rows).contains(&row) || !(1..=columns).contains(&column) {
            let message = format!(
                "the header counts {rows} rows and {columns} columns, from 1, so there is no entry {row} {column}"
            );
            return Err(Fault::new(offset, message));
        }
        piece.add((row - 1, column - 1), value, header);
        piece.entries += 1;
    }
    Ok(piece)
}

/// A zero is no edge.
fn array(lines: Lines<'_>, header: &Header) -> Result<Piece, Fault> {
    let top = |column: u32| match header.symmetry {
        Symmetry::General => 0,
        Symmetry::Skew => column.saturating_add(1),
        _ => column,
    };
    let (mut piece, mut row, mut column) = (Piece::default(), top(0), 0);
    for (offset, line) in lines.filter(|(_, line)| !line.starts_with('%')) {
        if piece.entries == header.entries {
            let message = format!("the header counts {} entries, but more follow", header.entries);
            return Err(Fault::new(offset, message));
        }
        let value = value(line.split_ascii_whitespace(), header)
            .ok_or_else(|| Fault::new(offset, "expected the value of one entry"))?;
        if value[..header.parts].iter().any(|part| part.parse() != Ok(0.0_f64)) {
            piece.add((row, column), value, header);
        }
        (piece.entries, row) = (piece.entries + 1, row + 1);
        if row >= header.rows {
            (row, column) = (top(column + 1), column + 1);
        }
    }
    Ok(piece)
}

/// The real and the imaginary part, each empty if there is none.
fn value<'a>(mut words: impl Iterator<Item = &'a str>, header: &Header) -> Option<[&'a str; 2]> {
    let mut value = [""; 2];
    for part in &mut value[..header.parts] {
        *part = words.next().filter(|word| word.parse::<f64>().is_ok())?;
    }
    words.next().is_none().then_some(value)
}

impl Piece {
    fn add(&mut self, (row, column): (u32, u32), [real, imaginary]: [&str; 2], header: &Header) {
        let label = self.label(real, imaginary);
        self.edges.push((Vertex(row), label, Vertex(column)));
        let mirrored = match header.symmetry {
            _ if row == column => return,
            Symmetry::General => return,
            Symmetry::Symmetric => label,
            Symmetry::Skew => self.label(&negated(real), &negated(imaginary)),
            Symmetry::Hermitian => self.label(real, &negated(imaginary)),
        };
        self.edges.push((Vertex(column), mirrored, Vertex(row)));
    }

    fn label(&mut self, real: &str, imaginary: &str) -> Label {
        match (real, imaginary) {
            ("", _) => self.labels.intern(DEFAULT_LABEL),
            (_, "") => self.labels.intern(real),
            _ => self.labels.intern(&format!("{real} {imaginary}")),
        }
    }
}

fn negated(number: &str) -> String {
    match number.strip_prefix('-') {
        Some(positive) => positive.to_owned(),
        None if number.is_empty() || number.parse() == Ok(0.0_f64) => number.to_owned(),
        None => format!("-{}", number.trim_start_matches('+')),
    }
}
