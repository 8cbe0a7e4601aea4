//! Bisimulation as a differential fixpoint: the rounds of refinement are kept, and an edit redoes
//! only the steps in them that it changes.
//!
//! Round `r` splits each block by signature: the sum of the hashes of a set's distinct pairs of a
//! label and the member's block after round `r - 1`. The sets of a block agree on all earlier
//! signatures, so the *difference* from the round before is enough to split them, and a set
//! whose members did not move needs no look. One part of a block keeps its name and no other may
//! be large, so a set moves O(log n) times; its moves are its path in the tree of [`blocks`].
//! A block of one set cannot split, and is left alone until a second set enters it.

mod blocks;
mod classes;
mod links;
mod rounds;
mod signatures;
#[cfg(test)]
mod tests;

use self::blocks::{Blocks, ClassId};
use self::classes::Classes;
use self::links::{Links, Node};
use self::rounds::Rounds;
pub(crate) use self::signatures::HashKey;
use self::signatures::Signatures;
use crate::model::{Edge, SetId};

/// One change of the graph. An edge is added only when absent and removed only when present.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Edit {
    Add(Edge),
    Remove(Edge),
    /// Keeps a set in the graph though it may be on no edge. Pins are counted.
    Pin(SetId),
    Unpin(SetId),
}

/// A set's class before and after a batch of edits; none while it is not in the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Reclassified {
    pub(crate) set: SetId,
    pub(crate) before: Option<ClassId>,
    pub(crate) after: Option<ClassId>,
}

pub(crate) struct Maintained {
    links: Links,
    blocks: Blocks,
    signatures: Signatures,
    classes: Classes,
    rounds: Rounds,
}

impl Maintained {
    pub(crate) fn new(key: HashKey) -> Self {
        Self {
            links: Links::default(),
            blocks: Blocks::new(),
            signatures: Signatures::new(key),
            classes: Classes::default(),
            rounds: Rounds::default(),
        }
    }

    /// Applies a batch, and reports each set whose class changed.
    pub(crate) fn apply(
        &mut self,
        edits: impl IntoIterator<Item = Edit>,
        mut report: impl FnMut(Reclassified),
    ) {
        let (mut edited, mut loosened) = (Vec::new(), Vec::new());
        for edit in edits {
            self.edit(edit, &mut edited, &mut loosened);
        }
        let mut vacated = Vec::new();
        for node in loosened {
            if let Some(set) = self.links.remove_if_unused(node) {
                self.blocks.remove(node);
                if let Some(class) = self.classes.forget(node) {
                    vacated.push(class);
                    report(Reclassified { set, before: Some(class), after: None });
                }
            }
        }
        edited.retain(|node| self.blocks.holds(*node));
        edited.iter().for_each(|node| self.signatures.review(*node, &mut self.links, &self.blocks));

        let mut moved =
            self.rounds.settle(&edited, &self.links, &mut self.blocks, &mut self.signatures);
        moved.append(&mut edited);
        for node in moved {
            if let Some((before, after)) = self.classes.update(node, &mut self.blocks) {
                vacated.extend(before);
                report(Reclassified { set: self.links.set(node), before, after: Some(after) });
            }
        }
        vacated
            .into_iter()
            .for_each(|class| self.classes.release_if_empty(class, &mut self.blocks));
        self.blocks.recycle();
    }

    fn edit(&mut self, edit: Edit, edited: &mut Vec<Node>, loosened: &mut Vec<Node>) {
        let mut node_of = |set| {
            let (node, is_new) = self.links.node(set);
            if is_new {
                self.blocks.insert(node);
                edited.push(node);
            }
            node
        };
        match edit {
            Edit::Pin(set) => {
                let node = node_of(set);
                self.links.pin(node, 1);
            }
            Edit::Unpin(set) => {
                let node = node_of(set);
                self.links.pin(node, -1);
                loosened.push(node);
            }
            Edit::Add(edge) | Edit::Remove(edge) => {
                let (set, member) = (node_of(edge.set), node_of(edge.member));
                let sign = if matches!(edit, Edit::Add(_)) { 1 } else { -1 };
                if sign > 0 {
                    self.links.add(set, edge.label, member);
                } else {
                    self.links.remove(set, edge.label, member);
                    loosened.extend([set, member]);
                }
                if self.links.is_large(set) {
                    self.signatures.count(set, edge.label, self.blocks.path(member), sign);
                }
                if edited.last() != Some(&set) {
                    edited.push(set);
                }
            }
        }
    }
}
