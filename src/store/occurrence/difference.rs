//! How a file's occurrences have changed.

use std::fmt;
use std::sync::Arc;

use super::OccurrenceTable;
use crate::model::{OccurrenceScan, Value};

#[derive(Clone)]
pub(crate) struct TableChange {
    pub(crate) old: Option<Arc<OccurrenceTable>>,
    pub(crate) new: Option<Arc<OccurrenceTable>>,
}

impl TableChange {
    /// Shows `visit` each record whose row in `scan` has come or gone, within one of so many
    /// `parts` of the file.
    pub(crate) fn each_difference(
        &self,
        scan: &OccurrenceScan<Value>,
        (part, parts): (usize, usize),
        mut visit: impl FnMut(&OccurrenceTable, usize, bool),
    ) {
        let Some(records) = self.new.as_ref().or(self.old.as_ref()).map(|it| it.records()) else {
            return;
        };
        let bound = |part: usize| match records.len() * part / parts {
            0 => 0,
            at => records.get(at).map_or(u32::MAX, |record| record.member.order),
        };
        let [mut old, mut new] = [&self.old, &self.new].map(|table| {
            let table = table.as_deref();
            let range =
                table.map_or(0..0, |it| it.first_from(bound(part))..it.first_from(bound(part + 1)));
            range
                .filter_map(move |index| {
                    table.filter(|it| it.matches(index, scan)).map(|it| (it, index))
                })
                .peekable()
        });
        let order =
            |&(table, index): &(&OccurrenceTable, usize)| table.records()[index].member.order;
        loop {
            let next = [old.peek().map(order), new.peek().map(order)].into_iter().flatten().min();
            let (was, is) = (
                old.next_if(|it| Some(order(it)) == next),
                new.next_if(|it| Some(order(it)) == next),
            );
            if let (Some((before, was)), Some((after, is))) = (was, is)
                && scan.facets.iter().all(|&it| {
                    before.facet(was, it, scan.selection) == after.facet(is, it, scan.selection)
                })
            {
                continue;
            }
            was.into_iter().for_each(|(table, index)| visit(table, index, false));
            is.into_iter().for_each(|(table, index)| visit(table, index, true));
            if next.is_none() {
                return;
            }
        }
    }
}

impl fmt::Debug for TableChange {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [old, new] = [&self.old, &self.new].map(|it| it.as_ref().map(|it| it.records().len()));
        write!(out, "{old:?} to {new:?} records")
    }
}
