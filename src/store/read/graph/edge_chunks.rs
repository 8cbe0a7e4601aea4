//! An edge list in chunks, for a store that is to take in its changes.

use super::doubts::doubts;
use super::edge_dialect::EdgeDialect;
use super::edge_list::{each_edge, spaced_name_warning};
use super::listing::Lines;
use crate::store::FileOptions;
use crate::store::chunk::Boundary;
use crate::store::document::{Document, DocumentSet};
use crate::store::error::Fault;
use crate::store::graph_file::DEFAULT_LABEL;
use crate::store::read::builder::{Builder, Input};
use crate::store::read::pieces::{Notes, Resumable, Stop, read_chunks};

pub(in crate::store::read) fn read_edge_chunks(
    input: Input<'_>,
    file: &FileOptions,
    may_be_table: bool,
) -> Result<Document, Fault> {
    let (text, mut builder) = (input.text, Builder::new(input, DocumentSet::Edges));
    let mut dialect = EdgeDialect::of(text, file)?;
    let warnings = std::mem::take(&mut dialect.warnings);
    dialect.reading(file).iter().for_each(|(key, value)| builder.describe(key, value));
    builder.depend_on((dialect.syntax, &dialect.roles, dialect.is_positional, dialect.is_own));
    let first = Boundary::plain(dialect.start);
    let SpacedName(spaced) =
        read_chunks(&EdgeLines { text, dialect: &dialect }, first, &mut builder)?;
    let later = spaced_name_warning(spaced, file).into_iter().chain(doubts(
        text,
        &dialect,
        file,
        may_be_table,
    ));
    warnings.into_iter().chain(later).for_each(|fault| builder.warn(fault.offset, fault.message));
    builder.finish()
}

struct EdgeLines<'a> {
    text: &'a str,
    dialect: &'a EdgeDialect,
}

/// The first line that tabs part otherwise than spaces would.
#[derive(Default)]
struct SpacedName(Option<usize>);

impl Notes for SpacedName {
    fn append(&mut self, later: Self) {
        self.0 = self.0.or(later.0);
    }
}

impl Resumable for EdgeLines<'_> {
    type Notes = SpacedName;

    fn read(
        &self,
        from: &Boundary,
        stop: Stop,
        builder: &mut Builder<'_>,
        notes: &mut SpacedName,
    ) -> Result<Option<Boundary>, Fault> {
        let (end, default_label) = (stop.line_start(self.text), builder.label(DEFAULT_LABEL));
        let lines = Lines { text: &self.text[..end], offset: from.offset };
        notes.append(SpacedName(each_edge(lines, self.dialect, |[from, to, label]| {
            let label = if label.is_empty() { default_label } else { builder.label(label) };
            let (from, to) = (builder.vertex(from), builder.vertex(to));
            builder.add_edge(from, label, to.into());
        })?));
        Ok((end < self.text.len()).then(|| Boundary::plain(end)))
    }
}
