//! Notes a file's elements in the order in which they are written, for queries that see occurrences.

use crate::model::{Label, Value};
use crate::store::document::{Member, MemberKind};
use crate::store::occurrence::LiteralTypeId;
use crate::store::occurrence::{Marks, Record};

/// It is told of the same openings, elements and closings as the builder.
pub(crate) struct Recorder {
    records: Vec<Record<Member>>,
    /// The records that have begun, innermost last.
    open: Vec<usize>,
    /// A record that has ended, and waits for its label.
    closed: Option<usize>,
    /// The record that was labelled last.
    latest: usize,
    pub(crate) line: u32,
    /// Whether white space has come since the last run of text.
    pub(crate) has_space: bool,
    /// Whether `{label:{}}` is a way to write an atom, as it is in equations.
    pub(crate) spells_atoms: bool,
}

impl Recorder {
    pub(crate) fn new() -> Self {
        let (records, open, closed, latest, has_space, spells_atoms) = Default::default();
        let mut recorder = Self { records, open, closed, latest, line: 1, has_space, spells_atoms };
        recorder.open();
        recorder
    }

    fn push(&mut self, marks: Marks) -> usize {
        let (index, parent) = (self.records.len(), self.open.last().map_or(0, |&it| it as u32));
        let (label, member, text) = (Label::LEAST, Member::EMPTY, Value::NONE);
        let (end, line) = (index as u32 + 1, self.line);
        self.records.push(Record {
            label,
            member,
            text,
            parent,
            end,
            line,
            marks,
            literal_type: LiteralTypeId::NONE,
        });
        index
    }

    pub(crate) fn open(&mut self) {
        let index = self.push(Marks::IN_PLACE);
        self.open.push(index);
    }

    pub(crate) fn close(&mut self) {
        let Some(index) = self.open.pop() else { return };
        if let [only] = self.records[index + 1..] {
            if only.marks.contains(Marks::TEXT) {
                // Most elements hold just one text, which then needs no record.
                self.records.pop();
                self.records[index].text = only.text;
                self.records[index].marks |= only.marks - Marks::TEXT;
            } else if self.spells_atoms
                && only.member == Member::EMPTY
                && !only.marks.contains(Marks::ATTRIBUTE)
            {
                self.records[index].text = only.label.into();
                self.records[index].marks |= Marks::OWN_TEXT;
            }
        }
        self.records[index].end = self.records.len() as u32;
        self.closed = Some(index);
    }

    /// Forgets the set that has just been closed.
    pub(crate) fn discard(&mut self) {
        self.closed.take().into_iter().for_each(|index| self.records.truncate(index));
    }

    pub(crate) fn add(&mut self, label: Label, member: Member) {
        self.latest = self.closed.take().unwrap_or_else(|| {
            let (text, marks) = match member.kind() {
                MemberKind::Atom(text) => (text.into(), Marks::OWN_TEXT),
                MemberKind::Named(_) | MemberKind::Link(_) => (Value::NONE, Marks::LINK),
                MemberKind::Empty | MemberKind::Nested(_) => (Value::NONE, Marks::empty()),
            };
            let index = self.push(marks);
            self.records[index].text = text;
            index
        });
        let record = &mut self.records[self.latest];
        (record.label, record.member) = (label, member);
    }

    pub(crate) fn add_text(&mut self, text: Label) {
        let mut marks = Marks::TEXT;
        marks.set(Marks::SPACE_BEFORE, std::mem::take(&mut self.has_space));
        self.latest = self.push(marks);
        let record = &mut self.records[self.latest];
        (record.label, record.text) = (text, text.into());
        let parent = record.parent as usize;
        self.records[parent].marks |= Marks::OWN_TEXT;
    }

    /// Marks the latest element or, before there is one, the document set.
    pub(crate) fn mark(&mut self, marks: Marks) {
        self.records[self.latest].marks |= marks;
    }

    /// Says what kind of literal the latest element is.
    pub(crate) fn set_literal_type(&mut self, id: LiteralTypeId) {
        self.records[self.latest].literal_type = id;
    }

    pub(crate) fn finish(mut self) -> Vec<Record<Member>> {
        self.close();
        self.records
    }
}
