//! The inputs of a dataflow. An edge goes only to the scans that can use it.

use foldhash::HashMap;
use timely::dataflow::operators::vec::input::Handle;

use super::Diff;
use super::clock::{Clock, Epoch};
use super::constants::Constants;
use super::row::Row;
use crate::data::Change;
use crate::model::{Edge, Value};
use crate::plan::Operator;

pub(super) type Input<T, R> = Handle<Epoch, (R, T, Diff)>;

/// The set and the label that a scan asks for.
type Pattern = (Option<Value>, Option<Value>);

pub(super) struct Feed<T: Clock, R: Row> {
    /// Two names of one set may make two scans of one pattern.
    edges: HashMap<Pattern, Vec<Input<T, R>>>,
    named: Vec<Input<T, R>>,
}

impl<T: Clock, R: Row> Feed<T, R> {
    pub(super) fn new() -> Self {
        Self { edges: HashMap::default(), named: Vec::new() }
    }

    /// A new input for `operator`, if it is one that reads the store.
    pub(super) fn input(
        &mut self,
        operator: &Operator,
        constants: &Constants,
    ) -> Option<&mut Input<T, R>> {
        let inputs = match operator {
            Operator::Named => &mut self.named,
            Operator::Edges { set, label } => {
                let [set, label] =
                    [set, label].map(|fixed| fixed.as_ref().map(|fixed| constants.value(fixed)));
                self.edges.entry((set, label)).or_default()
            }
            _ => return None,
        };
        inputs.push(Input::new());
        inputs.last_mut()
    }

    /// Sends one of `workers` shares of `change`, calling `pause` now and then.
    pub(super) fn send(
        &mut self,
        change: &Change,
        epoch: Epoch,
        share: Share,
        mut pause: impl FnMut(),
    ) {
        const EDGES_BETWEEN_PAUSES: usize = 1 << 16;
        let time = T::to_inner(epoch);
        let mut kinds: Vec<_> =
            self.edges.keys().map(|(set, label)| (set.is_some(), label.is_some())).collect();
        kinds.sort_unstable();
        kinds.dedup();
        for (edges, diff) in [(&change.added, 1), (&change.removed, -1)] {
            for chunk in share.of(edges).chunks(EDGES_BETWEEN_PAUSES) {
                for &kind in &kinds {
                    chunk.iter().for_each(|edge| self.send_edge(edge, kind, &time, diff));
                }
                pause();
            }
        }
        for (sets, diff) in [(&change.named, 1), (&change.unnamed, -1)] {
            for input in &mut self.named {
                share
                    .of(sets)
                    .iter()
                    .for_each(|&set| input.send((R::of(&[set.into()]), time.clone(), diff)));
            }
        }
    }

    fn send_edge(&mut self, edge: &Edge, (by_set, by_label): (bool, bool), time: &T, diff: Diff) {
        let [set, label, member] = [edge.set.into(), edge.label.into(), edge.member.into()];
        for input in self
            .edges
            .get_mut(&(by_set.then_some(set), by_label.then_some(label)))
            .into_iter()
            .flatten()
        {
            let row = match (by_set, by_label) {
                (false, false) => R::of(&[set, label, member]),
                (false, true) => R::of(&[set, member]),
                (true, false) => R::of(&[label, member]),
                (true, true) => R::of(&[member]),
            };
            input.send((row, time.clone(), diff));
        }
    }

    pub(super) fn advance_to(&mut self, epoch: Epoch) {
        self.edges
            .values_mut()
            .flatten()
            .chain(&mut self.named)
            .for_each(|input| input.advance_to(epoch));
    }
}

/// One worker's part of a list.
#[derive(Clone, Copy)]
pub(super) struct Share {
    pub(super) worker: usize,
    pub(super) workers: usize,
}

impl Share {
    pub(super) fn of<I>(self, items: &[I]) -> &[I] {
        let bound = |worker: usize| items.len() * worker / self.workers;
        &items[bound(self.worker)..bound(self.worker + 1)]
    }
}
