//! Holds back from bisimulation the edges of sets that no pinned set reaches.

use std::collections::BTreeSet;

use super::graph_change::GraphChange;
use crate::model::{Edge, Label, SetId, SetMap, sort_in_parallel};

/// A set once reached stays so for as long as it is on any edge. It is given no edges of atoms.
pub(super) struct Reachable {
    reached: SetMap<()>,
    held_back: BTreeSet<Edge>,
    /// All that has come before the first pin, unsorted. Where only atoms are compared, none comes.
    backlog: Option<GraphChange>,
}

impl Reachable {
    pub(super) fn new() -> Self {
        let backlog = Some(GraphChange::default());
        Self { reached: SetMap::default(), held_back: BTreeSet::new(), backlog }
    }

    /// The net part of `change` that concerns reached sets, with the edges of those newly reached.
    pub(super) fn admit(&mut self, mut change: GraphChange) -> GraphChange {
        if let Some(backlog) = self.backlog.take() {
            change = joined(backlog, change);
            if change.pins.is_empty() {
                if 4 * change.removed.len() > change.added.len() {
                    change.make_net();
                    change.added.shrink_to_fit();
                }
                self.backlog = Some(change);
                return GraphChange::default();
            }
        }
        change.make_net();
        change.removed.retain(|edge| !self.held_back.remove(edge));
        let mut released = self.spread(&change);
        let waiting = change.added.extract_if(.., |edge| self.reached.get(edge.set).is_none());
        if self.held_back.is_empty() {
            // From sorted edges the tree is built in one pass.
            self.held_back = waiting.collect();
        } else {
            self.held_back.extend(waiting);
        }
        change.added.append(&mut released);
        change
    }

    /// Marks all that `change` makes reachable. Returns the edges that are held back no longer.
    fn spread(&mut self, change: &GraphChange) -> Vec<Edge> {
        let from_reached = change.added.iter().filter(|edge| self.reached.get(edge.set).is_some());
        let mut layer: Vec<_> =
            from_reached.map(|edge| edge.member).chain(change.pinned()).collect();
        let mut released: Vec<Edge> = Vec::new();
        while !layer.is_empty() {
            layer.retain(|&set| set.as_atom().is_none() && self.mark(set));
            // In order, each search finds the path of the last in the cache.
            sort_in_parallel(&mut layer, Ord::cmp);
            let before = released.len();
            for set in std::mem::take(&mut layer) {
                let first = Edge { set, label: Label::LEAST, member: SetId::LEAST };
                released.extend(self.held_back.range(first..).take_while(|edge| edge.set == set));
                layer.extend(change.added_to(set).map(|edge| edge.member));
            }
            for edge in &released[before..] {
                self.held_back.remove(edge);
                layer.push(edge.member);
            }
        }
        released
    }

    /// Says whether `set` is newly reached.
    fn mark(&mut self, set: SetId) -> bool {
        let mut is_new = false;
        self.reached.get_or_insert_with(set, || is_new = true);
        is_new
    }

    /// `set` has left the graph, and its id may come back as another's.
    pub(super) fn forget(&mut self, set: SetId) {
        self.reached.remove(set);
    }
}

/// The shorter is copied into the longer.
fn joined(one: GraphChange, other: GraphChange) -> GraphChange {
    let (mut long, mut short) =
        if one.added.len() < other.added.len() { (other, one) } else { (one, other) };
    long.added.append(&mut short.added);
    long.removed.append(&mut short.removed);
    long.pins.append(&mut short.pins);
    long
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edges(pairs: &[(u32, u32)]) -> Vec<Edge> {
        let edge = |&(set, member): &(u32, u32)| Edge {
            set: SetId::stored(set),
            label: Label::LEAST,
            member: SetId::stored(member),
        };
        pairs.iter().map(edge).collect()
    }

    #[test]
    fn edges_wait_until_a_pin_reaches_them() {
        let mut reachable = Reachable::new();
        let mut admit = |added, removed, pins: &[u32]| {
            let pins = pins.iter().map(|&set| (SetId::stored(set), 1)).collect();
            let admitted =
                reachable.admit(GraphChange { added: edges(added), removed: edges(removed), pins });
            assert_eq!(admitted.removed, []);
            admitted.added
        };
        assert_eq!(admit(&[(4, 5), (2, 3), (1, 2), (1, 6), (6, 7)], &[], &[]), []);
        assert_eq!(admit(&[], &[(1, 6)], &[]), []);
        assert_eq!(admit(&[], &[], &[1]), edges(&[(1, 2), (2, 3)]));
        assert_eq!(admit(&[(3, 4)], &[(6, 7)], &[6]), edges(&[(3, 4), (4, 5)]));
    }
}
