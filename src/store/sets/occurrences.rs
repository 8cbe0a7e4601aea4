//! Keeps the occurrences of a store's files, once a query needs them.

use std::sync::Arc;

use foldhash::HashMap;

use super::edit::Resolver;
use super::file::{File, FileId, HeldLink};
use super::slots::Role;
use super::store::Store;
use super::tables::TableId;
use crate::model::{HeldLabels, Label, Location, SetId, SetName, Value, map_in_parallel};
use crate::store::Change;
use crate::store::document::{ChunkContent, Document, DocumentSet, Member, MemberKind};
use crate::store::occurrence::{
    LiteralType, LiteralTypeId, Marks, Occurrence, OccurrenceTable, Placed, Record, RecordChunk,
    RecordSplice, Spliced, TableChange, TableSource,
};

impl Store {
    /// From the next update on, every file has its occurrences. Those that are held are read again.
    /// It tells whether that is new.
    pub(crate) fn track_occurrences(&mut self) -> bool {
        let is_new = !self.reader.record_occurrences();
        if is_new {
            self.stale.extend(self.catalog.files().map(|(id, _)| id));
        }
        is_new
    }

    /// Whether every held file has its occurrences.
    pub(crate) fn has_occurrences(&self) -> bool {
        self.catalog.files().all(|(id, _)| self.occurrences.tables.contains_key(&(id, false)))
    }

    pub(crate) fn occurrence(&self, file: Value, order: Value) -> Option<Occurrence<'_>> {
        self.occurrences.tables[self.occurrences.by_label.get(&file.as_label()?)?].at(order.0)
    }

    /// For the table of a file that gets `document`, if that has records.
    pub(super) fn table_source(
        &self,
        id: FileId,
        is_whole: bool,
        document: &Document,
    ) -> Option<Arc<TableSource>> {
        document.chunks.first()?.records.as_ref()?;
        match is_whole {
            true => Some(self.new_source((id, false), &document.literal_types)),
            false => Some(self.occurrences.tables.get(&(id, false))?.source.clone()),
        }
    }

    /// For the table of the pairs of a graph, if the graph has a table.
    pub(super) fn derived_table_source(
        &self,
        id: FileId,
        is_whole: bool,
    ) -> Option<Arc<TableSource>> {
        let tables = &self.occurrences.tables;
        let graph = &tables.get(&(id, false)).filter(|table| table.source.is_graph)?.source;
        let texts = |kind: &LiteralType<Label>| kind.map(|&label| self.labels.text(label));
        match is_whole {
            true => Some(
                self.new_source((id, true), &Vec::from_iter(graph.literal_types.iter().map(texts))),
            ),
            false => Some(tables.get(&(id, true))?.source.clone()),
        }
    }

    fn new_source(
        &self,
        (id, is_derived): TableId,
        types: &[LiteralType<String>],
    ) -> Arc<TableSource> {
        let (location, mut labels) =
            (self.catalog.location(id).clone(), HeldLabels::new(&self.labels));
        // The same for every version of the file, and in the order of the files' names.
        let name =
            SetName { file: location.clone(), simple: is_derived.then(|| "edges".to_owned()) };
        Arc::new(TableSource {
            location,
            file: labels.hold(&name.written_from(&Location::Local(Default::default()))),
            literal_types: types.iter().map(|it| it.map(|text| labels.hold(text))).collect(),
            is_graph: self
                .catalog
                .file(id)
                .is_some_and(|file| file.document_set == DocumentSet::Edges),
            labels,
        })
    }

    pub(super) fn resolve_records(
        &self,
        id: FileId,
        document: &mut Document,
        resolver: &Resolver,
        source: &TableSource,
    ) -> Vec<RecordChunk> {
        let file = self.catalog.file(id).expect("a file is held before its sets are filled in");
        let places: HashMap<_, _> =
            source.literal_types.iter().map(|it| it.map(|&it| Some(it))).zip(0..).collect();
        let place = |kind: &LiteralType<String>| {
            LiteralTypeId::at(*places.get(&kind.map(|it| self.labels.find(it)))?)
        };
        let literal_types = Vec::from_iter(document.literal_types.iter().map(place));
        let resolve = |content: &mut ChunkContent| {
            self.resolve_chunk(file, content, resolver, &literal_types)
        };
        map_in_parallel(&mut document.chunks, resolve)
    }

    fn resolve_chunk(
        &self,
        file: &File,
        content: &mut ChunkContent,
        resolver: &Resolver,
        literal_types: &[Option<LiteralTypeId>],
    ) -> RecordChunk {
        let (mut held, mut names, mut omitted) =
            (HeldLabels::new(&self.labels), Vec::new(), Vec::new());
        let resolve = |(index, record): (u32, Record<Member>)| {
            let Record { text, parent, end, line, mut marks, literal_type, .. } = record;
            let (mut label, mut set) =
                (resolver.labels.of(record.label), resolver.member(record.member));
            match record.member.kind() {
                // The document set of a graph has a table of its own.
                _ if index == 0 && file.document_set == DocumentSet::Edges => set = SetId::EMPTY,
                MemberKind::Link(_) => marks |= Marks::FOREIGN,
                MemberKind::Named(_) if marks.contains(Marks::IN_PLACE) => {
                    let Some(Role::Named(number)) = self.slots.home(set).map(|home| home.role())
                    else {
                        unreachable!("a name has its home once it is announced")
                    };
                    let name = held.hold(file.index.names.text(number));
                    names.push((index, name.into()));
                    // An equation is labelled with its name, which no edge may be using.
                    label = if file.document_set == DocumentSet::Given { label } else { name };
                }
                _ if record.omitted().is_some() && !omitted.contains(&label) => {
                    omitted.push(held.hold(&self.labels.text(label)));
                }
                _ => {}
            }
            let text = text.as_label().map_or(Value::NONE, |text| resolver.labels.of(text).into());
            let literal_type = literal_types
                .get(literal_type.index())
                .copied()
                .flatten()
                .unwrap_or(LiteralTypeId::NONE);
            let member = Placed { set, target: set, order: 0, version: self.occurrences.version };
            Record { label, member, text, parent, end, line, marks, literal_type }
        };
        let records = (0..).zip(content.records.take().unwrap_or_default()).map(resolve).collect();
        RecordChunk::new(
            records,
            names,
            (content.open.len(), content.chunk.extent.line() - 1),
            held,
        )
    }

    /// Makes `splices` in a table, or else removes it.
    pub(super) fn splice_table(
        &mut self,
        id: TableId,
        splices: Option<(Arc<TableSource>, Vec<RecordSplice>)>,
        change: &mut Change,
    ) {
        let (tables, slots) = (&mut self.occurrences, &mut self.slots);
        let old =
            tables.tables.remove(&id).inspect(|old| _ = tables.by_label.remove(&old.source.file));
        tables.retired.extend(old.clone());
        let Some((source, splices)) = splices else {
            old.iter().flat_map(|old| old.shadows()).for_each(|shadow| slots.retire(shadow));
            tables.sources_of_texts.extend(old.as_ref().map(|_| id.0));
            return change.tables.extend(old.map(|old| TableChange::between(Some(old), None)));
        };
        let is_new = old.is_none();
        let Spliced { table, change: difference, retired } =
            OccurrenceTable::spliced(old, source, (splices, tables.version), || slots.allocate());
        retired.into_iter().for_each(|shadow| slots.retire(shadow));
        let has_new_text = |it: &TableChange| {
            let texts =
                |set| [&it.old, &it.new].map(|table| table.as_ref()?.definition(set)?.own_text());
            it.redefined.iter().map(|&set| texts(set)).any(|[old, new]| old != new)
        };
        if !table.source.is_graph && (is_new || difference.as_ref().is_some_and(has_new_text)) {
            tables.sources_of_texts.insert(id.0);
        }
        tables.by_label.insert(table.source.file, id);
        tables.tables.insert(id, table);
        tables.linkers.insert(id.0);
        change.tables.extend(difference);
    }

    /// Ends a commit: links to other files get the texts that they now lead to.
    pub(super) fn refresh_foreign_texts(&mut self, change: &mut Change) {
        let mut linkers = std::mem::take(&mut self.occurrences.linkers);
        let sources = std::mem::take(&mut self.occurrences.sources_of_texts);
        if !sources.is_empty() {
            let is_affected =
                |(_, file): &(_, &File)| file.linked_files.iter().any(|it| sources.contains(&it));
            linkers.extend(self.catalog.files().filter(is_affected).map(|(id, _)| id));
        }
        for id in linkers {
            let tables = &self.occurrences.tables;
            let Some((file, old)) = self.catalog.file(id).zip(tables.get(&(id, false)).cloned())
            else {
                continue;
            };
            let text = |link: &HeldLink| {
                Some((link.set, tables.get(&(link.file, false))?.definition(link.set)?.own_text()?))
            };
            let foreign_texts: HashMap<_, _> = file.links().filter_map(text).collect();
            if foreign_texts != *old.foreign_texts {
                let mut new = OccurrenceTable::clone(&old);
                (new.foreign_texts, new.foreign_version) =
                    (Arc::new(foreign_texts), self.occurrences.version);
                let new = Arc::new(new);
                self.occurrences.tables.insert((id, false), new.clone());
                let is_its =
                    |it: &&mut TableChange| it.new.as_ref().is_some_and(|it| Arc::ptr_eq(it, &old));
                match change.tables.iter_mut().find(is_its) {
                    Some(earlier) => earlier.new = Some(new),
                    None => change.tables.push(TableChange::between(Some(old), Some(new))),
                }
            }
        }
    }
}
