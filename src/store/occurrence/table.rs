//! One version of a file's occurrences.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;

use super::LiteralType;
use super::record::child_records;
use super::{Marks, Record};
use crate::model::{Facet, HeldLabels, Label, Location, OccurrenceScan, Selection, SetId, Value};

/// Never changes, so workers read it while the store moves on.
#[derive(Clone)]
pub(crate) struct OccurrenceTable {
    pub(crate) own: Arc<FileRecords>,
    /// The texts of the sets in other files that links lead to.
    pub(crate) foreign_texts: HashMap<SetId, String>,
    /// When those last changed.
    pub(crate) foreign_version: u32,
}

/// What depends on one file alone.
pub(crate) struct FileRecords {
    pub(crate) location: Location,
    pub(crate) file: Label,
    pub(crate) records: Vec<Record>,
    /// For each named set, its record and its simple name.
    pub(crate) definitions: HashMap<SetId, (u32, Value)>,
    pub(crate) literal_types: Vec<LiteralType<Label>>,
    pub(crate) has_lines: bool,
    /// Counted when first asked for: twice each record's position, plus 1 if it is the last.
    pub(crate) positions: OnceLock<Vec<u32>>,
    pub(crate) labels: HeldLabels,
}

/// The value of an occurrence.
pub(crate) enum OccurrenceText<'a> {
    /// A label, or none.
    Stored(Value),
    /// A text that the store may have no label for.
    Joined(Cow<'a, str>),
}

impl OccurrenceTable {
    pub(crate) fn records(&self) -> &[Record] {
        &self.own.records
    }

    #[inline]
    pub(crate) fn matches(&self, index: usize, scan: &OccurrenceScan<Value>) -> bool {
        let Record { label, member, marks, end, .. } = self.records()[index];
        let is_element = || index > 0 && !marks.intersects(Marks::TEXT | Marks::DETACHED);
        scan.label.is_none_or(|wanted| wanted == label.into())
            && match scan.selection {
                Selection::All => is_element(),
                Selection::Attributes => marks.contains(Marks::ATTRIBUTE),
                Selection::Containers => {
                    is_element() && (end as usize > index + 1 || marks.contains(Marks::INCLUDED))
                }
                Selection::Definitions => marks.contains(Marks::IN_PLACE) && is_own_set(member.set),
                Selection::ForeignLinks => marks.contains(Marks::FOREIGN),
            }
            && scan
                .source
                .is_none_or(|wanted| wanted == self.facet(index, Facet::Source, scan.selection))
    }

    /// For [`Facet::Value`], only something that changes whenever the value does.
    #[inline]
    pub(crate) fn facet(&self, index: usize, facet: Facet, selection: Selection) -> Value {
        let record = &self.records()[index];
        let numeral = |number| Label::numeral(number).map_or(Value::NONE, Value::from);
        let literal = || self.own.literal_types.get(record.literal_type.index());
        match facet {
            Facet::Source if selection == Selection::Definitions => record.member.set.into(),
            Facet::Source => self.records()[record.parent as usize].member.target.into(),
            Facet::Label => record.label.into(),
            Facet::File => self.own.file.into(),
            Facet::Order => Value(record.member.order),
            Facet::Version | Facet::Value if record.marks.contains(Marks::FOREIGN) => {
                Value(record.member.version.max(self.foreign_version))
            }
            Facet::Version | Facet::Value => Value(record.member.version),
            Facet::Target => record.member.target.into(),
            Facet::Member => record.member.set.into(),
            Facet::Position => numeral(self.positions()[index] >> 1),
            Facet::IsLast => numeral(self.positions()[index] & 1),
            Facet::Repeats => numeral(u32::from(self.positions()[index] != 0b11)),
            Facet::Name => self.name(record.member.set),
            Facet::Language => {
                literal().and_then(|it| it.language).map_or(Value::NONE, Value::from)
            }
            Facet::Datatype => literal().map_or(Value::NONE, |it| it.datatype.into()),
        }
    }

    pub(crate) fn name(&self, set: SetId) -> Value {
        self.own.definitions.get(&set).map_or(Value::NONE, |&(_, name)| name)
    }

    /// The record of the set that a link within this file leads to, or else `index` itself.
    pub(crate) fn followed(&self, index: usize) -> usize {
        let record = &self.records()[index];
        let definition = || self.own.definitions.get(&record.member.set);
        record
            .marks
            .contains(Marks::LINK)
            .then(definition)
            .flatten()
            .map_or(index, |&(at, _)| at as usize)
    }

    pub(crate) fn value(&self, index: usize, selection: Selection) -> OccurrenceText<'_> {
        let record = &self.records()[index];
        if record.marks.contains(Marks::LINK) && selection == Selection::Attributes {
            return OccurrenceText::Stored(self.name(record.member.set));
        }
        if let Some(text) = self.foreign_texts.get(&record.member.set) {
            return OccurrenceText::Joined(text.into());
        }
        let index = self.followed(index);
        match self.records()[index] {
            Record { text: Value::NONE, marks, .. } if marks.contains(Marks::MARKUP) => {
                OccurrenceText::Joined(self.text_inside(index).into())
            }
            Record { text, .. } => OccurrenceText::Stored(text),
        }
    }

    /// The value of an occurrence that has text of its own, or links to a set that has.
    pub(crate) fn own_text(&self, index: usize) -> Option<String> {
        let marks = self.records()[self.followed(index)].marks;
        match marks
            .intersects(Marks::OWN_TEXT | Marks::FOREIGN)
            .then(|| self.value(index, Selection::All))?
        {
            OccurrenceText::Stored(text) => {
                text.as_label().map(|text| self.own.labels.table().text(text))
            }
            OccurrenceText::Joined(text) => Some(text.into_owned()),
        }
    }

    /// As XPath's `normalize-space`.
    fn text_inside(&self, element: usize) -> String {
        let (records, mut text, mut index) = (self.records(), String::new(), element + 1);
        while index < records[element].end as usize {
            let record = &records[index];
            let is_attribute = record.marks.contains(Marks::ATTRIBUTE);
            if let Some(run) = record.text.as_label().filter(|_| !is_attribute) {
                // An atom that is written as an element has no white space to go by.
                let is_apart =
                    record.marks.contains(Marks::SPACE_BEFORE) || record.end as usize > index + 1;
                text.extend((is_apart && !text.is_empty()).then_some(' '));
                self.own.labels.table().with_text(run, |run| text.push_str(run));
            }
            index = if is_attribute || record.text != Value::NONE {
                record.end as usize
            } else {
                index + 1
            };
        }
        text
    }

    fn positions(&self) -> &[u32] {
        self.own.positions.get_or_init(|| {
            let records = self.records();
            let (mut positions, mut latest) = (vec![0b11; records.len()], HashMap::default());
            for parent in (0..records.len()).filter(|&at| records[at].end as usize > at + 2) {
                for child in child_records(records, parent)
                    .filter(|&at| !records[at].marks.contains(Marks::TEXT))
                {
                    if let Some((holder, before)) =
                        latest.insert(records[child].label, (parent, child))
                        && holder == parent
                    {
                        positions[child] = positions[before] + 2;
                        positions[before] -= 1;
                    }
                }
            }
            positions
        })
    }

    pub(crate) fn first_from(&self, order: u32) -> usize {
        self.records().partition_point(|record| record.member.order < order)
    }
}

/// Whether `set` is one place in the data, as atoms and `{}` are not.
pub(crate) fn is_own_set(set: SetId) -> bool {
    set.as_stored().is_some() && set != SetId::EMPTY
}
