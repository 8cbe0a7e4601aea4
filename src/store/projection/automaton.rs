//! The paths along which a program reads stored sets.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::condition::{ChildTest, Condition};
use crate::model::{Location, SetName};

/// Stands for some of the stored sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct State(u32);

impl State {
    /// The sets that are read to any depth.
    pub(crate) const WHOLE: Self = Self(0);
    /// Every set.
    pub(crate) const ANYWHERE: Self = Self(1);
}

pub(crate) struct Transition {
    /// None for any.
    pub(crate) label: Option<Arc<str>>,
    pub(crate) guard: Guard,
    pub(crate) to: State,
}

/// When an element that a step matches is of use.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Guard {
    pub(crate) condition: Condition<ChildTest>,
    /// Whether it is also of use as the way to anything that is kept inside it.
    pub(crate) leads_inside: bool,
}

impl Guard {
    pub(crate) const ALWAYS: Self = Self { condition: Condition::TRUE, leads_inside: false };
    pub(crate) const ON_THE_WAY: Self = Self { condition: Condition::FALSE, leads_inside: true };
}

#[derive(Default)]
struct Moves {
    transitions: Vec<Transition>,
    /// The states that have all the sets of this one.
    within: Vec<State>,
}

pub(crate) struct PathAutomaton {
    moves: Vec<Moves>,
    roots: Vec<(SetName, State)>,
}

impl PathAutomaton {
    pub(crate) fn new() -> Self {
        Self { moves: vec![Moves::default(), Moves::default()], roots: Vec::new() }
    }

    pub(crate) fn add_state(&mut self) -> State {
        self.moves.push(Moves::default());
        State(self.moves.len() as u32 - 1)
    }

    pub(crate) fn add_root(&mut self, name: &SetName) -> State {
        let state = self.add_state();
        self.roots.push((name.clone(), state));
        state
    }

    /// Says that the sets of `part` are among those of `whole`.
    pub(crate) fn include(&mut self, part: State, whole: State) {
        self.moves[part.0 as usize].within.push(whole);
    }

    /// What its guard asks about must be reached from where it leads.
    pub(crate) fn add_transition(&mut self, from: State, transition: Transition) {
        self.moves[from.0 as usize].transitions.push(transition);
    }

    pub(super) fn transitions<'a>(
        &'a self,
        states: &'a BTreeSet<State>,
    ) -> impl Iterator<Item = &'a Transition> {
        states.iter().flat_map(|state| &self.moves[state.0 as usize].transitions)
    }

    /// All states of a set that is in `states`.
    pub(super) fn closure(&self, states: impl IntoIterator<Item = State>) -> BTreeSet<State> {
        let (mut closure, mut pending) = (BTreeSet::new(), Vec::from_iter(states));
        while let Some(state) = pending.pop() {
            if closure.insert(state) {
                pending.extend(&self.moves[state.0 as usize].within);
            }
        }
        closure
    }

    /// Those of the document set of `file`, which any of `folders` may list.
    pub(super) fn start(&self, file: &Location, folders: &BTreeSet<Location>) -> BTreeSet<State> {
        let of_roots = |is_it: &dyn Fn(&Location) -> bool| {
            let roots = self.roots.iter().filter(|(name, _)| is_it(&name.file));
            let states =
                roots.map(|(name, state)| name.simple.as_ref().map_or(*state, |_| State::WHOLE));
            self.closure(states.chain([State::ANYWHERE]))
        };
        let mut states = of_roots(&|root| root == file);
        if !folders.is_empty() {
            let listing = of_roots(&|root| folders.contains(root));
            states.extend(self.closure(self.transitions(&listing).map(|it| it.to)));
            states.extend(listing.get(&State::WHOLE));
        }
        states
    }
}
