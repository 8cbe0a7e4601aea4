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
mod reports;
mod reviews;
mod rounds;
mod signatures;
#[cfg(test)]
mod tests;

use self::blocks::Blocks;
use self::classes::Classes;
use self::links::{Links, Node};
use self::reports::Reports;
pub(crate) use self::reports::{Reclassified, Reported};
use self::rounds::Rounds;
pub(crate) use self::signatures::HashKey;
use self::signatures::Signatures;
use crate::model::{Edge, SetId, Value, sort_in_parallel};

/// One change of the graph. An edge is added only when absent and removed only when present.
///
/// An atom has its edge for as long as it is in the graph, so to add that only pins the atom.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Edit {
    Add(Edge),
    Remove(Edge),
    /// Keeps a set in the graph though it may be on no edge. Pins are counted.
    Pin(SetId),
    Unpin(SetId),
}

pub(crate) struct Maintained {
    links: Links,
    blocks: Blocks,
    signatures: Signatures,
    classes: Classes,
    rounds: Rounds,
    reports: Reports,
}

/// The nodes that a batch has touched, some more than once.
#[derive(Default)]
struct Touched {
    /// They are new, or their elements have changed.
    edited: Vec<Node>,
    /// They have lost an edge or a pin, perhaps their last.
    loosened: Vec<Node>,
    repinned: Vec<Node>,
}

impl Maintained {
    pub(crate) fn new(key: HashKey, reported: Reported) -> Self {
        Self {
            links: Links::default(),
            blocks: Blocks::new(),
            signatures: Signatures::new(key),
            classes: Classes::default(),
            rounds: Rounds::default(),
            reports: Reports::new(reported),
        }
    }

    /// Applies a batch, and reports each change of class. Returns the sets that have left the graph.
    pub(crate) fn apply(
        &mut self,
        edits: impl IntoIterator<Item = Edit>,
        mut report: impl FnMut(Reclassified),
    ) -> Vec<SetId> {
        let (edits, mut touched) = (edits.into_iter(), Touched::default());
        // Room that is never touched costs nothing, whereas growing would copy.
        self.links.reserve(edits.size_hint().0);
        edits.for_each(|edit| self.edit(edit, &mut touched));
        let Touched { mut edited, mut loosened, mut repinned } = touched;
        let (mut vacated, mut departed) = (Vec::new(), Vec::new());
        while let Some(node) = loosened.pop() {
            if let Some(label) = self.links.unused_atom(node) {
                let (empty, _) = self.links.node(SetId::EMPTY);
                self.links.remove(node, label, empty);
                loosened.push(empty);
            }
            if let Some(set) = self.links.remove_if_unused(node) {
                self.blocks.remove(node);
                vacated.extend(self.classes.forget(node));
                self.reports.forget(node, set).into_iter().for_each(&mut report);
                departed.push(set);
            }
        }
        edited.retain(|node| self.blocks.holds(*node));
        repinned.retain(|node| self.blocks.holds(*node));
        put_in_order(&mut edited);

        let mut moved =
            self.rounds.settle(&edited, &mut self.links, &mut self.blocks, &mut self.signatures);
        moved.extend(&edited);
        moved.extend(self.reports.holders_of_emptied_or_filled(&edited, &self.links));
        moved.append(&mut repinned);
        put_in_order(&mut moved);
        for node in moved {
            vacated.extend(self.classes.update(node, &mut self.blocks));
            let class = self.class(node);
            if let Some(change) = self.reports.update(node, self.links.set(node), class) {
                report(change);
            }
        }
        vacated
            .into_iter()
            .for_each(|class| self.classes.release_if_empty(class, &mut self.blocks));
        self.blocks.recycle();
        departed
    }

    /// The class that is to be reported for `node`, if any is.
    fn class(&self, node: Node) -> Option<Value> {
        let Self { links, blocks, signatures, .. } = self;
        let number = || Value(self.classes.of(node).index() as u32);
        let is_empty = |node| links.elements(node).is_empty();
        match self.reports.reported {
            Reported::Numbers => Some(number()),
            Reported::PinnedKeys if !links.is_pinned(node) => None,
            Reported::Keys | Reported::PinnedKeys => Some(match links.elements(node).first() {
                None => SetId::EMPTY.into(),
                Some(first)
                    if is_empty(first.member) && signatures.is_uniform(node, links, blocks) =>
                {
                    SetId::atom(first.label).into()
                }
                Some(_) => number(),
            }),
        }
    }

    fn node(&mut self, set: SetId, touched: &mut Touched) -> Node {
        let (node, is_new) = self.links.node(set);
        if is_new {
            self.blocks.insert(node);
            touched.edited.push(node);
            if let Some(label) = set.as_atom() {
                let empty = self.node(SetId::EMPTY, touched);
                self.links.add(node, label, empty);
            }
        }
        node
    }

    fn edit(&mut self, edit: Edit, touched: &mut Touched) {
        let (set, edge, sign) = match edit {
            Edit::Pin(set) => (set, None, 1),
            Edit::Unpin(set) => (set, None, -1),
            Edit::Add(edge) => (edge.set, Some(edge), 1),
            Edit::Remove(edge) => (edge.set, Some(edge), -1),
        };
        let node = self.node(set, touched);
        touched.loosened.extend((sign < 0).then_some(node));
        let Some(Edge { label, member, .. }) = edge.filter(|_| set.as_atom().is_none()) else {
            self.links.pin(node, sign);
            return touched.repinned.push(node);
        };
        if touched.edited.last() != Some(&node) {
            touched.edited.push(node);
        }
        let member = self.node(member, touched);
        if sign > 0 {
            self.links.add(node, label, member);
        } else {
            self.links.remove(node, label, member);
            touched.loosened.push(member);
        }
        if self.links.is_large(node) {
            self.signatures.count(node, label, self.blocks.path(member), sign);
        }
    }
}

/// Sorts `nodes` and drops repeats, so that going through them reads memory in order.
fn put_in_order(nodes: &mut Vec<Node>) {
    sort_in_parallel(nodes, Ord::cmp);
    nodes.dedup();
}
