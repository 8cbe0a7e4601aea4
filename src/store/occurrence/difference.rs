//! How a file's occurrences have changed.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use foldhash::HashSet;

use super::chunk::RecordChunk;
use super::record::Marks;
use super::scanner::Scanner;
use super::table::{Occurrence, OccurrenceTable};
use crate::model::{Facet, OccurrenceScan, SetId, Value};

#[derive(Clone)]
pub(crate) struct TableChange {
    pub(crate) old: Option<Arc<OccurrenceTable>>,
    pub(crate) new: Option<Arc<OccurrenceTable>>,
    /// The numbers of the chunks that only the old version has, and of those that only the new has.
    pub(super) unshared: [Vec<usize>; 2],
    /// The sets whose definitions differ, sorted.
    pub(crate) redefined: Vec<SetId>,
}

/// For each of two versions, the numbers of the chunks that the other does not have.
pub(super) fn unshared(versions: [Option<&OccurrenceTable>; 2]) -> [Vec<usize>; 2] {
    let [old, new] = versions.map(|table| table.map_or(&[][..], |it| &it.chunks));
    let (mut was, mut is, mut only) = (0, 0, [Vec::new(), Vec::new()]);
    let order =
        |chunk: Option<&Arc<RecordChunk>>| chunk.map_or(u64::MAX, |it| it.first_order().into());
    while was < old.len() || is < new.len() {
        if old.get(was).zip(new.get(is)).is_some_and(|(was, is)| Arc::ptr_eq(was, is)) {
            (was, is) = (was + 1, is + 1);
        } else if order(old.get(was)) <= order(new.get(is)) {
            only[0].push(was);
            was += 1;
        } else {
            only[1].push(is);
            is += 1;
        }
    }
    only
}

impl TableChange {
    /// For two versions that have the same definitions, unless one is absent.
    pub(crate) fn between(
        old: Option<Arc<OccurrenceTable>>,
        new: Option<Arc<OccurrenceTable>>,
    ) -> Self {
        Self {
            unshared: unshared([old.as_deref(), new.as_deref()]),
            old,
            new,
            redefined: Vec::new(),
        }
    }

    /// Shows `visit` each row of `scan` that has come or gone, within one of so many `parts` of the
    /// change. The cell of [`Facet::Value`] is to be taken from the occurrence.
    pub(crate) fn each_difference(
        &self,
        scan: &OccurrenceScan<Value>,
        (part, parts): (usize, usize),
        mut visit: impl FnMut(&[Value], Occurrence<'_>, bool),
    ) {
        let [old, new] = self.suspects(scan);
        let bounds = [part, part + 1]
            .map(|part| bound(if new.is_empty() { &old } else { &new }, part, parts));
        let filter = &Scanner::new(scan);
        let [mut old, mut new] = [(&self.old, &old), (&self.new, &new)].map(|(table, chunks)| {
            let records = table.iter().flat_map(move |table| {
                chunks.iter().flat_map(move |&chunk| {
                    let [start, end] =
                        bounds.map(|it| chunk.records.partition_point(|own| own.member.order < it));
                    (start..end).map(move |index| Occurrence { table, chunk, index })
                })
            });
            records.filter(|&at| filter.matches(at)).peekable()
        });
        let order = |at: &Occurrence<'_>| at.record().member.order;
        let ([mut before, mut after], mut rows) =
            ([(); 2].map(|()| Scanner::new(scan)), [Vec::new(), Vec::new()]);
        while let Some(next) =
            [old.peek().map(order), new.peek().map(order)].into_iter().flatten().min()
        {
            let (was, is) =
                (old.next_if(|it| order(it) == next), new.next_if(|it| order(it) == next));
            was.inspect(|&at| before.read_row(at, &mut rows[0]));
            is.inspect(|&at| after.read_row(at, &mut rows[1]));
            if was.is_none() || is.is_none() || rows[0] != rows[1] {
                was.inspect(|&at| visit(&rows[0], at, false));
                is.inspect(|&at| visit(&rows[1], at, true));
            }
        }
    }

    /// The chunks of each version in which rows of `scan` may differ, in order.
    fn suspects(&self, scan: &OccurrenceScan<Value>) -> [Vec<&RecordChunk>; 2] {
        let mut numbers = self.unshared.clone().map(BTreeSet::from_iter);
        if let (Some(old), Some(new)) = (&self.old, &self.new) {
            for order in self.affected_from_afar([old, new], scan) {
                let (was, is) = (old.chunk_of(order), new.chunk_of(order));
                if Arc::ptr_eq(&old.chunks[was], &new.chunks[is]) {
                    numbers[0].insert(was);
                    numbers[1].insert(is);
                }
            }
        }
        let [old, new] = numbers;
        [(&self.old, old), (&self.new, new)].map(|(table, numbers)| {
            table.iter().flat_map(|table| numbers.iter().map(|&at| &*table.chunks[at])).collect()
        })
    }

    /// Order keys in the chunks whose rows may differ though their records do not.
    fn affected_from_afar(
        &self,
        versions: [&OccurrenceTable; 2],
        scan: &OccurrenceScan<Value>,
    ) -> Vec<u32> {
        let ([old, new], reads) =
            (versions, |facets: &[Facet]| facets.iter().any(|it| scan.facets.contains(it)));
        let definitions =
            |set: SetId| versions.into_iter().filter_map(move |table| table.definitions.get(set));
        let mut orders = Vec::from_iter(
            self.redefined.iter().flat_map(|&set| definitions(set)).map(|it| it.parts[0]),
        );
        if reads(&[Facet::Version, Facet::Value]) && !new.source.is_graph {
            let has_new_texts = old.foreign_version != new.foreign_version;
            let linking =
                new.chunks.iter().filter(|it| has_new_texts || it.links_to_any(&self.redefined));
            orders.extend(linking.map(|chunk| chunk.first_order()));
        }
        if reads(&[Facet::Position, Facet::IsLast, Facet::Repeats]) {
            let scanner = Scanner::new(scan);
            let [before, after] = [0, 1].map(|side| {
                let chunks =
                    self.unshared[side].iter().map(|&at| &versions[side].chunks[at].records);
                HashSet::from_iter(chunks.flat_map(|records| {
                    let elements = records
                        .iter()
                        .filter(|it| scanner.has_label(it) && !it.marks.contains(Marks::HEADING));
                    let elements =
                        elements.map(|record| (&records[record.parent as usize], record));
                    let scattered =
                        elements.filter(|(parent, _)| parent.marks.contains(Marks::SPREAD));
                    scattered.map(|(parent, it)| {
                        (parent.member.set, it.member.order, it.label, it.omitted())
                    })
                }))
            });
            let recounted =
                HashSet::from_iter(before.symmetric_difference(&after).map(|&(set, ..)| set));
            orders.extend(recounted.into_iter().flat_map(definitions).flat_map(|it| &it.parts));
        }
        orders
    }
}

/// The order key at which one of so many `parts` of the records of `chunks` starts.
fn bound(chunks: &[&RecordChunk], part: usize, parts: usize) -> u32 {
    let mut skipped = chunks.iter().map(|chunk| chunk.records.len()).sum::<usize>() * part / parts;
    for chunk in chunks.iter().filter(|_| part > 0) {
        match chunk.records.get(skipped) {
            Some(record) => return record.member.order,
            None => skipped -= chunk.records.len(),
        }
    }
    if part == 0 { 0 } else { u32::MAX }
}

impl fmt::Debug for TableChange {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "chunks {:?} to {:?}", self.unshared[0], self.unshared[1])
    }
}
