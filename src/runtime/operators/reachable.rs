//! Holds back from bisimulation the edges of sets that no pinned set reaches.

use std::collections::BTreeSet;

use foldhash::HashSet;

use crate::bisim::Edit;
use crate::model::{Edge, Label, SetId};

/// A set once reached stays so for as long as it is on any edge.
#[derive(Default)]
pub(super) struct Reachable {
    reached: HashSet<SetId>,
    held_back: BTreeSet<Edge>,
}

impl Reachable {
    /// The edits that concern reached sets, with the edges of those that are newly reached.
    pub(super) fn admit(&mut self, edits: impl Iterator<Item = Edit>) -> Vec<Edit> {
        let (mut admitted, mut waiting, mut pending) = (Vec::new(), Vec::new(), Vec::new());
        for edit in edits {
            match edit {
                Edit::Add(edge) if !self.reached.contains(&edge.set) => waiting.push(edge),
                Edit::Remove(edge) if !self.reached.contains(&edge.set) => {
                    _ = self.held_back.remove(&edge)
                }
                Edit::Add(Edge { member: set, .. }) | Edit::Pin(set) => {
                    pending.push(set);
                    admitted.push(edit);
                }
                Edit::Remove(_) | Edit::Unpin(_) => admitted.push(edit),
            }
        }
        waiting.sort_unstable();
        while let Some(set) = pending.pop() {
            if self.reached.insert(set) {
                let new = waiting[waiting.partition_point(|edge| edge.set < set)..].iter().copied();
                let first = Edge { set, label: Label::LEAST, member: SetId::LEAST };
                let old: Vec<_> = self
                    .held_back
                    .range(first..)
                    .take_while(|edge| edge.set == set)
                    .copied()
                    .collect();
                old.iter().for_each(|edge| _ = self.held_back.remove(edge));
                pending.extend(old.iter().map(|edge| edge.member));
                pending.extend(new.take_while(|edge| edge.set == set).map(|edge| edge.member));
                admitted.extend(old.into_iter().map(Edit::Add));
            }
        }
        admitted
            .extend(waiting.extract_if(.., |edge| self.reached.contains(&edge.set)).map(Edit::Add));
        if self.held_back.is_empty() {
            // From sorted edges the tree is built in one pass.
            self.held_back = waiting.into_iter().collect();
        } else {
            self.held_back.extend(waiting);
        }
        admitted
    }

    /// `set` has left the graph, and its id may come back as another's.
    pub(super) fn forget(&mut self, set: SetId) {
        self.reached.remove(&set);
    }
}
