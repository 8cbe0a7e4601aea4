//! Puts new sets in the place of old ones, under the same ids where they match.

use foldhash::HashSet;

use super::file::FileId;
use super::forest::{Forest, anonymous, share_of};
use super::matching::predecessors;
use super::slots::{Home, Role};
use super::store::Store;
use crate::model::{Edge, SetId};
use crate::store::Change;

/// What the roots of a new forest take the place of.
#[derive(Default)]
pub(super) struct Former {
    /// Further sets that lose their elements.
    pub(super) emptied: Vec<SetId>,
    /// The sets of which only a share is replaced. The others are replaced whole.
    pub(super) partial: HashSet<SetId>,
    /// That share, and perhaps edges of other sets.
    pub(super) share: Vec<Edge>,
}

impl Store {
    /// Gives the id of each set of `new`.
    pub(super) fn replace(
        &mut self,
        file: FileId,
        former: Former,
        mut new: Forest,
        change: &mut Change,
    ) -> Vec<SetId> {
        let mut old =
            self.held_forest(file, new.roots.iter().map(|&root| new.ids[root as usize]), former);
        let (predecessors, mut is_written) = (predecessors(&old, &new), vec![false; new.len()]);
        new.roots.iter().for_each(|&root| is_written[root as usize] = true);
        for (index, id) in
            new.ids.iter_mut().enumerate().filter(|(_, id)| anonymous(**id).is_some())
        {
            *id = predecessors[index]
                .map_or_else(|| self.slots.allocate(), |old_index| old.ids[old_index as usize]);
            self.slots.set_home(*id, Some(Home::new(file, Role::Anonymous)));
            is_written[index] = true;
        }
        if old.elements.is_empty() {
            self.elements.reserve(new.elements.len());
        }
        let mut survives = vec![false; old.len()];
        for index in (0..new.len()).filter(|&index| is_written[index]) {
            let predecessor =
                predecessors[index].map(|it| it as usize).inspect(|&it| survives[it] = true);
            let before = predecessor.map_or(&[][..], |old_index| old.settle(old_index));
            self.elements.replace(new.ids[index], before, new.settle(index), change);
        }
        for index in (0..old.len()).filter(|&index| !survives[index]) {
            self.elements.replace(old.ids[index], old.settle(index), &[], change);
            if index >= old.roots.len() {
                self.slots.retire(old.ids[index]);
            }
        }
        new.ids
    }

    fn held_forest(
        &self,
        file: FileId,
        roots: impl Iterator<Item = SetId>,
        former: Former,
    ) -> Forest {
        let Former { emptied, partial, mut share } = former;
        share.sort_by_key(|edge| edge.set);
        let mut forest = Forest::default();
        for set in roots.chain(emptied) {
            match partial.contains(&set) {
                true => forest.push(Some(set), share_of(&share, set)),
                false => forest.push(Some(set), self.elements.written(set).iter().copied()),
            };
        }
        let is_anonymous = |set| {
            self.slots.home(set) == Some(Home::new(file, Role::Anonymous))
                && !partial.contains(&set)
        };
        forest.grow(|set| is_anonymous(set).then(|| self.elements.written(set)));
        forest
    }
}
