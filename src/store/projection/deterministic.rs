//! The automaton that a reader follows down the elements of one file.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::automaton::{Guard, PathAutomaton, State, Transition};
use super::condition::Condition;
use crate::model::Location;

/// A program that needs more is given the whole file.
const MAX_STEPS: usize = 2000;

/// What is wanted of one set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PathState(u16);

impl PathState {
    pub(crate) const WHOLE: Self = Self(u16::MAX);
    pub(crate) const NOTHING: Self = Self(u16::MAX - 1);
    /// That of the document set.
    pub(crate) const START: Self = Self(0);
}

/// What is wanted of one element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct StepId(u16);

impl StepId {
    pub(crate) const WHOLE: Self = Self(u16::MAX);
    pub(crate) const NOTHING: Self = Self(u16::MAX - 1);

    /// `None` for the two constants.
    pub(crate) fn index(self) -> Option<usize> {
        (self.0 < Self::NOTHING.0).then_some(self.0.into())
    }
}

#[derive(Debug, PartialEq)]
pub(crate) struct Step {
    pub(crate) to: PathState,
    pub(crate) guard: Option<Guard>,
}

#[derive(Debug, PartialEq)]
struct Choices {
    labelled: Vec<(Arc<str>, StepId)>,
    otherwise: StepId,
}

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Projection {
    states: Vec<Choices>,
    steps: Vec<Step>,
}

impl Projection {
    /// `None` if all of `file` is wanted. `folders` are those among the program's roots.
    pub(crate) fn of(
        automaton: &PathAutomaton,
        file: &Location,
        folders: &BTreeSet<Location>,
    ) -> Option<Self> {
        let (projection, numbers, subsets) = Default::default();
        let mut construction = Construction { automaton, projection, numbers, subsets };
        construction.state(automaton.start(file, folders));
        while let Some(subset) = construction.subsets.get(construction.projection.states.len()) {
            let choices = construction.choices(&subset.clone())?;
            construction.projection.states.push(choices);
        }
        Some(construction.projection).filter(|it| !it.states.is_empty())
    }

    /// `from` is neither of the two constants.
    #[inline]
    pub(crate) fn choose(&self, from: PathState, label: &str) -> StepId {
        let Choices { labelled, otherwise } = &self.states[usize::from(from.0)];
        labelled.iter().find(|(own, _)| **own == *label).map_or(*otherwise, |(_, step)| *step)
    }

    pub(crate) fn steps(&self) -> &[Step] {
        &self.steps
    }
}

/// The subset construction.
struct Construction<'a> {
    automaton: &'a PathAutomaton,
    projection: Projection,
    numbers: BTreeMap<BTreeSet<State>, PathState>,
    subsets: Vec<BTreeSet<State>>,
}

impl Construction<'_> {
    fn state(&mut self, subset: BTreeSet<State>) -> PathState {
        if subset.contains(&State::WHOLE) {
            return PathState::WHOLE;
        }
        *self.numbers.entry(subset).or_insert_with_key(|subset| {
            self.subsets.push(subset.clone());
            PathState(self.subsets.len() as u16 - 1)
        })
    }

    fn choices(&mut self, subset: &BTreeSet<State>) -> Option<Choices> {
        let mut by_label: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for transition in self.automaton.transitions(subset) {
            by_label.entry(transition.label.clone()).or_default().push(transition);
        }
        let any = by_label.remove(&None).unwrap_or_default();
        let otherwise = if any.is_empty() { StepId::NOTHING } else { self.step(&any)? };
        let step = |(label, own): (Option<_>, Vec<_>)| {
            Some((label?, self.step(&[&own[..], &any].concat())?))
        };
        Some(Choices {
            labelled: by_label.into_iter().map(step).collect::<Option<_>>()?,
            otherwise,
        })
    }

    fn step(&mut self, transitions: &[&Transition]) -> Option<StepId> {
        let id = Some(self.projection.steps.len()).filter(|&id| id < MAX_STEPS)?;
        let to = self.state(self.automaton.closure(transitions.iter().map(|it| it.to)));
        let condition = Condition::any(transitions.iter().map(|it| it.guard.condition.clone()));
        let leads_inside = transitions.iter().any(|it| it.guard.leads_inside);
        let guard = (!condition.is_true()).then_some(Guard { condition, leads_inside });
        self.projection.steps.push(Step { to, guard });
        Some(StepId(id as u16))
    }
}
