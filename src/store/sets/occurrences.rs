//! Keeps the occurrences of a store's files, once a query needs them.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::Store;
use super::catalog::File;
use super::file_sets::FileSets;
use super::tables::TableId;
use crate::model::{HeldLabels, Label, Location, SetId, SetName, Translation, Value};
use crate::store::document::{DocumentSet, Member, MemberKind};
use crate::store::occurrence::LiteralType;
use crate::store::occurrence::{
    FileRecords, Marks, Occurrence, OccurrenceTable, Placed, Record, inherit_places, is_own_set,
};
use crate::store::{Change, TableChange};

/// A reader's records, and what resolves their labels and members.
pub(super) struct Written<'a> {
    pub(super) records: Vec<Record<Member>>,
    pub(super) literal_types: Vec<LiteralType<String>>,
    pub(super) labels: &'a Translation,
    pub(super) sets: &'a FileSets,
    pub(super) links: &'a [SetId],
}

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
        let table = &self.occurrences.tables[self.occurrences.by_label.get(&file.as_label()?)?];
        let index = table.first_from(order.0);
        (table.records().get(index)?.member.order == order.0).then_some(Occurrence { table, index })
    }

    /// Puts `written`, or nothing, in the place of a table.
    pub(super) fn replace_table(
        &mut self,
        id: TableId,
        written: Option<Written<'_>>,
        change: &mut Change,
    ) {
        let old = self.occurrences.tables.remove(&id);
        let former = old.as_ref().map_or(&[][..], |old| old.records());
        let has_shadow = |record: &Record| record.member.target != record.member.set;
        let mut shadows: HashSet<_> =
            former.iter().filter(|it| has_shadow(it)).map(|it| it.member.target).collect();
        let new = written.map(|written| {
            let mut own = self.resolve_records(id, written);
            let needs_shadow = |index: usize, record: &Record| {
                record.end as usize > index + 1 && !is_own_set(record.member.set)
            };
            inherit_places(former, &mut own.records, |was, record| {
                if has_shadow(&former[was]) {
                    record.member.target = former[was].member.target;
                }
            });
            for index in 0..own.records.len() {
                let record = own.records[index];
                let placed = &mut own.records[index].member;
                placed.target = match needs_shadow(index, &record) {
                    true if shadows.remove(&placed.target) => placed.target,
                    true => self.slots.allocate(),
                    false => placed.set,
                };
                // A link has the value of what it leads to.
                if record.marks.contains(Marks::LINK)
                    && let Some(&(target, _)) = own.definitions.get(&placed.set)
                {
                    own.records[index].member.version =
                        record.member.version.max(own.records[target as usize].member.version);
                }
            }
            let foreign = old.as_ref().map(|old| (old.foreign_texts.clone(), old.foreign_version));
            let (foreign_texts, foreign_version) = foreign.unwrap_or_default();
            Arc::new(OccurrenceTable { own: Arc::new(own), foreign_texts, foreign_version })
        });
        shadows.into_iter().for_each(|shadow| self.slots.retire(shadow));
        let tables = &mut self.occurrences;
        for table in old.iter().chain(&new) {
            let has_text =
                |&(at, _): &(u32, _)| table.records()[at as usize].marks.contains(Marks::OWN_TEXT);
            tables
                .sources_of_texts
                .extend(table.own.definitions.values().any(has_text).then_some(id.0));
        }
        old.iter().for_each(|old| _ = tables.by_label.remove(&old.own.file));
        if let Some(new) = &new {
            tables.by_label.insert(new.own.file, id);
            tables.tables.insert(id, new.clone());
            tables.linkers.insert(id.0);
        }
        tables.retired.extend(old.clone());
        let but_for_line = |record: &Record| Record { line: 0, ..*record };
        let rows = |table: &Option<Arc<OccurrenceTable>>| {
            table
                .clone()
                .map(|it| (0..it.records().len()).map(move |at| but_for_line(&it.records()[at])))
                .into_iter()
                .flatten()
        };
        let names = |table: &Option<Arc<OccurrenceTable>>| {
            table.as_ref().map(|it| (it.own.definitions.len(), it.own.literal_types.clone()))
        };
        if names(&old) != names(&new) || !rows(&old).eq(rows(&new)) {
            change.tables.push(TableChange { old, new });
        }
    }

    fn resolve_records(&self, (id, is_derived): TableId, written: Written<'_>) -> FileRecords {
        let Written { records, literal_types, labels, sets, links } = written;
        let (location, mut held) =
            (self.catalog.location(id).clone(), HeldLabels::new(&self.labels));
        let file = self.catalog.file(id).expect("a file is held before its sets are filled in");
        let is_graph = matches!(file.document_set, DocumentSet::Edges);
        let mut definitions = HashMap::default();
        let resolve = |(index, record): (u32, Record<Member>)| {
            let Record { text, parent, end, line, mut marks, literal_type, .. } = record;
            let (mut label, mut name) = (None, Value::NONE);
            let set = match record.member.kind() {
                _ if index == 0 && is_graph == is_derived => file.document,
                MemberKind::Empty => SetId::EMPTY,
                MemberKind::Atom(text) => SetId::atom(labels.of(text)),
                MemberKind::Nested(nested) => sets.ids[sets.named + nested],
                MemberKind::Link(link) => {
                    marks |= Marks::FOREIGN;
                    links[link]
                }
                MemberKind::Named(number) => {
                    if marks.contains(Marks::IN_PLACE) {
                        let simple = held.hold(file.names.get(number as u32));
                        // An equation is labelled with its name, which no edge may be using.
                        label =
                            (!matches!(file.document_set, DocumentSet::Given(_))).then_some(simple);
                        name = simple.into();
                    }
                    sets.ids[number]
                }
            };
            if name != Value::NONE || set == file.document && index == 0 {
                definitions.insert(set, (index, name));
            }
            let label = label
                .unwrap_or_else(|| if index == 0 { Label::LEAST } else { labels.of(record.label) });
            let text = text.as_label().map_or(Value::NONE, |text| labels.of(text).into());
            let member = Placed { set, target: set, order: 0, version: self.occurrences.version };
            Record { label, member, text, parent, end, line, marks, literal_type }
        };
        let records = (0..).zip(records).map(resolve).collect();
        // The same for every version of the file, and in the order of the files' names.
        let name =
            SetName { file: location.clone(), simple: is_derived.then(|| "edges".to_owned()) };
        let file = held.hold(&name.written_from(&Location::Local(Default::default())));
        FileRecords {
            location,
            file,
            records,
            definitions,
            literal_types: literal_types.iter().map(|it| it.map(|text| held.hold(text))).collect(),
            has_lines: !is_graph,
            positions: Default::default(),
            labels: held,
        }
    }

    /// Ends a commit: links to other files get the texts that they now lead to.
    pub(super) fn refresh_foreign_texts(&mut self, change: &mut Change) {
        let mut linkers = std::mem::take(&mut self.occurrences.linkers);
        let sources = std::mem::take(&mut self.occurrences.sources_of_texts);
        if !sources.is_empty() {
            let is_affected =
                |(_, file): &(_, &File)| file.linked_files.iter().any(|it| sources.contains(it));
            linkers.extend(self.catalog.files().filter(is_affected).map(|(id, _)| id));
        }
        for id in linkers {
            let tables = &self.occurrences.tables;
            let Some((file, old)) = self.catalog.file(id).zip(tables.get(&(id, false)).cloned())
            else {
                continue;
            };
            let text = |&(set, _): &(SetId, _)| {
                let table = tables.get(&(self.slots.home(set)?.file, false))?;
                Some((set, table.own_text(table.own.definitions.get(&set)?.0 as usize)?))
            };
            let foreign_texts: HashMap<_, _> = file.links.iter().filter_map(text).collect();
            if foreign_texts != old.foreign_texts {
                let (own, foreign_version) = (old.own.clone(), self.occurrences.version);
                let new = Arc::new(OccurrenceTable { own, foreign_texts, foreign_version });
                self.occurrences.tables.insert((id, false), new.clone());
                let is_its =
                    |it: &&mut TableChange| it.new.as_ref().is_some_and(|it| Arc::ptr_eq(it, &old));
                match change.tables.iter_mut().find(is_its) {
                    Some(earlier) => earlier.new = Some(new),
                    None => change.tables.push(TableChange { old: Some(old), new: Some(new) }),
                }
            }
        }
    }
}
