//! Follows a projection down the open sets, and leaves out what it does not reach.

use super::state::{Builder, OpenSet};
use crate::model::Label;
use crate::store::document::{Member, MemberKind};
use crate::store::projection::{ChildTest, Guard, PathState, StepId, Subject};

/// The label of an element of some set, with what is wanted of that element.
#[derive(Clone, Copy)]
pub(in crate::store::read) struct Key {
    pub(super) label: Label,
    pub(super) step: StepId,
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
    pub(super) fn choose(&self, path: PathState, text: &str) -> StepId {
        match (path, self.projection) {
            (PathState::WHOLE, _) | (_, None) => StepId::WHOLE,
            (PathState::NOTHING, _) => StepId::NOTHING,
            (path, Some(projection)) => projection.choose(path, text),
        }
    }

    #[inline]
    pub(super) fn path_after(&self, step: StepId) -> PathState {
        match step.index().zip(self.projection) {
            Some((index, projection)) => projection.steps()[index].to,
            None if step == StepId::NOTHING => PathState::NOTHING,
            None => PathState::WHOLE,
        }
    }

    #[inline]
    pub(super) fn guard(&self, step: StepId) -> Option<&'a Guard> {
        self.projection?.steps()[step.index()?].guard.as_ref()
    }

    #[inline]
    pub(super) fn take(&mut self, step: StepId) {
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
    pub(super) fn admits(&mut self, step: StepId) -> bool {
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
    pub(super) fn admits_key(&mut self, key: Key) -> bool {
        let is_wanted = self.admits(key.step);
        if !is_wanted && key.step != StepId::NOTHING {
            self.record(|recorder| recorder.add_omitted(key.label));
        }
        is_wanted
    }

    /// The first set to have some label is kept in any case, so that the label is seen to occur.
    pub(super) fn passes(&self, guard: &Guard, set: &OpenSet) -> bool {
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

    pub(super) fn roll_back(&mut self, set: &OpenSet) {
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
