//! Writes the results that an epoch has changed, in any format.

use std::io::{self, Write};

use super::heading::Heading;
use super::{Outcome, ResultChange, ResultViews, json_changes, text_changes};
use crate::store::{OutputFormat, Store};

impl ResultViews {
    /// Takes in an epoch, writes the results that differ, and gives their indices.
    pub(crate) fn write_epoch(
        &mut self,
        out: &mut impl Write,
        (format, epoch): (OutputFormat, u64),
        outcomes: Vec<Outcome>,
        store: &Store,
    ) -> io::Result<Vec<usize>> {
        let (naming, labels, mut changed) = (self.naming.clone(), store.labels(), Vec::new());
        self.update(outcomes, store, |at, change| {
            changed.push(at);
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

/// XML gets no heading, since nothing may stand before its declaration.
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
        OutputFormat::Json | OutputFormat::Xml | OutputFormat::Aut => Ok(()),
    }
}
