//! An occurrence as a person or a program is shown it.

use super::position::Position;
use super::record::{Marks, Record, child_records};
use super::scanner::Scanner;
use super::table::{Occurrence, OccurrenceTable, text_inside};
use crate::model::{OccurrenceScan, PathStep, Selection, SetId};
use crate::store::Datum;
use crate::store::write::{Plain, Role};

/// Of a path in a message.
const MAX_STEPS: usize = 8;

impl Occurrence<'_> {
    /// Its text, or else all that is written inside it. `foreign` names the sets of other files.
    pub(crate) fn datum(self, foreign: impl Fn(SetId) -> String) -> Datum {
        if let Some(text) = self.own_text() {
            return scalar(self.record().marks, text);
        }
        let ((records, top), table) = (self.tree(), self.table);
        let leaf = |index| leaf(table, &records, index, &foreign);
        if let Some(datum) = leaf(top) {
            return datum;
        }
        let (mut plain, mut open, mut index) = (Plain::default(), Vec::new(), top);
        while index < records[top].end as usize {
            let Record { label, marks, end, .. } = records[index];
            let role = match marks {
                _ if marks.contains(Marks::TEXT) => Role::Text,
                _ if marks.contains(Marks::ATTRIBUTE) => Role::Attribute,
                _ if marks.contains(Marks::IN_ARRAY) => Role::InArray,
                _ => Role::Element,
            };
            let label = if index == top || role == Role::Text {
                String::new()
            } else {
                table.labels().text(label)
            };
            match leaf(index) {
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

    /// `file:line (/a/b[2])`.
    pub(crate) fn whereabouts(self) -> String {
        let (table, mut steps, mut at) = (self.table, Vec::new(), self);
        while at.index > 0 && steps.len() < MAX_STEPS {
            let label = at.record().label;
            let scan = OccurrenceScan {
                selection: Selection::All,
                source: None,
                label: Some(label.into()),
                facets: Vec::new(),
            };
            let position =
                Some(Scanner::new(&scan).position(at)).filter(|&it| it != Position::ONLY);
            let position = position.map(|it| format!("[{}]", it.number())).unwrap_or_default();
            steps.push(format!("/{}{position}", PathStep(&table.labels().text(label))));
            let parent = at.parent();
            at = parent.spread().and_then(|set| table.parts(set).next()).unwrap_or(parent);
        }
        steps.extend((at.index > 0).then(|| "…".to_owned()));
        steps.reverse();
        let above = &table.chunks[..table.chunk_of(self.record().member.order)];
        let line = above.iter().map(|chunk| chunk.lines).sum::<u32>() + self.record().line;
        let line = if table.source.is_graph { String::new() } else { format!(":{line}") };
        let path = if steps.is_empty() { String::new() } else { format!(" ({})", steps.concat()) };
        format!("{}{line}{path}", table.source.location)
    }
}

/// What a record is shown as, unless it has elements to show.
fn leaf(
    table: &OccurrenceTable,
    records: &[Record],
    index: usize,
    foreign: impl Fn(SetId) -> String,
) -> Option<Datum> {
    let (record @ Record { member, marks, text, .. }, labels) = (records[index], table.labels());
    if marks.contains(Marks::LINK) {
        let simple = table.name(member.set).as_label().map(|name| labels.text(name));
        return Some(Datum::Reference(simple.unwrap_or_else(|| foreign(member.set))));
    }
    if let Some(text) = text.as_label() {
        return Some(scalar(marks, labels.text(text)));
    }
    let is_text = || {
        child_records(records, record.inside(index))
            .all(|it| records[it].marks.contains(Marks::TEXT))
    };
    match marks {
        _ if marks.contains(Marks::NULL) => Some(Datum::Null),
        _ if marks.contains(Marks::MARKUP) && is_text() => {
            Some(Datum::Text(text_inside(records, index, labels)))
        }
        _ => None,
    }
}

fn scalar(marks: Marks, text: String) -> Datum {
    match marks {
        _ if marks.contains(Marks::NUMBER) => Datum::Number(text),
        _ if marks.contains(Marks::BOOLEAN) => Datum::Boolean(text == "true"),
        _ => Datum::Text(text),
    }
}
