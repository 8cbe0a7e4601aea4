//! Opens, fills and closes sets, and leaves out what a projection does not reach.

use super::recorder::Recorder;
use super::state::{Builder, Name, OpenSet, Savepoint};
use crate::model::{Label, LabelTable};
use crate::store::document::{Member, MemberKind, Span};
use crate::store::error::Fault;
use crate::store::occurrence::{LiteralType, LiteralTypeId, Marks};
use crate::store::projection::{ChildTest, Guard, PathState, StepId, Subject};

/// The label of an element of some set, with what is wanted of that element.
#[derive(Clone, Copy)]
pub(in crate::store::read) struct Key {
    label: Label,
    step: StepId,
}

impl Key {
    pub(in crate::store::read) const UNWANTED: Self =
        Self { label: Label::LEAST, step: StepId::NOTHING };

    pub(in crate::store::read) fn label(self) -> Option<Label> {
        (self.step != StepId::NOTHING).then_some(self.label)
    }
}

/// Where nothing is left out.
impl From<Label> for Key {
    fn from(label: Label) -> Self {
        Self { label, step: StepId::WHOLE }
    }
}

impl<'a> Builder<'a> {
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

    /// For an element of the innermost set.
    #[inline]
    pub(in crate::store::read) fn key(&mut self, text: &str) -> Key {
        self.key_at(self.open.len() - 1, text)
    }

    /// For an element of the open set at `level`.
    #[inline]
    pub(in crate::store::read) fn key_at(&mut self, level: usize, text: &str) -> Key {
        self.key_from(self.open[level].path, text)
    }

    /// For an element of the set that `outer` is to open.
    pub(in crate::store::read) fn key_inside(&mut self, outer: Key, text: &str) -> Key {
        self.key_from(self.path_after(outer.step), text)
    }

    #[inline]
    fn key_from(&mut self, path: PathState, text: &str) -> Key {
        match self.choose(path, text) {
            StepId::NOTHING => Key::UNWANTED,
            step => Key { label: self.label(text), step },
        }
    }

    #[inline]
    fn choose(&self, path: PathState, text: &str) -> StepId {
        match (path, self.projection) {
            (PathState::WHOLE, _) | (_, None) => StepId::WHOLE,
            (PathState::NOTHING, _) => StepId::NOTHING,
            (path, Some(projection)) => projection.choose(path, text),
        }
    }

    #[inline]
    fn path_after(&self, step: StepId) -> PathState {
        match step.index().zip(self.projection) {
            Some((index, projection)) => projection.steps()[index].to,
            None if step == StepId::NOTHING => PathState::NOTHING,
            None => PathState::WHOLE,
        }
    }

    #[inline]
    fn guard(&self, step: StepId) -> Option<&'a Guard> {
        self.projection?.steps()[step.index()?].guard.as_ref()
    }

    #[inline]
    fn take(&mut self, step: StepId) {
        if let Some(index) = step.index() {
            self.taken.1 += usize::from(!std::mem::replace(&mut self.taken.0[index], true));
        }
    }

    /// Whether the innermost set is left out, and all inside it.
    #[inline]
    pub(in crate::store::read) fn is_skipping(&self) -> bool {
        self.open.last().is_some_and(|set| set.path == PathState::NOTHING)
    }

    /// Whether an element that has no set of its own to open is to be added.
    #[inline]
    fn admits(&mut self, step: StepId) -> bool {
        if step == StepId::WHOLE {
            return true;
        }
        let is_wanted =
            step != StepId::NOTHING && self.guard(step).is_none_or(|it| !it.condition.is_false());
        if is_wanted {
            self.take(step)
        } else {
            self.innermost().is_trimmed = true
        }
        is_wanted
    }

    /// Likewise, and it counts one that is not among its siblings.
    #[inline]
    fn admits_key(&mut self, key: Key) -> bool {
        let is_wanted = self.admits(key.step);
        if !is_wanted && key.step != StepId::NOTHING {
            self.record(|recorder| recorder.add_omitted(key.label));
        }
        is_wanted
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

    /// The first set to have some label is kept in any case, so that the label is seen to occur.
    fn passes(&self, guard: &Guard, set: &OpenSet) -> bool {
        let elements = &self.pending[set.start..];
        guard.leads_inside && !elements.is_empty()
            || self.taken.1 > set.savepoint.steps_taken as usize
            || guard.condition.holds(&|test| self.has_child(elements, test))
    }

    fn has_child(&self, elements: &[(Label, Member)], test: &ChildTest) -> bool {
        let labels = &self.document.labels;
        let is_it = |label: Label| labels.with_text(label, |text| *text == *test.label);
        let passes = |text: Option<Label>| {
            text.is_none_or(|text| {
                labels.with_text(text, |text| test.text.holds(&|it| it.holds(text)))
            })
        };
        match (test.subject, &self.recorder) {
            (Subject::Value, Some((recorder, _))) => {
                recorder.children().any(|child| is_it(child.label) && passes(child.text.as_label()))
            }
            (subject, _) => elements.iter().any(|&(label, member)| {
                let text =
                    if let MemberKind::Atom(text) = member.kind() { Some(text) } else { None };
                is_it(label) && passes(text.filter(|_| subject == Subject::Atom))
            }),
        }
    }

    fn roll_back(&mut self, set: &OpenSet) {
        self.pending.truncate(set.start);
        self.document.labels.truncate(set.savepoint.labels as usize);
        self.document.elements.truncate(set.savepoint.elements as usize);
        self.document.nested.truncate(set.savepoint.nested as usize);
        self.innermost().is_trimmed = true;
        self.record(|recorder| {
            recorder.discard();
            recorder.add_omitted(set.label.unwrap_or(Label::UNWRITTEN));
        });
    }
}
