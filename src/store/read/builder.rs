//! Fills a [`Document`] from a reader's stream of openings, elements and closings.

use super::Recorder;
use crate::model::{Label, LabelTable, Location, SetName, Texts};
use crate::store::Limits;
use crate::store::document::{Document, DocumentSet, Link, Member, Span};
use crate::store::error::{Fault, FilePosition, nearest, suggestion};
use crate::store::graph_file::IDENTITY_LABEL;
use crate::store::occurrence::Marks;
use std::fmt::Display;

/// Of one file; a flaw that recurs a million times is still one flaw.
const MOST_WARNINGS: usize = 10;

/// Elements go to the innermost open set, or to the document set when none is open.
/// Offsets are into the text being read.
pub(super) struct Builder<'a> {
    text: &'a str,
    base: &'a Location,
    max_depth: usize,
    document: Document,
    /// The elements of all open sets, outermost first, and where each set's start.
    pending: Vec<(Label, Member)>,
    starts: Vec<usize>,
    mentions: Vec<Mention>,
    /// The spellings of `document.linked_files`.
    written_files: Texts,
    /// The last offset that was given a position, to count on from.
    counted: (usize, FilePosition),
    unreported_warnings: usize,
    /// Whether each vertex of a graph holds its own name.
    has_identity: bool,
    /// With the offset up to which its lines have been counted.
    recorder: Option<(Recorder, usize)>,
}

/// A simple name of the file being read.
#[derive(Clone, Copy)]
pub(super) struct Name(u32);

impl From<Name> for Member {
    fn from(name: Name) -> Self {
        Self::named(name.0)
    }
}

/// A name's definition or, until there is one, its first use.
struct Mention {
    offset: usize,
    defined: bool,
}

impl<'a> Builder<'a> {
    pub(super) fn new(text: &'a str, base: &'a Location, limits: &Limits) -> Self {
        Self {
            text,
            base,
            max_depth: limits.max_depth,
            document: Document { bytes: text.len() as u64, ..Document::default() },
            pending: Vec::new(),
            starts: Vec::new(),
            mentions: Vec::new(),
            written_files: Texts::default(),
            counted: (0, FilePosition::START),
            unreported_warnings: 0,
            has_identity: false,
            recorder: None,
        }
    }

    pub(super) fn recording(self, records: bool) -> Self {
        Self { recorder: records.then(|| (Recorder::new(), 0)), ..self }
    }

    pub(super) fn is_recording(&self) -> bool {
        self.recorder.is_some()
    }

    pub(super) fn identifying(self, has_identity: bool) -> Self {
        Self { has_identity, ..self }
    }

    /// A builder for the same text, with nothing in it yet.
    pub(super) fn restarted(&self) -> Self {
        let limits = Limits { max_depth: self.max_depth, ..Limits::default() };
        Self::new(self.text, self.base, &limits)
            .recording(self.is_recording())
            .identifying(self.has_identity)
    }

    /// Tells the recorder of occurrences, if there is one.
    #[inline]
    pub(super) fn record(&mut self, tell: impl FnOnce(&mut Recorder)) {
        if let Some((recorder, _)) = &mut self.recorder {
            tell(recorder);
        }
    }

    /// Says where the next element is written.
    #[inline]
    pub(super) fn reach(&mut self, offset: usize) {
        if let Some((recorder, counted)) = &mut self.recorder
            && let Some(between) = self.text.as_bytes().get(*counted..offset)
        {
            recorder.line += memchr::memchr_iter(b'\n', between).count() as u32;
            *counted = offset;
        }
    }

    pub(super) fn label(&mut self, text: &str) -> Label {
        self.document.labels.intern(text)
    }

    /// For a reader that has kept its own table, and has not used [`Self::label`].
    pub(super) fn adopt_labels(&mut self, labels: LabelTable) {
        self.document.labels = labels;
    }

    pub(super) fn atom(&mut self, text: &str) -> Member {
        Member::atom(self.label(text))
    }

    pub(super) fn add(&mut self, label: Label, member: Member) {
        self.pending.push((label, member));
        self.record(|recorder| recorder.add(label, member));
    }

    /// Adds a run of text, which is a label of the empty set.
    pub(super) fn add_text(&mut self, text: &str) {
        let label = self.label(text);
        self.add_run(label);
    }

    pub(super) fn add_run(&mut self, label: Label) {
        self.pending.push((label, Member::EMPTY));
        self.record(|recorder| recorder.add_text(label));
    }

    /// Says how the latest element is written.
    pub(super) fn mark(&mut self, marks: Marks) {
        self.record(|recorder| recorder.mark(marks));
    }

    pub(super) fn open(&mut self, offset: usize) -> Result<(), Fault> {
        if self.starts.len() >= self.max_depth {
            return Err(self.too_deep(offset));
        }
        self.starts.push(self.pending.len());
        self.reach(offset);
        self.record(Recorder::open);
        Ok(())
    }

    pub(super) fn too_deep(&self, offset: usize) -> Fault {
        let limit = self.max_depth;
        Fault::new(offset, format!("sets nest more than {limit} deep; raise --max-data-depth"))
    }

    /// Ends the innermost set, as an anonymous one.
    pub(super) fn close(&mut self) -> Member {
        self.record(Recorder::close);
        let start = self.starts.pop().unwrap_or(0);
        match self.pending[start..] {
            [] => Member::EMPTY,
            [first @ (label, Member::EMPTY), ref rest @ ..]
                if rest.iter().all(|element| *element == first) =>
            {
                self.pending.truncate(start);
                Member::atom(label)
            }
            _ => {
                let span = self.settle(start);
                self.document.nested.push(span);
                Member::nested(self.document.nested.len() - 1)
            }
        }
    }

    /// Ends the innermost set, as the one that `name` stands for.
    pub(super) fn close_as(&mut self, name: Name) {
        self.record(Recorder::close);
        let start = self.starts.pop().unwrap_or(0);
        self.document.named[name.0 as usize] = self.settle(start);
    }

    /// Likewise, for a set that is an element of the document set only by being defined.
    pub(super) fn close_equation(&mut self, name: Name) {
        self.close_as(name);
        self.record(|recorder| recorder.add(Label::LEAST, name.into()));
    }

    fn settle(&mut self, start: usize) -> Span {
        let elements = &mut self.document.elements;
        let first = elements.len() as u32;
        elements.extend_from_slice(&self.pending[start..]);
        self.pending.truncate(start);
        Span { start: first, end: elements.len() as u32 }
    }

    /// A use of a name, which the file must define sooner or later.
    pub(super) fn refer(&mut self, text: &str, offset: usize) -> Name {
        let number = self.document.names.intern(text);
        if number as usize == self.mentions.len() {
            self.mentions.push(Mention { offset, defined: false });
            self.document.named.push(Span::default());
        }
        Name(number)
    }

    pub(super) fn define(&mut self, text: &str, offset: usize) -> Result<Name, Fault> {
        if text.is_empty() {
            return Err(Fault::new(offset, "a set's name cannot be empty"));
        }
        self.define_if_new(text, offset).map_err(|first| {
            let line = FilePosition::of(self.text, first).line();
            Fault::new(offset, format!("`{text}` is defined twice, first on line {line}"))
        })
    }

    /// The error is the offset of an earlier definition.
    pub(super) fn define_if_new(&mut self, text: &str, offset: usize) -> Result<Name, usize> {
        let name = self.refer(text, offset);
        let mention = &mut self.mentions[name.0 as usize];
        if mention.defined {
            return Err(mention.offset);
        }
        *mention = Mention { offset, defined: true };
        self.document.order.push(name.0);
        Ok(name)
    }

    /// A vertex of a graph, which being mentioned defines.
    pub(super) fn vertex(&mut self, text: &str) -> Name {
        let name = self.refer(text, 0);
        if !std::mem::replace(&mut self.mentions[name.0 as usize].defined, true) {
            self.document.order.push(name.0);
        }
        name
    }

    /// The name, if the file has mentioned it so far.
    pub(super) fn find(&self, text: &str) -> Option<Name> {
        self.document.names.find(text).map(Name)
    }

    /// A use of a full set name.
    pub(super) fn link(&mut self, text: &str, offset: usize) -> Result<Member, Fault> {
        let (written, simple) = SetName::split(text).map_err(|error| Fault::new(offset, error))?;
        let file = self.written_files.intern(written);
        if file as usize == self.document.linked_files.len() {
            let location =
                Location::parse(written, self.base).map_err(|error| Fault::new(offset, error))?;
            if let (Location::Remote(_), Location::Local(_)) = (self.base, &location) {
                let message = format!("a remote file may not link to the local file `{written}`");
                return Err(Fault::new(offset, message));
            }
            self.document.linked_files.push(location);
        }
        let position = self.position(offset);
        self.document.links.push(Link { file, simple: simple.map(Box::from), position });
        Ok(Member::link(self.document.links.len() - 1))
    }

    /// A link to the document set of the file being read, which must have no other links.
    pub(super) fn link_to_own_file(&mut self, offset: usize) -> Member {
        let position = self.position(offset);
        self.document.linked_files = vec![self.base.clone()];
        self.document.links = vec![Link { file: 0, simple: None, position }];
        Member::link(0)
    }

    /// Notes how the file is read, as `--read` would say it.
    pub(super) fn describe(&mut self, key: &str, value: impl Display) {
        self.document.reading.push_str(&format!(" {key}={value}"));
    }

    pub(super) fn warn(&mut self, offset: usize, message: String) {
        if self.document.warnings.len() < MOST_WARNINGS {
            self.document.warnings.push((FilePosition::of(self.text, offset), message));
        } else {
            self.unreported_warnings += 1;
        }
    }

    fn position(&mut self, offset: usize) -> FilePosition {
        let position = match self.text.get(self.counted.0..offset) {
            Some(between) => self.counted.1.after(between),
            None => FilePosition::of(self.text, offset),
        };
        self.counted = (offset, position);
        position
    }

    /// Finishes a file whose document set is what was added outside any open set.
    pub(super) fn finish_tree(mut self) -> Result<Document, Fault> {
        self.document.document_set = DocumentSet::Given(self.settle(0));
        self.finish()
    }

    /// Finishes a file of edges between vertices, which may come in any order.
    pub(super) fn finish_graph(
        mut self,
        edges: &[(Name, Label, Member)],
    ) -> Result<Document, Fault> {
        if std::mem::take(&mut self.has_identity) {
            let Document { labels, names, .. } = &mut self.document;
            let id = labels.intern(IDENTITY_LABEL);
            let own = |(number, name)| (Name(number), id, Member::atom(labels.intern(name)));
            let edges =
                Vec::from_iter(edges.iter().copied().chain((0..).zip(names.iter()).map(own)));
            return self.finish_graph(&edges);
        }
        let Document { named, elements, document_set, .. } = &mut self.document;
        edges.iter().for_each(|(from, ..)| named[from.0 as usize].end += 1);
        let mut start = 0;
        for span in named.iter_mut() {
            let degree = std::mem::replace(span, Span { start, end: start }).end;
            start += degree;
        }
        elements.extend(edges.iter().map(|&(_, label, member)| (label, member)));
        for &(from, label, member) in edges {
            let span = &mut named[from.0 as usize];
            elements[span.end as usize] = (label, member);
            span.end += 1;
        }
        *document_set = DocumentSet::Edges;
        let vertices = self.mentions.len() as u32;
        self.record(|recorder| record_graph(recorder, vertices, edges));
        self.finish()
    }

    /// Finishes a file of equations.
    pub(super) fn finish(mut self) -> Result<Document, Fault> {
        if let Some(number) = self.mentions.iter().position(|mention| !mention.defined) {
            let names = &self.document.names;
            let name = names.get(number as u32);
            let defined = self.document.order.iter().map(|&number| names.get(number));
            let hint = suggestion(&nearest(name, defined));
            let message = format!("this file defines no set named `{name}`{hint}");
            return Err(Fault::new(self.mentions[number].offset, message));
        }
        if self.document.elements.len().max(self.mentions.len()) >= Member::LIMIT {
            return Err(Fault::new(0, "the file has more elements than 32-bit ids can number"));
        }
        if let (more @ 1.., Some((_, last))) =
            (self.unreported_warnings, self.document.warnings.last_mut())
        {
            last.push_str(&format!(" (and {more} more warnings in this file)"));
        }
        self.document.records = self.recorder.map(|(recorder, _)| recorder.finish());
        Ok(self.document)
    }
}

fn record_graph(recorder: &mut Recorder, vertices: u32, edges: &[(Name, Label, Member)]) {
    let mut numbers: Vec<u32> = (0..edges.len() as u32).collect();
    numbers.sort_by_key(|&number| edges[number as usize].0.0);
    let mut numbers = numbers.into_iter().peekable();
    for vertex in 0..vertices {
        recorder.open();
        while let Some(number) = numbers.next_if(|&number| edges[number as usize].0.0 == vertex) {
            let (_, label, member) = edges[number as usize];
            recorder.line = number;
            recorder.add(label, member);
        }
        recorder.close();
        recorder.add(Label::LEAST, Member::named(vertex));
        recorder.mark(Marks::DETACHED);
    }
}
