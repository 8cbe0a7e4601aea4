//! Notes a chunk's elements in the order in which they are written, for queries that see occurrences.

use foldhash::HashSet;

use crate::model::{Label, Value};
use crate::store::document::{Member, MemberKind};
use crate::store::occurrence::{LiteralTypeId, Marks, Record, child_records};

/// It is told of the same openings, elements and closings as the builder.
#[derive(Default)]
pub(in crate::store::read) struct Recorder {
    records: Vec<Record<Member>>,
    /// The records that have begun, innermost last.
    open: Vec<usize>,
    /// From the start of the chunk.
    pub(in crate::store::read) line: u32,
    /// Whether white space has come since the last run of text.
    pub(in crate::store::read) has_space: bool,
    /// Whether `{label:{}}` is a way to write an atom, as it is in equations.
    pub(in crate::store::read) spells_atoms: bool,
    /// The vertices that have a heading in this chunk, or wait for one.
    vertices: HashSet<Member>,
    /// Those that wait for the end of the present run of edges.
    waiting: Vec<Member>,
}

impl Recorder {
    pub(super) fn new() -> Self {
        let mut recorder = Self { line: 1, ..Self::default() };
        recorder.open(Label::UNWRITTEN, Marks::empty());
        recorder
    }

    /// Each of the `open` sets gets a heading.
    pub(super) fn begin_chunk(&mut self, open: &[Member]) {
        (self.records, self.open, self.line) = (Vec::new(), Vec::new(), 1);
        open.iter().for_each(|&set| self.open_heading(set));
    }

    /// `goes_on` says whether another chunk follows.
    pub(super) fn end_chunk(&mut self, open: &[Member], goes_on: bool) -> Vec<Record<Member>> {
        if !self.vertices.is_empty() {
            self.end_run();
            self.vertices.clear();
        }
        for &set in open.iter().rev() {
            if goes_on {
                self.innermost().marks |= Marks::SPREAD;
            }
            self.close(set);
        }
        self.records.shrink_to_fit();
        std::mem::take(&mut self.records)
    }

    fn innermost(&mut self) -> &mut Record<Member> {
        &mut self.records[self.open.last().copied().unwrap_or(0)]
    }

    #[inline]
    fn push(&mut self, label: Label, member: Member, text: Value, marks: Marks) {
        let (parent, end) =
            (self.open.last().map_or(0, |&it| it as u32), self.records.len() as u32 + 1);
        let (line, literal_type) = (self.line, LiteralTypeId::NONE);
        self.records.push(Record { label, member, text, parent, end, line, marks, literal_type });
    }

    #[inline]
    pub(super) fn open(&mut self, label: Label, marks: Marks) {
        self.push(label, Member::EMPTY, Value::NONE, marks | Marks::IN_PLACE);
        self.open.push(self.records.len() - 1);
    }

    fn open_heading(&mut self, set: Member) {
        self.open(Label::UNWRITTEN, Marks::HEADING);
        self.innermost().member = set;
    }

    #[inline]
    pub(super) fn close(&mut self, member: Member) {
        let Some(index) = self.open.pop() else { return };

        let is_whole = !self.records[index].marks.contains(Marks::SPREAD);
        if let ([only], true) = (&self.records[index + 1..], is_whole) {
            let only = *only;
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
        (self.records[index].end, self.records[index].member) = (self.records.len() as u32, member);
    }

    /// Forgets the innermost set.
    pub(super) fn discard(&mut self) {
        self.open.pop().into_iter().for_each(|index| self.records.truncate(index));
    }

    /// Those of the innermost set.
    pub(super) fn children(&self) -> impl Iterator<Item = &Record<Member>> {
        let first = self.open.last().map_or(0, |&parent| parent + 1);
        let children = child_records(&self.records, first..self.records.len());
        children.map(|index| &self.records[index]).filter(|it| !it.marks.contains(Marks::DETACHED))
    }

    #[inline]
    pub(super) fn add(&mut self, label: Label, member: Member, marks: Marks) {
        let (text, own) = match member.kind() {
            MemberKind::Atom(text) => (text.into(), Marks::OWN_TEXT),
            MemberKind::Named(_) | MemberKind::Link(_) => (Value::NONE, Marks::LINK),
            MemberKind::Empty | MemberKind::Nested(_) => (Value::NONE, Marks::empty()),
        };
        self.push(label, member, text, marks | own);
    }

    #[inline]
    pub(super) fn add_text(&mut self, text: Label, mut marks: Marks) {
        marks.set(Marks::SPACE_BEFORE, std::mem::take(&mut self.has_space));
        self.push(text, Member::EMPTY, text.into(), marks | Marks::TEXT);
        self.innermost().marks |= Marks::OWN_TEXT;
    }

    /// Counts an element that is left out, so that its siblings keep their positions.
    pub(super) fn add_omitted(&mut self, label: Label) {
        let parent = self.open.last().map_or(0, |&it| it as u32);
        let run =
            self.records.last_mut().filter(|last| (last.parent, last.label) == (parent, label));
        let longer = |run: &Record<Member>| Label::numeral(run.omitted()? + 1);
        match run.and_then(|run| Some((longer(run)?, run))) {
            Some((count, run)) => run.text = count.into(),
            None => self.push(label, Member::EMPTY, Label::ONE.into(), Marks::DETACHED),
        }
    }

    /// Says how the document set is written.
    pub(in crate::store::read) fn mark_document(&mut self, marks: Marks) {
        self.records[0].marks |= marks;
    }

    /// A run of edges from one vertex lies under one heading.
    pub(super) fn add_edge(&mut self, from: Member, label: Label, member: Member) {
        if self.open.len() < 2 || self.innermost().member != from {
            self.waiting.pop_if(|last| *last == from);
            self.end_run();
            self.vertices.insert(from);
            self.open_heading(from);
        }
        self.add(label, member, Marks::empty());
        if let MemberKind::Named(_) = member.kind() {
            self.add_vertex(member);
        }
    }

    /// Each vertex has a heading in each chunk that mentions it, so that any can define it.
    pub(in crate::store::read) fn add_vertex(&mut self, vertex: Member) {
        self.waiting.extend(self.vertices.insert(vertex).then_some(vertex));
    }

    fn end_run(&mut self) {
        if self.open.len() > 1 {
            let from = self.innermost().member;
            self.close(from);
        }
        for vertex in std::mem::take(&mut self.waiting) {
            self.push(Label::UNWRITTEN, vertex, Value::NONE, Marks::HEADING | Marks::IN_PLACE);
        }
    }

    /// Says what kind of literal the latest element is.
    pub(in crate::store::read) fn set_literal_type(&mut self, id: LiteralTypeId) {
        self.records.last_mut().into_iter().for_each(|latest| latest.literal_type = id);
    }
}
