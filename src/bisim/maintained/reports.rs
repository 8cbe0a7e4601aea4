//! What the readers of the partition have been told, so that they hear only of changes.

use super::links::{Links, Node};
use crate::model::{SetId, Value};

/// Whose classes are reported, and under what names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reported {
    /// Every set's, as a small number.
    Numbers,
    /// Likewise, but a class that equals `{}` or an atom has that set's id. So the class of an atom
    /// is known without the partition.
    Keys,
    /// The same, for pinned sets only.
    PinnedKeys,
}

/// A set's class before and after a batch of edits; none while it is not reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Reclassified {
    pub(crate) set: SetId,
    pub(crate) before: Option<Value>,
    pub(crate) after: Option<Value>,
}

#[derive(Clone, Copy, Default)]
struct Told {
    class: Option<Value>,
    /// None for a new node.
    is_empty: Option<bool>,
}

pub(super) struct Reports {
    pub(super) reported: Reported,
    told: Vec<Told>,
}

impl Reports {
    pub(super) fn new(reported: Reported) -> Self {
        Self { reported, told: Vec::new() }
    }

    /// The sets that hold one of `edited` that has become empty, or is so no longer. They may have
    /// come to equal an atom, or ceased to, and yet stay in their blocks.
    pub(super) fn holders_of_emptied_or_filled(
        &mut self,
        edited: &[Node],
        links: &Links,
    ) -> Vec<Node> {
        self.told.resize(links.len(), Told::default());
        let mut holders = Vec::new();
        for &node in edited.iter().filter(|_| self.reported != Reported::Numbers) {
            let is_empty = links.elements(node).is_empty();
            if self.told[node.index()].is_empty.replace(is_empty) == Some(!is_empty) {
                holders.extend(links.holders(node).iter().map(|holder| holder.set));
            }
        }
        holders
    }

    pub(super) fn update(
        &mut self,
        node: Node,
        set: SetId,
        after: Option<Value>,
    ) -> Option<Reclassified> {
        let before = std::mem::replace(&mut self.told[node.index()].class, after);
        (before != after).then_some(Reclassified { set, before, after })
    }

    pub(super) fn forget(&mut self, node: Node, set: SetId) -> Option<Reclassified> {
        let before = std::mem::take(self.told.get_mut(node.index())?).class;
        before.map(|_| Reclassified { set, before, after: None })
    }
}
