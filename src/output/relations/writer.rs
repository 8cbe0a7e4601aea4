//! Sends relations, or their changes, where they are to go.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::files::FileContent;
use super::sorted::{NamedRows, Order, SortedTexts};
use super::spelling::Speller;
use super::{Difference, RelationViews};
use crate::datalog::{ColumnType, OutputMode, OutputRelation, Quoting};
use crate::model::{Value, is_decimal};
use crate::output::table::{write_json_columns, write_json_rows};
use crate::output::{Style, TableCell, TableValue};
use crate::store::{Datum, OutputFormat, Store, replace_file, write_string};

/// What `-D` names.
pub(crate) enum Destination {
    Folder(PathBuf),
    StandardOutput,
}

pub(crate) struct RelationWriter {
    pub(crate) style: Style,
    pub(crate) destination: Option<Destination>,
    pub(crate) warn: fn(String),
}

#[derive(Debug)]
pub(crate) enum WriteError {
    Output(io::Error),
    File(PathBuf, io::Error),
}

impl From<io::Error> for WriteError {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

impl RelationWriter {
    /// The result of a run that had one epoch.
    pub(crate) fn write_whole(
        &self,
        out: &mut impl Write,
        relations: &[NamedRows],
        speller: Speller,
    ) -> Result<(), WriteError> {
        let is_printed =
            |it: &&NamedRows| self.destination.is_none() || it.relation.mode == OutputMode::Size;
        let are_several = relations.iter().filter(is_printed).count() > 1;
        for named @ NamedRows { relation, rows } in relations {
            let rows = || rows.iter().map(|(row, _)| row);
            if !is_printed(&named) {
                self.write_files(Some(out), relation, rows, speller)?;
                continue;
            }
            match self.style.format {
                OutputFormat::Text => write_lines(out, "", relation, rows(), speller)?,
                OutputFormat::Json => {
                    let table = table(relation, rows(), speller, false);
                    out.write_all(b"{")?;
                    write_json_heading(out, relation, &table)?;
                    out.write_all(br#","rows":"#)?;
                    write_json_rows(out, &table.rows)?;
                    out.write_all(b"}\n")?;
                }
                _ => table(relation, rows(), speller, are_several || relation.columns.is_empty())
                    .write(out, self.style, 0)?,
            }
        }
        Ok(())
    }

    /// The last epoch of `views`. Files are replaced first, so that they are current once it is
    /// reported. Removals come before additions, so that the lines can be applied in order.
    pub(crate) fn write_changes(
        &self,
        out: &mut impl Write,
        views: &RelationViews,
        store: &Store,
    ) -> Result<(), WriteError> {
        let ([before, now], epoch) = (views.spellers(store), views.epochs() - 1);
        for Difference { relation, .. } in views.differences().iter().filter(|it| it.is_news) {
            let rows = || views.rows(relation).into_iter().flatten();
            self.write_files(None::<&mut io::Sink>, relation, rows, now)?;
        }
        let changed = || {
            views.differences().iter().filter(|it| !it.added.is_empty() || !it.removed.is_empty())
        };
        if self.style.format == OutputFormat::Text {
            changed()
                .try_for_each(|it| write_lines(out, "-\t", &it.relation, it.removed(), before))?;
            changed().try_for_each(|it| write_lines(out, "+\t", &it.relation, it.added(), now))?;
            return Ok(writeln!(out, "settled\t{epoch}")?);
        }
        for it in changed() {
            let [added, removed] = [
                table(&it.relation, it.added(), now, false),
                table(&it.relation, it.removed(), before, false),
            ];
            write!(out, r#"{{"epoch":{epoch},"#)?;
            write_json_heading(out, &it.relation, &added)?;
            out.write_all(br#","added_rows":"#)?;
            write_json_rows(out, &added.rows)?;
            out.write_all(br#","removed_rows":"#)?;
            write_json_rows(out, &removed.rows)?;
            out.write_all(b"}\n")?;
        }
        Ok(writeln!(out, r#"{{"epoch":{epoch},"settled":true}}"#)?)
    }

    /// What is meant for standard output goes to `out`, if anywhere.
    fn write_files<'a, Rows: Iterator<Item = &'a [Value]>>(
        &self,
        mut out: Option<&mut impl Write>,
        relation: &OutputRelation,
        rows: impl Fn() -> Rows,
        speller: Speller,
    ) -> Result<(), WriteError> {
        let Some(destination) = &self.destination else { return Ok(()) };
        for form in &relation.files {
            let content = || FileContent::new(relation, form, rows(), speller);
            match (destination, &form.name, &mut out) {
                (Destination::Folder(folder), Some(name), _) => {
                    self.write_file(&folder.join(name), &content())?
                }
                (.., Some(out)) => content().write_framed(out)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn write_file(&self, path: &Path, content: &FileContent) -> Result<(), WriteError> {
        if content.is_ambiguous() {
            (self.warn)(format!(
                "{}: a symbol holds the delimiter or a line end; `rfc4180=true` in `.output` quotes it",
                path.display()
            ));
        }
        let made = path.parent().map_or(Ok(()), std::fs::create_dir_all);
        made.and_then(|()| replace_file(path, |out| content.write(out)))
            .map_err(|it| WriteError::File(path.to_owned(), it))
    }
}

/// A line for each row: `sign`, the relation's name, and a tab before each value.
fn write_lines<'a>(
    out: &mut impl Write,
    sign: &str,
    relation: &OutputRelation,
    rows: impl Iterator<Item = &'a [Value]>,
    speller: Speller,
) -> io::Result<()> {
    let spell = |value, of_type| format!("\t{}", speller.field(value, of_type, &relation.schema));
    let (sorted, start) = (
        SortedTexts::new(rows, (&relation.columns, Order::Text), spell),
        [sign, &relation.name].concat(),
    );
    for mut row in sorted.rows() {
        out.write_all(start.as_bytes())?;
        row.try_for_each(|field| out.write_all(field.as_bytes()))?;
        out.write_all(b"\n")?;
    }
    Ok(())
}

/// If `is_named`, a first column holds the relation's name.
fn table<'a>(
    relation: &OutputRelation,
    rows: impl Iterator<Item = &'a [Value]>,
    speller: Speller,
    is_named: bool,
) -> TableValue {
    let spell = |value, of_type| speller.text(value, of_type, &relation.schema, Quoting::Bare);
    let sorted = SortedTexts::new(rows, (&relation.columns, Order::Value), spell);
    let name = is_named.then(|| Datum::Text(relation.name.clone()));
    let row = |texts| {
        let data = relation.columns.iter().zip(texts).map(|(column, text): (_, &str)| {
            let is_number = relation.mode == OutputMode::Size
                || matches!(column.of_type, ColumnType::Numeric(_));
            if is_number && is_decimal(text) {
                Datum::Number(text.to_owned())
            } else {
                Datum::Text(text.to_owned())
            }
        });
        name.clone().into_iter().chain(data).map(|datum| TableCell([datum].into())).collect()
    };
    let names = relation.columns.iter().map(|it| it.name.clone());
    TableValue {
        columns: is_named.then(|| "relation".to_owned()).into_iter().chain(names).collect(),
        rows: sorted.rows().map(row).collect(),
    }
}

fn write_json_heading(
    out: &mut impl Write,
    relation: &OutputRelation,
    table: &TableValue,
) -> io::Result<()> {
    out.write_all(br#""relation":"#)?;
    write_string(out, &relation.name)?;
    out.write_all(b",")?;
    write_json_columns(out, &table.columns)
}
