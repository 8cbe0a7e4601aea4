//! One version of a file's occurrences.

use std::borrow::Cow;
use std::sync::Arc;

use foldhash::HashMap;

use super::chunk::{RecordChunk, join};
use super::definitions::{Definition, Definitions};
use super::record::{LiteralType, Marks, Record};
use crate::model::{HeldLabels, Label, Labels, Location, Selection, SetId, Value};

/// Never changes, so workers read it while the store moves on.
#[derive(Clone)]
pub(crate) struct OccurrenceTable {
    pub(crate) source: Arc<TableSource>,
    pub(crate) chunks: Vec<Arc<RecordChunk>>,
    pub(super) definitions: Definitions,
    /// The texts of the sets in other files that links lead to.
    pub(crate) foreign_texts: Arc<HashMap<SetId, String>>,
    /// When those last changed.
    pub(crate) foreign_version: u32,
}

/// What holds for all chunks of a table.
pub(crate) struct TableSource {
    pub(crate) location: Location,
    pub(crate) file: Label,
    pub(crate) literal_types: Vec<LiteralType<Label>>,
    /// A graph has no lines, and its vertices have no texts.
    pub(crate) is_graph: bool,
    pub(crate) labels: HeldLabels,
}

#[derive(Clone, Copy)]
pub(crate) struct Occurrence<'a> {
    pub(crate) table: &'a OccurrenceTable,
    pub(super) chunk: &'a RecordChunk,
    pub(super) index: usize,
}

/// The value of an occurrence.
pub(crate) enum OccurrenceText<'a> {
    /// A label, or none.
    Stored(Value),
    /// A text that the store may have no label for.
    Joined(Cow<'a, str>),
}

impl OccurrenceTable {
    pub(super) fn labels(&self) -> &Labels {
        self.source.labels.table()
    }

    /// The number of the chunk that has `order`, if any has.
    pub(super) fn chunk_of(&self, order: u32) -> usize {
        self.chunks.partition_point(|chunk| chunk.first_order() <= order).saturating_sub(1)
    }

    pub(crate) fn at(&self, order: u32) -> Option<Occurrence<'_>> {
        let chunk = self.chunks.get(self.chunk_of(order))?;
        let index =
            chunk.records.binary_search_by_key(&order, |record| record.member.order).ok()?;
        Some(Occurrence { table: self, chunk, index })
    }

    /// Where a set of this file that is named or spread is first written.
    pub(crate) fn definition(&self, set: SetId) -> Option<Occurrence<'_>> {
        self.at(*self.definitions.get(set)?.parts.first()?)
    }

    pub(super) fn parts<'a>(&'a self, set: &'a Definition) -> impl Iterator<Item = Occurrence<'a>> {
        set.parts.iter().filter_map(|&order| self.at(order))
    }

    pub(super) fn name(&self, set: SetId) -> Value {
        self.definitions.get(set).map_or(Value::NONE, |definition| definition.name)
    }
}

impl<'a> Occurrence<'a> {
    #[inline]
    pub(super) fn record(self) -> &'a Record {
        &self.chunk.records[self.index]
    }

    #[inline]
    pub(super) fn parent(self) -> Self {
        Self { index: self.record().parent as usize, ..self }
    }

    /// That of its member, if this is one of several records that its elements lie under.
    #[inline]
    pub(super) fn spread(self) -> Option<&'a Definition> {
        let Record { marks, member, .. } = self.record();
        let definition =
            marks.contains(Marks::SPREAD).then(|| self.table.definitions.get(member.set))?;
        definition.filter(|it| it.parts.len() > 1)
    }

    /// Records that have all that is written inside it, and its index among them.
    pub(super) fn tree(self) -> (Cow<'a, [Record]>, usize) {
        match self.spread() {
            Some(set) => {
                (join(self.table.parts(set).map(|part| (part.chunk, part.index))).into(), 0)
            }
            None => (self.chunk.records[..].into(), self.index),
        }
    }

    /// That of the set that a link within this file leads to, or else itself.
    fn followed(self) -> Self {
        let Record { marks, member, .. } = self.record();
        let may_have_text = marks.contains(Marks::LINK) && !self.table.source.is_graph;
        may_have_text.then(|| self.table.definition(member.set)).flatten().unwrap_or(self)
    }

    pub(crate) fn value(self, selection: Selection) -> OccurrenceText<'a> {
        let Record { marks, member, .. } = self.record();
        if marks.contains(Marks::LINK) {
            if selection == Selection::Attributes {
                return OccurrenceText::Stored(self.table.name(member.set));
            }
            if let Some(text) = self.table.foreign_texts.get(&member.set) {
                return OccurrenceText::Joined(text.into());
            }
        }
        let followed = self.followed();
        match followed.record() {
            Record { text: Value::NONE, marks, .. } if marks.contains(Marks::MARKUP) => {
                let (records, index) = followed.tree();
                OccurrenceText::Joined(text_inside(&records, index, self.table.labels()).into())
            }
            Record { text, .. } => OccurrenceText::Stored(*text),
        }
    }

    /// Its value, if it has text of its own, or links to a set that has.
    pub(crate) fn own_text(self) -> Option<String> {
        let (followed, labels) = (self.followed(), self.table.labels());
        let has_text = |it: Self| it.record().marks.intersects(Marks::OWN_TEXT | Marks::FOREIGN);
        let in_parts = |set| self.table.parts(set).any(has_text);
        let has_text = followed.spread().map_or(has_text(followed), in_parts);
        match has_text.then(|| self.value(Selection::All))? {
            OccurrenceText::Stored(text) => text.as_label().map(|text| labels.text(text)),
            OccurrenceText::Joined(text) => Some(text.into_owned()),
        }
    }
}

/// As XPath's `normalize-space`.
pub(super) fn text_inside(records: &[Record], element: usize, labels: &Labels) -> String {
    let (mut text, mut index) = (String::new(), element + 1);
    while index < records[element].end as usize {
        let record = &records[index];
        let is_attribute = record.marks.contains(Marks::ATTRIBUTE);
        if let Some(run) = record.text.as_label().filter(|_| !is_attribute) {
            // An atom that is written as an element has no white space to go by.
            let is_apart =
                record.marks.contains(Marks::SPACE_BEFORE) || record.end as usize > index + 1;
            text.extend((is_apart && !text.is_empty()).then_some(' '));
            labels.with_text(run, |run| text.push_str(run));
        }
        index = if is_attribute || record.text != Value::NONE {
            record.end as usize
        } else {
            index + 1
        };
    }
    text
}
