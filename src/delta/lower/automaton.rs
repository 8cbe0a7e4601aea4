//! The position automaton of a path expression.

use std::collections::BTreeSet;

use crate::delta::check::tree::{LabelTerm, Pattern};

pub(super) type State = usize;

/// A step along the label, or along any.
pub(super) type Step<'a> = Option<&'a LabelTerm>;

/// Starts in state 0 and has no empty moves.
pub(super) struct Automaton<'a> {
    pub(super) moves: Vec<(State, Step<'a>, State)>,
    pub(super) accepting: BTreeSet<State>,
    pub(super) states: usize,
}

/// The positions at which a subexpression can begin and end.
struct Ends {
    first: BTreeSet<State>,
    last: BTreeSet<State>,
    may_be_empty: bool,
}

/// For each position, its step and the positions that can come next.
struct Positions<'a>(Vec<(Step<'a>, BTreeSet<State>)>);

impl<'a> Automaton<'a> {
    pub(super) fn of(pattern: &'a Pattern) -> Self {
        let mut positions = Positions(vec![(None, BTreeSet::new())]);
        let mut ends = positions.add(pattern);
        positions.link(&[0].into(), &ends.first);
        ends.last.extend(ends.may_be_empty.then_some(0));
        let positions = positions.0;

        // Positions with the same future are one state, so that `a*` needs only one.
        let mut futures = Vec::new();
        let mut states = Vec::new();
        for (position, (_, next)) in positions.iter().enumerate() {
            let future = (next, ends.last.contains(&position));
            states.push(futures.iter().position(|known| *known == future).unwrap_or_else(|| {
                futures.push(future);
                futures.len() - 1
            }));
        }
        let moves_from = |(state, (next, _)): (State, &(&BTreeSet<State>, bool))| {
            next.iter().map(|&to| (state, positions[to].0, states[to])).collect::<Vec<_>>()
        };
        Self {
            moves: futures.iter().enumerate().flat_map(moves_from).collect(),
            accepting: ends.last.iter().map(|&position| states[position]).collect(),
            states: futures.len(),
        }
    }
}

impl<'a> Positions<'a> {
    fn add(&mut self, pattern: &'a Pattern) -> Ends {
        let none = |may_be_empty| Ends { first: [].into(), last: [].into(), may_be_empty };
        match pattern {
            Pattern::Label(label) => self.step(Some(label)),
            Pattern::Any => self.step(None),
            Pattern::Choice(choices) => choices.iter().fold(none(false), |ours, choice| {
                let theirs = self.add(choice);
                Ends {
                    first: &ours.first | &theirs.first,
                    last: &ours.last | &theirs.last,
                    may_be_empty: ours.may_be_empty || theirs.may_be_empty,
                }
            }),
            Pattern::Sequence(parts) => parts.iter().fold(none(true), |before, part| {
                let after = self.add(part);
                self.link(&before.last, &after.first);
                Ends {
                    first: if before.may_be_empty {
                        &before.first | &after.first
                    } else {
                        before.first
                    },
                    last: if after.may_be_empty { &before.last | &after.last } else { after.last },
                    may_be_empty: before.may_be_empty && after.may_be_empty,
                }
            }),
            Pattern::Optional(inner) => Ends { may_be_empty: true, ..self.add(inner) },
            Pattern::Star(inner) | Pattern::Plus(inner) => {
                let mut ends = self.add(inner);
                self.link(&ends.last, &ends.first);
                ends.may_be_empty |= matches!(pattern, Pattern::Star(_));
                ends
            }
        }
    }

    fn step(&mut self, step: Step<'a>) -> Ends {
        let position = self.0.len();
        self.0.push((step, BTreeSet::new()));
        Ends { first: [position].into(), last: [position].into(), may_be_empty: false }
    }

    fn link(&mut self, from: &BTreeSet<State>, to: &BTreeSet<State>) {
        from.iter().for_each(|&position| self.0[position].1.extend(to));
    }
}
