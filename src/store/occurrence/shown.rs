//! An occurrence as a person or a program is shown it.

use super::record::child_records;
use super::{Marks, OccurrenceTable, Record};
use crate::model::{Facet, Label, PathStep, Selection, SetId};
use crate::store::Datum;
use crate::store::write::{Plain, Role};

/// Of a path in a message.
const MAX_STEPS: usize = 8;

#[derive(Clone, Copy)]
pub(crate) struct Occurrence<'a> {
    pub(crate) table: &'a OccurrenceTable,
    pub(crate) index: usize,
}

impl Occurrence<'_> {
    /// Its text, or else all that is written inside it. `foreign` names the sets of other files.
    pub(crate) fn datum(self, foreign: impl Fn(SetId) -> String) -> Datum {
        let (records, labels) = (self.table.records(), self.table.own.labels.table());
        let own_text = self.table.own_text(self.index);
        if let Some(datum) = own_text.map(|text| self.scalar(text)).or_else(|| self.leaf(&foreign))
        {
            return datum;
        }
        let (mut plain, mut open, mut index) = (Plain::default(), Vec::new(), self.index);
        while index < records[self.index].end as usize {
            let Record { label, marks, end, .. } = records[index];
            let role = match marks {
                _ if marks.contains(Marks::TEXT) => Role::Text,
                _ if marks.contains(Marks::ATTRIBUTE) => Role::Attribute,
                _ if marks.contains(Marks::IN_ARRAY) => Role::InArray,
                _ => Role::Element,
            };
            let label = if index == self.index || role == Role::Text {
                String::new()
            } else {
                labels.text(label)
            };
            match (Self { index, ..self }).leaf(&foreign) {
                Some(datum) => {
                    plain.add(label, role, datum);
                    index = end as usize;
                }
                None => {
                    open.push((
                        plain.open(label, role, marks.contains(Marks::ARRAY)),
                        end as usize,
                    ));
                    index += 1;
                }
            }
            while let Some((node, _)) = open.pop_if(|(_, end)| *end == index) {
                plain.close(node);
            }
        }
        Datum::Nested(plain)
    }

    /// What it is shown as, unless it has elements to show.
    fn leaf(self, foreign: impl Fn(SetId) -> String) -> Option<Datum> {
        let (records, labels) = (self.table.records(), self.table.own.labels.table());
        let Record { member, marks, text, .. } = records[self.index];
        if marks.contains(Marks::LINK) {
            let simple = self.table.name(member.set).as_label().map(|name| labels.text(name));
            return Some(Datum::Reference(simple.unwrap_or_else(|| foreign(member.set))));
        }
        if let Some(text) = text.as_label() {
            return Some(self.scalar(labels.text(text)));
        }
        let is_text = || {
            child_records(records, self.index)
                .all(|child| records[child].marks.contains(Marks::TEXT))
        };
        match marks {
            _ if marks.contains(Marks::NULL) => Some(Datum::Null),
            _ if marks.contains(Marks::MARKUP) && is_text() => {
                Some(Datum::Text(self.table.own_text(self.index).unwrap_or_default()))
            }
            _ => None,
        }
    }

    fn scalar(self, text: String) -> Datum {
        match self.table.records()[self.index].marks {
            marks if marks.contains(Marks::NUMBER) => Datum::Number(text),
            marks if marks.contains(Marks::BOOLEAN) => Datum::Boolean(text == "true"),
            _ => Datum::Text(text),
        }
    }

    /// `file:line (/a/b[2])`.
    pub(crate) fn whereabouts(self) -> String {
        let (own, mut steps, mut index) = (&self.table.own, Vec::new(), self.index);
        let numeral = |index, facet| {
            self.table.facet(index, facet, Selection::All).as_label().and_then(Label::as_numeral)
        };
        while index > 0 && steps.len() < MAX_STEPS {
            let label = own.labels.table().text(own.records[index].label);
            let position = numeral(index, Facet::Position)
                .filter(|_| numeral(index, Facet::Repeats) == Some(1));
            steps.push(format!(
                "/{}{}",
                PathStep(&label),
                position.map(|it| format!("[{it}]")).unwrap_or_default()
            ));
            index = own.records[index].parent as usize;
        }
        steps.extend((index > 0).then(|| "…".to_owned()));
        steps.reverse();
        let line = if own.has_lines {
            format!(":{}", own.records[self.index].line)
        } else {
            String::new()
        };
        let path = if steps.is_empty() { String::new() } else { format!(" ({})", steps.concat()) };
        format!("{}{line}{path}", own.location)
    }
}
