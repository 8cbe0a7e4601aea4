//! What one batch of file changes does to the stored relations.

use std::hash::Hash;

use foldhash::HashSet;

use crate::model::{Edge, SetId};

/// A net difference: nothing is both added and removed, and nothing occurs twice.
#[derive(Clone, Debug, Default)]
pub(crate) struct Change {
    /// Includes the one edge of each atom, for as long as the atom is a member of anything.
    pub(crate) added: Vec<Edge>,
    pub(crate) removed: Vec<Edge>,
    /// Sets that have gained a name (document sets too).
    pub(crate) named: Vec<SetId>,
    pub(crate) unnamed: Vec<SetId>,
}

impl Change {
    pub(crate) fn has_names(&self) -> bool {
        !(self.named.is_empty() && self.unnamed.is_empty())
    }

    pub(crate) fn has_edges(&self) -> bool {
        !(self.added.is_empty() && self.removed.is_empty())
    }

    /// Makes the difference net. A document set can leave one part of its file and enter another.
    pub(super) fn cancel_opposites(&mut self) {
        if cancel(&mut self.named, &mut self.unnamed) {
            cancel(&mut self.added, &mut self.removed);
        }
    }
}

/// Takes what the two have in common out of both, and says whether there was any.
fn cancel<T: Copy + Eq + Hash>(come: &mut Vec<T>, gone: &mut Vec<T>) -> bool {
    if gone.is_empty() {
        return false;
    }
    let mut only_gone: HashSet<T> = gone.iter().copied().collect();
    come.retain(|item| !only_gone.remove(item));
    let before = gone.len();
    gone.retain(|item| only_gone.contains(item));
    gone.len() < before
}
