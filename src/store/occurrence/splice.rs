//! Makes the next version of a table, which shares the chunks that have not changed.

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashSet;

use super::chunk::{RecordChunk, join};
use super::difference::{TableChange, unshared};
use super::matching::inherit_places;
use super::numbering::number_records;
use super::record::{Marks, Record, is_own_set};
use super::table::{OccurrenceTable, TableSource};
use crate::model::{SetId, Value};

/// New chunks in the place of some, or of all.
pub(crate) struct RecordSplice {
    /// After the splices before it have been made.
    pub(crate) replaced: Option<Range<usize>>,
    pub(crate) chunks: Vec<RecordChunk>,
}

pub(crate) struct Spliced {
    pub(crate) table: Arc<OccurrenceTable>,
    /// None if no row of any scan differs.
    pub(crate) change: Option<TableChange>,
    /// The shadows that are no longer used.
    pub(crate) retired: Vec<SetId>,
}

impl OccurrenceTable {
    /// An atom that is written with elements inside gets a *shadow* from `allocate`: an id from which
    /// those are reached. `version` is that of the new records.
    pub(crate) fn spliced(
        old: Option<Arc<Self>>,
        source: Arc<TableSource>,
        (splices, version): (Vec<RecordSplice>, u32),
        mut allocate: impl FnMut() -> SetId,
    ) -> Spliced {
        let mut new = match old.as_deref() {
            Some(old) => Self { source, ..old.clone() },
            None => {
                let (chunks, definitions, foreign_texts, foreign_version) = Default::default();
                Self { source, chunks, definitions, foreign_texts, foreign_version }
            }
        };
        let mut retired = Vec::new();
        for RecordSplice { replaced, mut chunks } in splices {
            let replaced = replaced.unwrap_or(0..new.chunks.len());
            let former = &new.chunks[replaced.clone()];
            inherit(former, &mut chunks);
            let mut shadows = HashSet::from_iter(former.iter().flat_map(|chunk| chunk.shadows()));
            for (index, record) in
                chunks.iter_mut().flat_map(|it| it.records.iter_mut().enumerate())
            {
                let placed = &mut record.member;
                placed.target = match record.end as usize > index + 1 && !is_own_set(placed.set) {
                    true if shadows.remove(&placed.target) => placed.target,
                    true if index > 0 => allocate(),
                    _ => placed.set,
                };
            }
            retired.extend(shadows);
            let filled = replaced.start..replaced.start + chunks.len();
            new.chunks.splice(replaced, chunks.into_iter().map(Arc::new));
            number_records(&mut new.chunks, filled, version);
        }
        let unshared = unshared([old.as_deref(), Some(&new)]);
        let differs = old.as_deref().is_none_or(|old| differ([old, &new], &unshared));
        let redefined = new.redefine(old.as_deref(), &unshared, differs.then_some(version));
        let table = Arc::new(new);
        let change =
            differs.then(|| TableChange { old, new: Some(table.clone()), unshared, redefined });
        Spliced { table, change, retired }
    }

    pub(crate) fn shadows(&self) -> impl Iterator<Item = SetId> {
        self.chunks.iter().flat_map(|chunk| chunk.shadows())
    }

    /// Brings the definitions up to date, and tells which have changed. `version` is for the spread
    /// sets among those, unless no record has changed.
    fn redefine(
        &mut self,
        old: Option<&Self>,
        [was, is]: &[Vec<usize>; 2],
        version: Option<u32>,
    ) -> Vec<SetId> {
        let gone = HashSet::from_iter(old.iter().flat_map(|old| headings(&old.chunks, was)));
        let (chunks, mut kept, mut redefined) = (&self.chunks, HashSet::default(), Vec::new());
        let come = Vec::from_iter(
            headings(chunks, is).filter(|it| !(gone.contains(it) && kept.insert(*it))),
        );
        let mut gone = Vec::from_iter(gone.difference(&kept));
        // From the back, so that emptying a long list does not move the rest of it each time.
        gone.sort_unstable_by_key(|heading| std::cmp::Reverse(heading.order));
        for heading in &gone {
            let set = self.definitions.entry(heading.set);
            set.parts
                .binary_search(&heading.order)
                .into_iter()
                .for_each(|at| _ = set.parts.remove(at));
            set.version = version.filter(|_| heading.is_spread).unwrap_or(set.version);
        }
        for heading in &come {
            let set = self.definitions.entry(heading.set);
            set.parts
                .insert(set.parts.partition_point(|&order| order < heading.order), heading.order);
            set.version =
                if heading.is_spread { version.unwrap_or(set.version) } else { heading.version };
            set.name = if heading.name == Value::NONE { set.name } else { heading.name };
        }
        for heading in &gone {
            if self.definitions.get(heading.set).is_some_and(|set| set.parts.is_empty()) {
                self.definitions.remove(heading.set);
            }
        }
        if old.is_some() {
            redefined.extend(gone.into_iter().chain(&come).map(|heading| heading.set));
            redefined.sort_unstable();
            redefined.dedup();
        }
        redefined
    }
}

impl RecordChunk {
    fn shadows(&self) -> impl Iterator<Item = SetId> {
        self.records
            .iter()
            .map(|record| record.member)
            .filter(|it| it.target != it.set)
            .map(|it| it.target)
    }
}

/// Gives the records of `new` what their predecessors had.
fn inherit(old: &[Arc<RecordChunk>], new: &mut [RecordChunk]) {
    if old.is_empty() {
        return;
    }
    let mut joined = join(new.iter().map(|chunk| (chunk, 0)));
    inherit_places(&join(old.iter().map(|chunk| (&**chunk, 0))), &mut joined);
    let own = new
        .iter_mut()
        .enumerate()
        .flat_map(|(at, chunk)| &mut chunk.records[if at == 0 { 0 } else { chunk.inherited }..]);
    own.zip(joined).for_each(|(record, joined)| record.member = joined.member);
}

/// Whether the chunks that two versions do not share differ in more than their lines and cuts.
fn differ(versions: [&OccurrenceTable; 2], unshared: &[Vec<usize>; 2]) -> bool {
    let [old, new] = [0, 1].map(|side| {
        let chunks = unshared[side].iter().map(move |&at| &versions[side].chunks[at]);
        chunks.flat_map(|chunk| {
            chunk.records[chunk.inherited..].iter().map(|record| {
                (
                    Record { line: 0, parent: 0, end: 0, ..*record },
                    chunk.records[record.parent as usize].member.target,
                )
            })
        })
    });
    versions[0].source.literal_types != versions[1].source.literal_types || old.ne(new)
}

/// A record of a set that is named or spread.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Heading {
    set: SetId,
    order: u32,
    version: u32,
    name: Value,
    is_spread: bool,
}

fn headings<'a>(
    chunks: &'a [Arc<RecordChunk>],
    numbers: &'a [usize],
) -> impl Iterator<Item = Heading> {
    numbers.iter().map(|&at| &chunks[at]).flat_map(|chunk| {
        chunk.headings.iter().map(|&(index, name)| {
            let Record { member, marks, .. } = chunk.records[index as usize];
            Heading {
                set: member.set,
                order: member.order,
                version: member.version,
                name,
                is_spread: marks.contains(Marks::SPREAD),
            }
        })
    })
}
