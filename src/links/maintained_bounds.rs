//! Two bisimulations of what some sets reach, kept current under edits, between which equality lies.
//!
//! One is the lower approximation. The other is the *outline*: it ignores the members under every
//! label that leads to an unread set, so read sets that it parts differ whatever is read later.

use std::hash::{BuildHasher, RandomState};

use foldhash::{HashMap, HashSet};

use super::facts::Models;
use crate::bisim::{Edit, Maintained, Reported};
use crate::model::{Edge, Label, SetId, SetMap, on_all_cores};
use crate::store::{Change, Store};

/// From this many edited edges on, each bisimulation gets a core.
const PARALLEL_EDGES: usize = 10_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Classes {
    pub(super) outline: u32,
    pub(super) lower: u32,
}

/// The bounds no longer hold, since a label that was not ignored has come to lead to an unread set.
pub(super) struct Outdated;

pub(super) struct MaintainedBounds {
    lower: Partition,
    outline: Partition,
    /// A stub that has a model has the elements of that.
    pub(super) models: Models,
    /// The sets whose edges the partitions have. It holds at least all that pinned sets reach.
    region: HashSet<SetId>,
    pub(super) edges: usize,
    ignored: HashSet<Label>,
    /// How many elements each set has under each of those labels. The outline sees one.
    ignored_elements: HashMap<(SetId, Label), u32>,
    /// What the next update has to take in.
    changes: Vec<Change>,
    pins: Vec<Edit>,
}

impl MaintainedBounds {
    pub(super) fn new(models: Models) -> Self {
        let (region, edges, ignored, ignored_elements, changes, pins) = Default::default();
        let [lower, outline] = [(); 2].map(|()| Partition::new());
        Self { lower, outline, models, region, edges, ignored, ignored_elements, changes, pins }
    }

    /// `set` has classes from the next update on.
    pub(super) fn pin(&mut self, set: SetId) {
        self.pins.push(Edit::Pin(set));
    }

    pub(super) fn unpin(&mut self, set: SetId) {
        self.pins.push(Edit::Unpin(set));
    }

    pub(super) fn classes(&self, set: SetId) -> Option<Classes> {
        let (outline, lower) = self.outline.classes.get(set).zip(self.lower.classes.get(set))?;
        Some(Classes { outline, lower })
    }

    pub(super) fn is_unread(&self, set: SetId, store: &Store) -> bool {
        store.is_stub(*self.models.get(&set).unwrap_or(&set))
    }

    pub(super) fn is_current(&self) -> bool {
        self.changes.is_empty() && self.pins.is_empty()
    }

    /// Notes a change of the store, and gives the sets of the region that it edits.
    pub(super) fn observe(&mut self, change: &Change) -> Result<Vec<SetId>, Outdated> {
        if change.stubbed.iter().any(|set| self.region.contains(set)) {
            return Err(Outdated);
        }
        let [added, removed] = [&change.added, &change.removed].map(|edges| {
            Vec::from_iter(edges.iter().copied().filter(|edge| self.region.contains(&edge.set)))
        });
        let mut edited: Vec<_> = added.iter().chain(&removed).map(|edge| edge.set).collect();
        edited.dedup();
        if !edited.is_empty() {
            self.changes.push(Change { added, removed, ..Change::default() });
        }
        Ok(edited)
    }

    /// Takes in what has been noted, which must be all that `store` has done. It gives at least the
    /// sets whose classes have changed.
    pub(super) fn update(&mut self, store: &Store) -> Result<Vec<SetId>, Outdated> {
        let Change { mut added, removed, .. } = Change::sum(std::mem::take(&mut self.changes));
        // An atom has its edge from when it is reached until the store lets it go.
        added.retain(|edge| edge.set.as_atom().is_none());
        for edge in removed.iter().filter(|edge| edge.set.as_atom().is_some()) {
            self.region.remove(&edge.set);
        }
        let pins = std::mem::take(&mut self.pins);
        let pinned = pins.iter().filter_map(|edit| match edit {
            Edit::Pin(set) => Some(*set),
            _ => None,
        });
        let mut reached: Vec<_> = added.iter().map(|edge| edge.member).chain(pinned).collect();
        while let Some(set) = reached.pop() {
            if self.region.insert(set) {
                for (label, member) in store.elements(*self.models.get(&set).unwrap_or(&set)) {
                    added.push(Edge { set, label, member });
                    reached.push(member);
                }
            }
        }
        for edge in &added {
            // No edge that has been taken in may come to be ignored.
            if self.is_unread(edge.member, store)
                && self.ignored.insert(edge.label)
                && self.edges > 0
            {
                return Err(Outdated);
            }
        }
        self.edges = self.edges + added.len() - removed.len();
        let edits = || {
            let edges = removed.iter().map(|&it| Edit::Remove(it));
            edges.chain(added.iter().map(|&it| Edit::Add(it))).chain(pins.iter().copied())
        };
        let outlined: Vec<_> = edits().filter_map(|edit| self.outlined(edit)).collect();
        let (mut lower, outline) = (|| self.lower.apply(edits()), || self.outline.apply(outlined));
        let (mut moved, more) = match added.len() + removed.len() < PARALLEL_EDGES {
            true => (lower(), outline()),
            false => on_all_cores(|| rayon::join(lower, outline)),
        };
        for set in moved.iter().filter(|&&set| self.lower.classes.get(set).is_none()) {
            // It is on no edge, and its id may come back as another's.
            self.region.remove(set);
        }
        moved.extend(more);
        Ok(moved)
    }

    /// What the outline sees of an edit.
    fn outlined(&mut self, edit: Edit) -> Option<Edit> {
        let edge = match edit {
            Edit::Add(edge) | Edit::Remove(edge) if self.ignored.contains(&edge.label) => edge,
            _ => return Some(edit),
        };
        let (key, seen) = ((edge.set, edge.label), Edge { member: SetId::EMPTY, ..edge });
        let count = self.ignored_elements.entry(key).or_default();
        if let Edit::Add(_) = edit {
            *count += 1;
            return (*count == 1).then_some(Edit::Add(seen));
        }
        *count -= 1;
        (*count == 0)
            .then_some(Edit::Remove(seen))
            .inspect(|_| _ = self.ignored_elements.remove(&key))
    }
}

struct Partition {
    maintained: Maintained,
    classes: SetMap<u32>,
}

impl Partition {
    fn new() -> Self {
        let random = RandomState::new();
        let maintained =
            Maintained::new((random.hash_one(0), random.hash_one(1)), Reported::Numbers);
        Self { maintained, classes: SetMap::default() }
    }

    /// Gives the sets whose classes change.
    fn apply(&mut self, edits: impl IntoIterator<Item = Edit>) -> Vec<SetId> {
        let mut moved = Vec::new();
        self.maintained.apply(edits, |change| {
            self.classes.remove(change.set);
            if let Some(class) = change.after {
                self.classes.get_or_insert_with(change.set, || class.0);
            }
            moved.push(change.set);
        });
        moved
    }
}
