//! Document sets that a file does not spell out. They are built only while something uses them.

use std::ops::Range;

use super::file::{ChunkShare, File, FileId};
use super::forest::Forest;
use super::replace::Former;
use super::slots::Role;
use super::store::Store;
use crate::model::{Edge, HeldLabels, Label, LabelTable, SetId, Value};
use crate::store::Change;
use crate::store::document::DocumentSet;
use crate::store::graph_file::IDENTITY_LABEL;
use crate::store::occurrence::{LiteralTypeId, Marks, Placed, Record, RecordChunk, RecordSplice};

/// How much of a file a commit has replaced.
pub(super) enum Outdated {
    All,
    Stretches(Vec<Replaced>),
}

pub(super) struct Replaced {
    /// The chunks that have come.
    pub(super) new: Range<usize>,
    /// Those of the chunks that have gone.
    pub(super) shares: Vec<ChunkShare>,
}

/// An edge of a graph, as it is written.
type WrittenEdge = (Edge, LiteralTypeId);

/// The elements that some chunks give to a document set.
#[derive(Default)]
struct Derivation {
    forest: Forest,
    /// For each chunk. The members are as `forest` has them.
    elements: Vec<Vec<(Label, SetId)>>,
    /// One for each pair of ends, if occurrences are kept.
    literal_types: Vec<LiteralTypeId>,
}

impl Store {
    /// Builds, mends or removes a document set that follows from the file's other sets.
    pub(super) fn refresh_derived(&mut self, id: FileId, outdated: Outdated, change: &mut Change) {
        let entry = self.catalog.entry(id);
        let Some(file) = &entry.file else { return };
        let (document, had, chunks) = (file.document, file.has_derived, file.shares.len());
        let is_wanted = entry.document_uses > 0 && file.document_set != DocumentSet::Given;
        if had != is_wanted {
            self.catalog.file_mut(id).has_derived = is_wanted;
            self.show_document(id, document, [had, is_wanted], change);
        }
        if !is_wanted {
            let emptied = Vec::from_iter(had.then_some(document));
            self.replace(id, Former { emptied, ..Former::default() }, Forest::default(), change);
            return self.splice_table((id, true), None, change);
        }
        let mut splices = Vec::new();
        match outdated {
            Outdated::Stretches(stretches) if had && stretches.is_empty() => return,
            Outdated::Stretches(stretches) if had => {
                for Replaced { new, shares } in stretches {
                    let share = shares.iter().flat_map(|share| &share.derived).copied().collect();
                    let former = Former {
                        partial: [document].into_iter().collect(),
                        share,
                        emptied: Vec::new(),
                    };
                    let replaced = Some(new.start..new.start + shares.len());
                    splices.push(RecordSplice {
                        replaced,
                        chunks: self.derive(id, new, former, change),
                    });
                }
            }
            _ => splices.push(RecordSplice {
                replaced: None,
                chunks: self.derive(id, 0..chunks, Former::default(), change),
            }),
        }
        let is_whole = splices.iter().all(|splice| splice.replaced.is_none());
        let source = self.derived_table_source(id, is_whole);
        self.splice_table((id, true), source.map(|source| (source, splices)), change);
    }

    /// Puts what `chunks` give in the place of `former`, and gives its records if those are kept.
    fn derive(
        &mut self,
        id: FileId,
        chunks: Range<usize>,
        former: Former,
        change: &mut Change,
    ) -> Vec<RecordChunk> {
        let file = self.catalog.file_mut(id);
        let (document, is_graph, is_patchable) =
            (file.document, file.document_set == DocumentSet::Edges, file.index.premises.is_some());
        let Derivation { mut forest, elements, literal_types } = match is_graph {
            true => self.pairs(id, chunks.clone()),
            false => self.equations_in(id, chunks.clone()),
        };
        let has_records = is_graph && self.occurrences.tables.contains_key(&(id, false));
        let ends = if has_records { forest.elements.clone() } else { Vec::new() };
        forest.push(Some(document), elements.iter().flatten().copied());
        let ids = self.replace(id, former, forest, change);
        let edge = |&(label, member): &(Label, SetId)| Edge {
            set: document,
            label,
            member: member.as_built().map_or(member, |index| ids[index as usize]),
        };
        let (mut records, mut pairs) = (Vec::new(), ends.chunks(2).zip(literal_types));
        for (at, elements) in chunks.zip(elements) {
            let edges = Vec::from_iter(elements.iter().map(edge));
            if has_records {
                records.push(self.pair_records(id, at, edges.iter().zip(pairs.by_ref())));
            }
            self.catalog.file_mut(id).shares[at].derived =
                if is_patchable { edges } else { Vec::new() };
        }
        records
    }

    /// Each named set, under its name.
    fn equations_in(&mut self, id: FileId, chunks: Range<usize>) -> Derivation {
        let (index, mut labels) = (self.catalog.file_mut(id).index.clone(), LabelTable::default());
        let mut element = |&number: &u32| {
            (labels.intern(index.names.text(number)), index.names.entry(number).set)
        };
        let mut elements: Vec<Vec<_>> = index.chunks[chunks]
            .iter()
            .map(|it| it.defined.iter().map(&mut element).collect())
            .collect();
        let labels = self.import(labels);
        elements.iter_mut().flatten().for_each(|(label, _)| *label = labels.of(*label));
        Derivation { elements, ..Derivation::default() }
    }

    /// Each edge as the pair of its ends' names, under its label.
    fn pairs(&mut self, id: FileId, chunks: Range<usize>) -> Derivation {
        let file = self.catalog.file(id).expect("only a held file has a document set");
        let has_identity = self.options().for_file(self.catalog.location(id)).identity;
        let identity = self.labels.find(IDENTITY_LABEL).filter(|_| has_identity);
        let (mut derivation, mut labels, mut is_literal) =
            (Derivation::default(), LabelTable::default(), Vec::new());
        let [first, second] = ["fst", "snd"].map(|text| labels.intern(text));
        let mut name = |set| match self.slots.home(set)?.role() {
            Role::Named(number) => Some(SetId::atom(labels.intern(file.index.names.text(number)))),
            _ => None,
        };
        for at in chunks {
            let edges = self.written_edges(id, file, at).into_iter();
            let pair = |(Edge { set, label, member }, literal_type): WrittenEdge| {
                // What is no vertex is an RDF literal, and so an atom already.
                let ends = [(first, name(set)?), (second, name(member).unwrap_or(member))];
                is_literal.extend([false, member.as_atom().is_some()]);
                derivation.literal_types.push(literal_type);
                Some((label, derivation.forest.push(None, ends)))
            };
            let elements =
                edges.filter(|(edge, _)| Some(edge.label) != identity).filter_map(pair).collect();
            derivation.elements.push(elements);
        }
        let labels = self.import(labels);
        for ((label, end), is_literal) in derivation.forest.elements.iter_mut().zip(is_literal) {
            *label = labels.of(*label);
            *end = end
                .as_atom()
                .filter(|_| !is_literal)
                .map_or(*end, |name| SetId::atom(labels.of(name)));
        }
        derivation
    }

    /// With their repeats only where occurrences are kept. A file that is only ever replaced whole
    /// has them all in its first chunk.
    fn written_edges(&self, id: FileId, file: &File, chunk: usize) -> Vec<WrittenEdge> {
        if let Some(table) = self.occurrences.tables.get(&(id, false)) {
            let records = table.chunks[chunk].records();
            let edge = |&Record { parent, label, member, literal_type, .. }: &Record| {
                (
                    Edge { set: records[parent as usize].member.set, label, member: member.set },
                    literal_type,
                )
            };
            return records.iter().filter(|record| record.parent > 0).map(edge).collect();
        }
        let mut edges = file.shares[chunk].scattered.clone();
        edges.sort_unstable();
        edges.dedup();
        if file.index.premises.is_none() && chunk == 0 {
            let own = |(_, set)| {
                self.elements.of(set).map(move |(label, member)| Edge { set, label, member })
            };
            edges.extend(file.index.names.iter().flat_map(own));
        }
        edges.into_iter().map(|edge| (edge, LiteralTypeId::NONE)).collect()
    }

    fn pair_records<'a, 'b>(
        &self,
        id: FileId,
        chunk: usize,
        pairs: impl Iterator<Item = (&'a Edge, (&'b [(Label, SetId)], LiteralTypeId))>,
    ) -> RecordChunk {
        let file = self.catalog.file(id).expect("only a held file has a document set");
        let record = |label, set: SetId, (parent, end): (usize, usize), marks| Record {
            label,
            member: Placed { set, target: set, order: 0, version: self.occurrences.version },
            text: set.as_atom().map_or(Value::NONE, Value::from),
            parent: parent as u32,
            end: end as u32,
            line: 0,
            marks,
            literal_type: LiteralTypeId::NONE,
        };
        let marks = Marks::IN_PLACE | if chunk == 0 { Marks::SPREAD } else { Marks::HEADING };
        let mut records = vec![record(Label::UNWRITTEN, file.document, (0, 0), marks)];
        for (edge, (ends, literal_type)) in pairs {
            let at = records.len();
            records.push(record(edge.label, edge.member, (0, at + 3), Marks::IN_PLACE));
            records.push(record(ends[0].0, ends[0].1, (at, at + 2), Marks::OWN_TEXT));
            records.push(Record {
                literal_type,
                ..record(ends[1].0, ends[1].1, (at, at + 3), Marks::OWN_TEXT)
            });
        }
        records[0].end = records.len() as u32;
        RecordChunk::new(records, Vec::new(), (1, 0), HeldLabels::new(&self.labels))
    }
}
