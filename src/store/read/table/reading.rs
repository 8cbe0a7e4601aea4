//! Makes a set of each row of a table.

use std::collections::BTreeSet;

use foldhash::HashSet;

use super::cell::with_decimal_point;
use super::dialect::Dialect;
use super::oddities::Oddities;
use super::quotes::{QuoteCheck, has_plain_quotes};
use super::rows::{Row, Rows};
use super::syntax::{Delimiter, spell};
use crate::store::FileOptions;
use crate::store::chunk::Boundary;
use crate::store::document::{Document, DocumentSet};
use crate::store::error::Fault;
use crate::store::occurrence::Marks;
use crate::store::read::builder::{Builder, Extent, Input, Key};
use crate::store::read::pieces::{Notes, Resumable, Stop, read_chunks};

const ROW: &str = "row";

#[derive(Hash)]
enum Column {
    Named(String),
    /// It is named by its number.
    Unnamed,
    Dropped,
}

/// `expected` is the delimiter that the file's name promises.
pub(in crate::store::read) fn read(
    input: Input<'_>,
    expected: Delimiter,
    file: &FileOptions,
) -> Result<Document, Fault> {
    let read = |check| read_with(input, expected, file, check);
    match input.extent {
        Extent::Uncut => read(QuoteCheck::First),
        Extent::Whole => read(QuoteCheck::ByChunk).or_else(|_| read(QuoteCheck::First)),
        Extent::Stretch(..) if input.had(QuoteCheck::First) => read(QuoteCheck::First),
        Extent::Stretch(..) => read(QuoteCheck::ByChunk),
    }
}

fn read_with(
    input: Input<'_>,
    expected: Delimiter,
    file: &FileOptions,
    check: QuoteCheck,
) -> Result<Document, Fault> {
    let (text, mut builder) = (input.text, Builder::new(input, DocumentSet::Given));
    let mut dialect = Dialect::of(text, expected, file, check)?;
    dialect.warnings.drain(..).for_each(|fault| builder.warn(fault.offset, fault.message));
    describe(&dialect, file, &mut builder);
    let table =
        Table { text, columns: columns(&dialect, file, &mut builder), dialect, file, check };
    let Dialect { syntax, header, body, .. } = &table.dialect;
    builder.project();
    builder.note(check);
    builder.depend_on((
        syntax,
        &table.columns,
        header.as_ref().map(|it| &it.cells),
        text.len() - body.end,
    ));
    let Findings { oddities, unnamed } =
        read_chunks(&table, Boundary::plain(body.start), &mut builder)?;
    // A gap in the header above a cell can mean that the real header is further down. One in the
    // corner is how pandas and R write row names.
    for (header, index) in
        header.iter().flat_map(|it| unnamed.iter().map(move |index| (it, *index)))
    {
        let advice =
            "`--read skip=N` starts at a later line, and `--read columns=A,B,…` gives names";
        let message = format!(
            "this row is taken for the header, but has no name for `{}`; {advice}",
            numbered(index)
        );
        if index > 0 {
            builder.warn(header.offset, message);
        }
    }
    oddities.report(&table.dialect, file, &mut builder);
    builder.finish()
}

struct Table<'a> {
    text: &'a str,
    dialect: Dialect<'a>,
    columns: Vec<Column>,
    file: &'a FileOptions,
    check: QuoteCheck,
}

#[derive(Default)]
struct Findings {
    oddities: Oddities,
    /// The unnamed columns that have cells.
    unnamed: BTreeSet<usize>,
}

impl Notes for Findings {
    fn append(&mut self, mut later: Self) {
        self.oddities.append(later.oddities);
        self.unnamed.append(&mut later.unnamed);
    }
}

impl Resumable for Table<'_> {
    type Notes = Findings;

    fn read(
        &self,
        from: &Boundary,
        stop: Stop,
        builder: &mut Builder<'_>,
        findings: &mut Findings,
    ) -> Result<Option<Boundary>, Fault> {
        let Self { text, ref dialect, ref columns, file, .. } = *self;
        let (body, syntax) = (&dialect.body, dialect.syntax);
        if from.offset > body.start && from.offset >= body.end {
            return Err(Fault::new(0, "the footer starts before this chunk"));
        }
        let needed = columns
            .iter()
            .rposition(|it| !matches!(it, Column::Unnamed))
            .map_or(0, |last| last + 1);
        let is_open_ended =
            dialect.header.is_none() && file.columns.is_none() && file.header.is_some();
        let (row_key, mut keys) = (builder.key(ROW), Vec::new());
        let (mut rows, mut row) =
            (Rows { text: &text[..body.end], offset: from.offset, syntax }, Row::default());
        findings.oddities.follows_rows |= from.offset > body.start;
        while rows.offset < stop.earliest && rows.read(&mut row)? {
            if !findings.oddities.admit(text, &row, dialect, needed) {
                continue;
            }
            if !is_open_ended && row.width() > columns.len() && row.extent() > columns.len() {
                return Err(too_wide(&row, columns.len(), dialect, file));
            }
            while keys.len() < row.width() {
                keys.push(self.column_key(keys.len(), row_key, builder));
            }
            builder.open(Some(row_key), None, Marks::empty(), row.offset)?;
            for (index, cell) in row.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
                let Some(key) = keys[index] else { continue };
                if !matches!(columns.get(index), Some(Column::Named(_))) {
                    findings.unnamed.insert(index);
                }
                let number =
                    (file.decimal_comma && key.label().is_some()).then(|| with_decimal_point(cell));
                builder.add_atom(
                    key,
                    number.flatten().as_deref().unwrap_or(cell),
                    Marks::empty(),
                    row.offset,
                );
            }
            builder.close();
        }
        let start = if from.offset > body.start { from.offset } else { dialect.start };
        if self.check == QuoteCheck::ByChunk
            && !has_plain_quotes(&text[..rows.offset], start, syntax, dialect.width)
        {
            return Err(Fault::new(0, "the quotes of the whole file must be looked at"));
        }
        Ok((rows.offset < body.end).then(|| Boundary::plain(rows.offset)))
    }
}

impl Table<'_> {
    /// None for a column that is dropped.
    fn column_key(&self, index: usize, row: Key, builder: &mut Builder<'_>) -> Option<Key> {
        match self.columns.get(index) {
            Some(Column::Named(name)) => Some(builder.key_inside(row, name)),
            Some(Column::Unnamed) | None => Some(builder.key_inside(row, &numbered(index))),
            Some(Column::Dropped) => None,
        }
    }
}

fn numbered(index: usize) -> String {
    format!("column{}", index + 1)
}

fn describe(dialect: &Dialect<'_>, file: &FileOptions, builder: &mut Builder<'_>) {
    builder.describe("delimiter", dialect.syntax.delimiter);
    builder.describe("quote", spell(dialect.syntax.quote));
    for (key, character) in [("escape", dialect.syntax.escape), ("comment", dialect.syntax.comment)]
    {
        character.inspect(|_| builder.describe(key, spell(character)));
    }
    builder.describe("header", if dialect.header.is_some() { "yes" } else { "no" });
    if dialect.skip > 0 {
        builder.describe("skip", dialect.skip);
    }
    if let Some(names) = &file.columns {
        builder.describe("columns", names.join(","));
    }
    if file.decimal_comma {
        builder.describe("decimal", ',');
    }
}

fn columns(dialect: &Dialect<'_>, file: &FileOptions, builder: &mut Builder<'_>) -> Vec<Column> {
    if let Some(names) = &file.columns {
        let column = |name: &String| match name.as_str() {
            "_" => Column::Dropped,
            name => Column::Named(name.to_owned()),
        };
        return names.iter().map(column).collect();
    }
    let unheaded =
        if dialect.header.is_some() { usize::from(dialect.has_row_names) } else { dialect.width };
    let mut columns = Vec::from_iter((0..unheaded).map(numbered).map(Column::Named));
    let Some(header) = &dialect.header else { return columns };
    let mut seen = HashSet::default();
    if let Some(name) = header.filled().find(|&name| !seen.insert(name)) {
        let advice = "`--read columns=A,B,…` names them apart";
        let message =
            format!("the column name `{name}` is repeated, so it has the cells of each; {advice}");
        builder.warn(header.offset, message);
    }
    columns.extend(header.cells.iter().map(|name| match &**name {
        "" => Column::Unnamed,
        name => Column::Named(name.to_owned()),
    }));
    columns
}

fn too_wide(row: &Row<'_>, named: usize, dialect: &Dialect<'_>, file: &FileOptions) -> Fault {
    let found = row.width();
    let message = if file.columns.is_some() {
        format!("{found} cells, but `--read columns` names {named}; `_` stands for one to drop")
    } else {
        let above = if dialect.header.is_some() { "header" } else { "first row" };
        let delimiter = if named == 1 { "none" } else { "CHARACTER" };
        format!(
            "{found} cells under a {above} of {named}; quote any cell that holds the delimiter, or \
             use `--read` with `delimiter={delimiter}`, `skip=N` for lines above the header, or \
             `columns=A,B,…` to name all columns"
        )
    };
    Fault::new(row.offset, message)
}
