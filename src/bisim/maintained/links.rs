//! The changing graph, readable in both directions, with each edit in constant time.

use foldhash::HashMap;
use smallvec::SmallVec;

use crate::model::{Label, SetId, SetMap};

/// A dense index of a set. It is used again once the set has left the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Node(pub(super) u32);

impl Node {
    pub(super) const NONE: Self = Self(u32::MAX);

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy)]
pub(super) struct Element {
    pub(super) label: Label,
    pub(super) member: Node,
    /// Where this edge stands among the member's holders.
    twin: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Holder {
    pub(super) set: Node,
    /// Where this edge stands among the set's elements.
    twin: u32,
}

struct Entry {
    /// None while the node is free.
    set: Option<SetId>,
    pins: i32,
    elements: SmallVec<[Element; 1]>,
    holders: SmallVec<[Holder; 2]>,
}

#[derive(Default)]
pub(super) struct Links {
    entries: Vec<Entry>,
    /// Apart from the entries, since it is read for each holder of a set that moves.
    large: Vec<bool>,
    nodes: SetMap<Node>,
    free: Vec<Node>,
    /// Where the elements of large sets stand. Small sets are searched.
    positions: HashMap<(Node, Label, Node), u32>,
}

impl Links {
    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn reserve(&mut self, nodes: usize) {
        self.entries.reserve(nodes.saturating_sub(self.free.len()));
    }

    /// The node of `set`, and whether it is new.
    pub(super) fn node(&mut self, set: SetId) -> (Node, bool) {
        let mut is_new = false;
        let node = self.nodes.get_or_insert_with(set, || {
            is_new = true;
            let node = self.free.pop().unwrap_or_else(|| {
                self.entries.push(Entry {
                    set: None,
                    pins: 0,
                    elements: SmallVec::new(),
                    holders: SmallVec::new(),
                });
                self.large.push(false);
                Node(self.entries.len() as u32 - 1)
            });
            self.entries[node.index()].set = Some(set);
            node
        });
        (node, is_new)
    }

    pub(super) fn set(&self, node: Node) -> SetId {
        self.entries[node.index()].set.expect("the node is in use")
    }

    pub(super) fn pin(&mut self, node: Node, change: i32) {
        self.entries[node.index()].pins += change;
    }

    pub(super) fn is_pinned(&self, node: Node) -> bool {
        self.entries[node.index()].pins > 0
    }

    /// The label of `node`, if it is an atom that nothing needs any more.
    pub(super) fn unused_atom(&self, node: Node) -> Option<Label> {
        let entry = &self.entries[node.index()];
        entry.set?.as_atom().filter(|_| entry.pins == 0 && entry.holders.is_empty())
    }

    pub(super) fn remove_if_unused(&mut self, node: Node) -> Option<SetId> {
        let entry = &mut self.entries[node.index()];
        let is_unused = entry.pins == 0 && entry.elements.is_empty() && entry.holders.is_empty();
        let set = entry.set.take_if(|_| is_unused)?;
        (entry.elements, entry.holders) = Default::default();
        self.large[node.index()] = false;
        self.nodes.remove(set);
        self.free.push(node);
        Some(set)
    }

    pub(super) fn elements(&self, set: Node) -> &[Element] {
        &self.entries[set.index()].elements
    }

    pub(super) fn holders(&self, member: Node) -> &[Holder] {
        &self.entries[member.index()].holders
    }

    pub(super) fn label_of(&self, holder: Holder) -> Label {
        self.elements(holder.set)[holder.twin as usize].label
    }

    pub(super) fn is_large(&self, set: Node) -> bool {
        self.large[set.index()]
    }

    /// Indexes the elements of `set` from now on.
    pub(super) fn make_large(&mut self, set: Node) {
        self.large[set.index()] = true;
        let elements = self.entries[set.index()].elements.iter().zip(0..);
        self.positions
            .extend(elements.map(|(element, at)| ((set, element.label, element.member), at)));
    }

    pub(super) fn add(&mut self, set: Node, label: Label, member: Node) {
        let (at, twin) = (self.elements(set).len() as u32, self.holders(member).len() as u32);
        self.entries[set.index()].elements.push(Element { label, member, twin });
        self.entries[member.index()].holders.push(Holder { set, twin: at });
        if self.is_large(set) {
            self.positions.insert((set, label, member), at);
        }
    }

    pub(super) fn remove(&mut self, set: Node, label: Label, member: Node) {
        let at = if self.is_large(set) {
            self.positions.remove(&(set, label, member)).map(|at| at as usize)
        } else {
            self.elements(set)
                .iter()
                .position(|element| (element.label, element.member) == (label, member))
        };
        let at = at.expect("only a present edge is removed");

        let twin = self.entries[set.index()].elements.swap_remove(at).twin;
        if let Some(&shifted) = self.elements(set).get(at) {
            self.entries[shifted.member.index()].holders[shifted.twin as usize].twin = at as u32;
            if self.is_large(set) {
                self.positions.insert((set, shifted.label, shifted.member), at as u32);
            }
        }
        self.entries[member.index()].holders.swap_remove(twin as usize);
        if let Some(&shifted) = self.holders(member).get(twin as usize) {
            self.entries[shifted.set.index()].elements[shifted.twin as usize].twin = twin;
        }
    }
}
