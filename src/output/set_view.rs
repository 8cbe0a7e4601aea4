//! The graph of one set result, kept up to date from its differences.

use std::collections::BTreeSet;

use foldhash::HashMap;

use crate::model::{Edge, Label, SetId, SetName, Shrink};
use crate::store::{Naming, SetSource, Snapshot};

/// The edges that one epoch adds to a view and removes from it.
#[derive(Default)]
pub(crate) struct Difference {
    pub(crate) added: BTreeSet<Edge>,
    pub(crate) removed: BTreeSet<Edge>,
}

impl Difference {
    pub(super) fn is_empty(&self) -> bool {
        self.added.is_empty() && self.removed.is_empty()
    }
}

/// Exactly the edges in reach of a root.
#[derive(Clone)]
pub(crate) struct SetView {
    pub(crate) root: SetId,
    pub(super) edges: BTreeSet<Edge>,
    /// The edges turned round.
    holders: BTreeSet<Edge>,
    /// The unopened sets. The store forgets a name before the edges to it have been written off.
    names: HashMap<SetId, String>,
    /// The engine's first root, which swaps ids with the first built set. So the result of an
    /// edited query has the root that it had before, and the elements that stay are no change.
    first_root: SetId,
}

impl SetView {
    pub(super) fn new(first_root: SetId) -> Self {
        let (edges, holders, names) = Default::default();
        Self { root: SetId::EMPTY, edges, holders, names, first_root }
    }

    /// Applies an engine's update. Names stay known until [`Self::forget_names`].
    pub(super) fn apply(
        &mut self,
        root: Option<SetId>,
        (added, removed): (Vec<Edge>, Vec<Edge>),
        spell: impl Fn(SetId) -> Option<String>,
    ) -> Difference {
        let own = |edges: Vec<Edge>| {
            let edge = |Edge { set, label, member }| Edge {
                set: self.own_id(set),
                label,
                member: self.own_id(member),
            };
            edges.into_iter().map(edge).collect()
        };
        let difference = Difference { added: own(added), removed: own(removed) };
        self.root = root.map_or(self.root, |root| self.own_id(root));
        for edge in &difference.removed {
            self.edges.remove(edge);
            self.holders.remove(&turned(edge));
        }
        if self.edges.is_empty() {
            self.edges = difference.added.clone();
            self.holders = difference.added.iter().map(turned).collect();
        } else {
            self.edges.extend(&difference.added);
            self.holders.extend(difference.added.iter().map(turned));
        }
        for set in difference.added.iter().map(|edge| edge.member).chain([self.root]) {
            if !self.names.contains_key(&set) {
                self.names.extend(spell(set).map(|name| (set, name)));
            }
        }
        difference
    }

    pub(super) fn forget_names(&mut self, former_root: SetId, difference: &Difference) {
        for set in difference.removed.iter().map(|edge| edge.member).chain([former_root]) {
            if !self.holds(set) {
                self.names.remove(&set);
            }
        }
        self.names.shrink_if_sparse();
    }

    /// What turns `former` into this view.
    pub(super) fn since(&self, former: &Self) -> Difference {
        Difference { added: &self.edges - &former.edges, removed: &former.edges - &self.edges }
    }

    pub(crate) fn name(&self, set: SetId) -> Option<&str> {
        self.names.get(&set).map(String::as_str)
    }

    /// The sets that have `member` as a member, each with the label.
    pub(super) fn holders(&self, member: SetId) -> impl Iterator<Item = (Label, SetId)> {
        elements(&self.holders, member)
    }

    pub(super) fn holds(&self, set: SetId) -> bool {
        set == self.root || self.holders(set).next().is_some()
    }

    pub(super) fn snapshot(&self, stored: &impl SetSource, naming: &Naming) -> Snapshot {
        Snapshot::of_result(&OverStore { built: &self.edges, stored }, self.root, naming)
    }

    fn own_id(&self, set: SetId) -> SetId {
        match self.first_root.as_built() {
            Some(_) if set == self.first_root => SetId::built(0),
            Some(_) if set == SetId::built(0) => self.first_root,
            _ => set,
        }
    }
}

/// The elements of `set` among `edges`.
pub(crate) fn elements(edges: &BTreeSet<Edge>, set: SetId) -> impl Iterator<Item = (Label, SetId)> {
    let least = Edge { set, label: Label::LEAST, member: SetId::atom(Label::LEAST) };
    let own = edges.range(least..).take_while(move |edge| edge.set == set);
    own.map(|edge| (edge.label, edge.member))
}

pub(crate) fn turned(edge: &Edge) -> Edge {
    Edge { set: edge.member, label: edge.label, member: edge.set }
}

/// The edges of built sets, and the stored sets beneath them.
pub(crate) struct OverStore<'a, S> {
    pub(crate) built: &'a BTreeSet<Edge>,
    pub(crate) stored: &'a S,
}

impl<S: SetSource> SetSource for OverStore<'_, S> {
    fn elements(&self, set: SetId) -> impl Iterator<Item = (Label, SetId)> {
        let built = set.as_built().map(|_| elements(self.built, set));
        let stored = built.is_none().then(|| self.stored.elements(set));
        built.into_iter().flatten().chain(stored.into_iter().flatten())
    }

    fn name(&self, set: SetId) -> Option<SetName> {
        self.stored.name(set)
    }
}
