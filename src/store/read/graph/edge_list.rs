//! Edge lists: `from to [label]` on each line.

use std::borrow::Cow;

use foldhash::HashMap;

use super::doubts::doubts;
use super::edge_dialect::EdgeDialect;
use super::fields::{Fields, Role};
use super::listing::{Lines, Listing, read_pieces};
use crate::model::{Label, LabelTable, Vertex};
use crate::store::FileOptions;
use crate::store::error::Fault;
use crate::store::graph_file::DEFAULT_LABEL;
use crate::store::read::table::{Delimiter, Syntax};

#[derive(Default)]
struct Piece {
    /// The ends are names in `names`.
    edges: Vec<[Label; 3]>,
    names: LabelTable,
    labels: LabelTable,
    /// The first line that tabs part otherwise than spaces would.
    spaced_name: Option<usize>,
}

pub(super) fn read_edge_list(
    text: &str,
    file: &FileOptions,
    may_be_table: bool,
) -> Result<Listing, Fault> {
    let mut dialect = EdgeDialect::of(text, file)?;
    let pieces = read_pieces(text, dialect.start, |lines| piece(lines, &dialect))?;
    let mut warnings = std::mem::take(&mut dialect.warnings);
    warnings.extend(spaced_name_warning(pieces.iter().find_map(|piece| piece.spaced_name), file));
    warnings.extend(doubts(text, &dialect, file, may_be_table));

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
    let (names, reading) = (numbering.names, dialect.reading(file));
    Ok(Listing { edges, labels, names, name_table, initial: Vertex(0), warnings, reading })
}

pub(super) fn spaced_name_warning(first: Option<usize>, file: &FileOptions) -> Option<Fault> {
    let message = "tabs part the fields, so a name here holds a space; `--read delimiter=tab` \
                   confirms that, and `--read delimiter=space` parts at spaces too";
    first.filter(|_| file.delimiter.is_none()).map(|offset| Fault::new(offset, message))
}

fn piece(lines: Lines<'_>, dialect: &EdgeDialect) -> Result<Piece, Fault> {
    let Piece { mut edges, mut names, mut labels, .. } = Piece::default();
    let default_label = labels.intern(DEFAULT_LABEL);
    let spaced_name = each_edge(lines, dialect, |[from, to, label]| {
        let label = if label.is_empty() { default_label } else { labels.intern(label) };
        edges.push([names.intern(from), label, names.intern(to)]);
    })?;
    Ok(Piece { edges, names, labels, spaced_name })
}

/// Shows `visit` the ends of each edge and its label, which is empty if it has none. The result is
/// the first line that tabs part otherwise than spaces would.
#[inline]
pub(super) fn each_edge(
    lines: Lines<'_>,
    dialect: &EdgeDialect,
    mut visit: impl FnMut([&str; 3]),
) -> Result<Option<usize>, Fault> {
    let (text, plain, mut spaced_name) = (lines.text, plain_delimiter(dialect), None);
    for (offset, line) in lines.filter(|(_, line)| !dialect.is_comment(line)) {
        let is_indented = text.as_bytes()[offset] == b'\t';
        if let Some(edge) = plain.filter(|_| !is_indented).and_then(|it| plain_edge(line, it)) {
            visit(edge);
            continue;
        }
        let is_tabbed = dialect.syntax.delimiter == Delimiter::TAB;
        // An empty first field keeps its place, though the line comes trimmed.
        let line = match &text[offset..] {
            whole if is_tabbed && dialect.is_positional => {
                &whole[..whole.len() - whole.trim_ascii_start().len() + line.len()]
            }
            _ => line,
        };
        let [from, to, label] = edge(line, dialect).map_err(|cause| Fault::new(offset, cause))?;
        if is_tabbed && (from.contains(' ') || to.contains(' ')) && !line.contains('"') {
            spaced_name.get_or_insert(offset);
        }
        visit([&from, &to, &label]);
    }
    Ok(spaced_name)
}

/// The delimiter, if lines of plain words can do without the care that [`edge`] takes.
fn plain_delimiter(dialect: &EdgeDialect) -> Option<u8> {
    let Syntax { delimiter, quote, escape, comment } = dialect.syntax;
    let is_special = |it: char| it.is_ascii() && !is_word_byte(it as u8);
    let is_usual = dialect.roles == Role::USUAL
        && [quote, escape, comment].into_iter().flatten().all(is_special);
    match delimiter {
        Delimiter::Spaces if is_usual => Some(b' '),
        Delimiter::Char(own) if is_usual && own.is_ascii() => Some(own as u8),
        _ => None,
    }
}

/// White space, quotes, `#` and `%` all come before it in ASCII.
#[inline]
fn is_word_byte(byte: u8) -> bool {
    byte > b'\''
}

/// Two or three words with one delimiter between them, as most lines of most files are.
#[inline]
fn plain_edge(line: &str, delimiter: u8) -> Option<[&str; 3]> {
    let (mut words, mut count, mut start) = ([""; 3], 0, 0);
    for (at, &byte) in line.as_bytes().iter().enumerate() {
        if byte == delimiter && count < 2 && at > start {
            (words[count], start) = (&line[start..at], at + 1);
            count += 1;
        } else if byte == delimiter || !is_word_byte(byte) {
            return None;
        }
    }
    words[count] = &line[start..];
    (!words[1].is_empty()).then_some(words)
}

/// Its ends and its label, which is empty if it has none.
#[inline]
fn edge<'a>(line: &'a str, dialect: &EdgeDialect) -> Result<[Cow<'a, str>; 3], String> {
    let mut fields = Fields { rest: line, syntax: dialect.syntax };
    let is_tabbed = dialect.syntax.delimiter == Delimiter::TAB;
    // Tabs may only line the fields up, and a line that was added by hand may have none.
    let is_aligned = is_tabbed && !dialect.is_positional;
    if is_aligned && !line.contains('\t') {
        fields.syntax.delimiter = Delimiter::Spaces;
    }
    let (mut edge, mut ends) = ([const { Cow::Borrowed("") }; 3], 0);
    for (index, &role) in dialect.roles.iter().enumerate() {
        let is_end = matches!(role, Role::From | Role::To);
        let takes_rest = !is_end && index + 1 == dialect.roles.len();
        let field = if takes_rest { fields.remainder() } else { fields.next().unwrap_or_default() };
        if is_aligned {
            fields.rest = fields.rest.trim_ascii_start();
        }
        ends += usize::from(is_end);
        if let Some(mark) = dialect.syntax.comment.filter(|_| is_end && ends == 2) {
            fields.drop_comment(mark);
        }
        if role != Role::Dropped {
            edge[role as usize] = field;
        }
    }
    if edge[0].is_empty() || edge[1].is_empty() || !fields.rest.is_empty() {
        return Err(misfit(dialect));
    }
    Ok(edge)
}

#[cold]
fn misfit(dialect: &EdgeDialect) -> String {
    let name = |role: &Role| if *role == Role::Label { "[label]" } else { role.name() };
    format!(
        "expected `{}`, with `delimiter={}`; `--read` takes another `delimiter`, `columns` with `_` \
         for a field to drop, `skip=N` for lines above the edges, or `format=csv` for a table",
        Vec::from_iter(dialect.roles.iter().map(name)).join(" "),
        dialect.syntax.delimiter,
    )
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
