//! Makes a set of each row of a table.

use foldhash::HashSet;

use super::cell::with_decimal_point;
use super::dialect::Dialect;
use super::oddities::Oddities;
use super::rows::{Row, Rows};
use super::syntax::{Delimiter, spell};
use crate::model::Label;
use crate::store::FileOptions;
use crate::store::document::Document;
use crate::store::error::Fault;
use crate::store::read::builder::Builder;

const ROW: &str = "row";

#[derive(Clone, Copy)]
enum Column {
    Named(Label),
    /// It gets a name once it has a cell.
    Unnamed,
    Dropped,
}

/// `expected` is the delimiter that the file's name promises.
pub(in crate::store::read) fn read(
    text: &str,
    mut builder: Builder<'_>,
    expected: Delimiter,
    file: &FileOptions,
) -> Result<Document, Fault> {
    let mut dialect = Dialect::of(text, expected, file)?;
    dialect.warnings.drain(..).for_each(|fault| builder.warn(fault.offset, fault.message));
    describe(&dialect, file, &mut builder);
    let mut columns = columns(&dialect, file, &mut builder);
    let needed =
        columns.iter().rposition(|it| !matches!(it, Column::Unnamed)).map_or(0, |last| last + 1);
    let is_open_ended = dialect.header.is_none() && file.columns.is_none() && file.header.is_some();

    let (label, mut oddities) = (builder.label(ROW), Oddities::default());
    let (body, syntax) = (&dialect.body, dialect.syntax);
    let (mut rows, mut row) =
        (Rows { text: &text[..body.end], offset: body.start, syntax }, Row::default());
    while rows.read(&mut row)? {
        if !oddities.admit(text, &row, &dialect, needed) {
            continue;
        }
        if row.width() > columns.len() {
            if is_open_ended {
                columns.resize(row.width(), Column::Unnamed);
            } else if row.extent() > columns.len() {
                return Err(too_wide(&row, columns.len(), &dialect, file));
            }
        }
        builder.open(row.offset)?;
        for (index, cell) in row.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
            let column = match columns[index] {
                Column::Named(label) => label,
                Column::Dropped => continue,
                Column::Unnamed => {
                    let label = name_column(index, dialect.header.as_ref(), &mut builder);
                    columns[index] = Column::Named(label);
                    label
                }
            };
            let number = file.decimal_comma.then(|| with_decimal_point(cell)).flatten();
            let value = builder.atom(number.as_deref().unwrap_or(cell));
            builder.add(column, value);
        }
        let member = builder.close();
        builder.add(label, member);
    }
    for fault in oddities.warnings(text, &dialect, file) {
        builder.warn(fault.offset, fault.message);
    }
    builder.finish_tree()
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
            name => Column::Named(builder.label(name)),
        };
        return names.iter().map(column).collect();
    }
    let numbered =
        if dialect.header.is_some() { usize::from(dialect.has_row_names) } else { dialect.width };
    let mut columns =
        Vec::from_iter((0..numbered).map(|it| Column::Named(name_column(it, None, builder))));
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
        name => Column::Named(builder.label(name)),
    }));
    columns
}

/// A gap in the header above a cell can mean that the real header is further down. One in the
/// corner is how pandas and R write row names.
fn name_column(index: usize, header: Option<&Row<'_>>, builder: &mut Builder<'_>) -> Label {
    let name = format!("column{}", index + 1);
    if let Some(header) = header.filter(|_| index > 0) {
        let advice =
            "`--read skip=N` starts at a later line, and `--read columns=A,B,…` gives names";
        let message =
            format!("this row is taken for the header, but has no name for `{name}`; {advice}");
        builder.warn(header.offset, message);
    }
    builder.label(&name)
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
