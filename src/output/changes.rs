//! Writes the results that an epoch has changed, in any format.

use std::io::{self, Write};

use super::heading::Heading;
use super::table::{RowDifference, write_line};
use super::{Outcome, ResultChange, ResultViews, Style, TableCell, json_changes, text_changes};
use crate::store::{OutputFormat, Store};

/// A table of up to this many rows is drawn anew, since a person reads its order too.
const SCREENFUL: usize = 40;

impl ResultViews {
    /// Takes in an epoch, writes the results that differ, and gives their indices.
    pub(crate) fn write_epoch(
        &mut self,
        out: &mut impl Write,
        (style, epoch): (Style, u64),
        outcomes: Vec<Outcome>,
        store: &Store,
    ) -> io::Result<Vec<usize>> {
        let (naming, labels, mut changed) = (self.naming.clone(), store.labels(), Vec::new());
        let format = style.format;
        self.update(outcomes, store, |at, change| {
            changed.extend((changed.last() != Some(&at)).then_some(at));
            let heading = Heading { epoch, query: at + 1 };
            match change {
                _ if format == OutputFormat::Json => {
                    json_changes::write(out, heading, change, labels)
                }
                ResultChange::Set { view, difference, is_in_place: true, .. }
                    if format == OutputFormat::Text =>
                {
                    text_changes::write(out, heading, view, difference, labels)
                }
                ResultChange::Set { view, .. } => {
                    announce(out, format, heading, "")?;
                    format.write_sets(
                        out,
                        Some(heading.query),
                        &view.snapshot(store, &naming),
                        labels,
                    )
                }
                ResultChange::Table { view, difference, is_in_place: true }
                    if format == OutputFormat::Text
                        && !(style.is_terminal && view.len() <= SCREENFUL) =>
                {
                    write_rows(out, heading, difference)
                }
                ResultChange::Table { view, .. } => {
                    announce(out, format, heading, "")?;
                    view.value(store).write(out, style, heading.query)
                }
                ResultChange::Emptied(..) => Ok(()),
                ResultChange::Boolean(value, _) => {
                    announce(out, format, heading, "")?;
                    format.write_boolean(out, heading.query, value)
                }
                ResultChange::Withdrawn(_) => announce(out, format, heading, ": withdrawn"),
            }
        })?;
        Ok(changed)
    }
}

/// Only a format that has comments gets a heading. XML has none before its declaration.
fn announce(
    out: &mut impl Write,
    format: OutputFormat,
    Heading { epoch, query }: Heading,
    remark: &str,
) -> io::Result<()> {
    match format {
        OutputFormat::Text => writeln!(out, "-- epoch {epoch}, query {query}{remark}"),
        OutputFormat::Dot => writeln!(out, "// epoch {epoch}, query {query}{remark}"),
        OutputFormat::Edges => writeln!(out, "# epoch {epoch}, query {query}{remark}"),
        _ => Ok(()),
    }
}

fn write_rows(
    out: &mut impl Write,
    heading: Heading,
    difference: &RowDifference,
) -> io::Result<()> {
    if difference.has_rows() {
        announce(out, OutputFormat::Text, heading, "")?;
    }
    for (sign, rows) in [("-", &difference.removed), ("+", &difference.added)] {
        rows.iter().try_for_each(|row| {
            write!(out, "{sign} ").and_then(|()| write_line(out, row.iter().map(TableCell::text)))
        })?;
    }
    Ok(())
}
