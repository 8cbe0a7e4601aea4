//! Opens, fills and closes sets.

use super::projecting::Key;
use super::recorder::Recorder;
use super::state::{Builder, Name, OpenSet, Savepoint};
use crate::model::{Label, LabelTable};
use crate::store::document::{Member, Span};
use crate::store::error::Fault;
use crate::store::occurrence::{LiteralType, LiteralTypeId, Marks};
use crate::store::projection::{PathState, StepId};

impl Builder<'_> {
    /// Within a set that may be left out, it is valid only until that closes.
    #[inline]
    pub(in crate::store::read) fn label(&mut self, text: &str) -> Label {
        self.document.labels.intern(text)
    }

    pub(in crate::store::read) fn text_of(&self, label: Label) -> Box<str> {
        self.document.labels.with_text(label, |text| text.into())
    }

    /// For a reader that has kept its own table, and has not used [`Self::label`].
    pub(in crate::store::read) fn adopt_labels(&mut self, labels: LabelTable) {
        self.document.labels = labels;
    }

    #[inline]
    pub(in crate::store::read) fn atom(&mut self, text: &str) -> Member {
        Member::atom(self.label(text))
    }

    #[inline]
    pub(in crate::store::read) fn add(
        &mut self,
        key: impl Into<Key>,
        member: Member,
        marks: Marks,
    ) {
        let key = key.into();
        if self.admits_key(key) {
            self.push(key.label, member, marks);
        }
    }

    #[inline]
    pub(in crate::store::read) fn add_atom(
        &mut self,
        key: Key,
        text: &str,
        marks: Marks,
        offset: usize,
    ) {
        if self.admits_key(key) {
            let atom = self.atom(text);
            self.reach(offset);
            self.push(key.label, atom, marks);
        }
    }

    #[inline]
    fn push(&mut self, label: Label, member: Member, marks: Marks) {
        self.pending.push((label, member));
        self.record(|recorder| recorder.add(label, member, marks));
    }

    /// Adds a run of text, which is a label of the empty set.
    #[inline]
    pub(in crate::store::read) fn add_text(&mut self, text: &str) {
        let path = self.innermost().path;
        if self.admits(self.choose(path, text)) {
            let label = self.label(text);
            self.add_run(label, Marks::empty());
        }
    }

    #[inline]
    pub(in crate::store::read) fn add_run(&mut self, label: Label, marks: Marks) {
        self.pending.push((label, Member::EMPTY));
        self.record(|recorder| recorder.add_text(label, marks));
    }

    /// Adds an edge of a graph. They may come in any order.
    #[inline]
    pub(in crate::store::read) fn add_edge(&mut self, from: Name, label: Label, member: Member) {
        self.content.scattered.push((from.into(), label, member));
        self.record(|recorder| recorder.add_edge(from.into(), label, member));
    }

    pub(in crate::store::read) fn literal_type(
        &mut self,
        kind: LiteralType<String>,
    ) -> Result<LiteralTypeId, Fault> {
        if let Some(&known) = self.literal_types.get(&kind) {
            return Ok(known);
        }
        let id = LiteralTypeId::at(self.literal_types.len());
        let id =
            id.ok_or_else(|| Fault::new(0, "the file has over 65,000 languages and datatypes"))?;
        self.note(&kind);
        self.document.literal_types.push(kind.clone());
        self.literal_types.insert(kind, id);
        Ok(id)
    }

    /// Opens the member of an element. Only a key of `None` makes it an element of nothing.
    #[inline]
    pub(in crate::store::read) fn open(
        &mut self,
        key: Option<Key>,
        name: Option<Name>,
        marks: Marks,
        offset: usize,
    ) -> Result<(), Fault> {
        if self.open.len() > self.input.limits.max_depth {
            return Err(self.too_deep(offset));
        }
        let (label, step) = (key.map(|it| it.label), key.map_or(StepId::WHOLE, |it| it.step));
        if step == StepId::NOTHING {
            self.innermost().is_trimmed = true;
        } else {
            self.reach(offset);
            self.record(|recorder| recorder.open(label.unwrap_or(Label::UNWRITTEN), marks));
        }
        let savepoint = Savepoint {
            labels: self.document.labels.len() as u32,
            elements: self.document.elements.len() as u32,
            nested: self.document.nested.len() as u32,
            steps_taken: self.taken.1 as u32,
        };
        self.take(step);
        let (start, path, is_named) = (self.pending.len(), self.path_after(step), name.is_some());
        let (spread, is_trimmed) = (None, false);
        self.open.push(OpenSet {
            start,
            offset,
            label,
            name,
            is_named,
            spread,
            step,
            path,
            is_trimmed,
            savepoint,
        });
        Ok(())
    }

    pub(in crate::store::read) fn too_deep(&self, offset: usize) -> Fault {
        let limit = self.input.limits.max_depth;
        Fault::new(offset, format!("sets nest more than {limit} deep; raise --max-data-depth"))
    }

    /// Ends the innermost set.
    #[inline]
    pub(in crate::store::read) fn close(&mut self) {
        let is_inner = self.open.len() > 1;
        let Some(set) = self.open.pop_if(|_| is_inner) else { return };
        self.content.chunk.floor = self.content.chunk.floor.min(self.open.len());
        if set.path != PathState::NOTHING {
            self.close_wanted(&set);
        }
    }

    /// Likewise, but a set without elements is none of its holder's.
    pub(in crate::store::read) fn close_unless_empty(&mut self) {
        let end = self.pending.len();
        match self.open.pop_if(|set| set.spread.is_none() && set.start == end) {
            Some(_) => self.record(Recorder::discard),
            None => self.close(),
        }
    }

    fn close_wanted(&mut self, set: &OpenSet) {
        if let Some(spread) = set.spread {
            let own = self.pending.drain(set.start..);
            self.content.scattered.extend(own.map(|(label, member)| (spread, label, member)));
            return self.record(|recorder| recorder.close(spread));
        }
        if self.guard(set.step).is_some_and(|guard| !self.passes(guard, set)) {
            return self.roll_back(set);
        }
        let member = match (set.name, &self.pending[set.start..]) {
            (Some(name), _) => {
                self.document.named[name.0 as usize] = self.settle(set.start);
                name.into()
            }
            // What is left of a set must not pass for an atom, or for the empty set.
            (None, []) if !set.is_trimmed => Member::EMPTY,
            (None, [first @ (label, Member::EMPTY), rest @ ..])
                if !set.is_trimmed && rest.iter().all(|element| element == first) =>
            {
                let atom = Member::atom(*label);
                self.pending.truncate(set.start);
                atom
            }
            (None, _) => {
                let span = self.settle(set.start);
                self.document.nested.push(span);
                Member::nested(self.document.nested.len() - 1)
            }
        };
        self.pending.extend(set.label.map(|label| (label, member)));
        self.record(|recorder| recorder.close(member));
    }

    fn settle(&mut self, start: usize) -> Span {
        let elements = &mut self.document.elements;
        let first = elements.len() as u32;
        elements.extend_from_slice(&self.pending[start..]);
        self.pending.truncate(start);
        Span { start: first, end: elements.len() as u32 }
    }
}
