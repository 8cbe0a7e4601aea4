//! What one batch of file changes does to the stored relations.

use std::hash::Hash;

use foldhash::HashMap;

use super::TableChange;
use crate::model::{Edge, Location, SetId};

/// A net difference: nothing is both added and removed, and nothing occurs twice.
#[derive(Clone, Debug, Default)]
pub(crate) struct Change {
    /// Includes the one edge of each atom, for as long as the atom is a member of anything.
    pub(crate) added: Vec<Edge>,
    pub(crate) removed: Vec<Edge>,
    /// Sets that have gained a name (document sets too).
    pub(crate) named: Vec<SetId>,
    pub(crate) unnamed: Vec<SetId>,
    /// Sets that have become stubs, and those that are stubs no longer.
    pub(crate) stubbed: Vec<SetId>,
    pub(crate) unstubbed: Vec<SetId>,
    /// Sets that have come to be written with an element twice, and those that are no longer.
    pub(crate) repeating: Vec<SetId>,
    pub(crate) unrepeating: Vec<SetId>,
    /// One after another. Empty unless the store tracks occurrences.
    pub(crate) tables: Vec<TableChange>,
    /// At least the files that have come, gone or been read again.
    pub(crate) files: Vec<Location>,
}

impl Change {
    pub(crate) fn has_names(&self) -> bool {
        !(self.named.is_empty() && self.unnamed.is_empty())
    }

    pub(crate) fn has_edges(&self) -> bool {
        !(self.added.is_empty() && self.removed.is_empty())
    }

    /// The one change that does what `changes` do in turn.
    pub(crate) fn sum(changes: impl IntoIterator<Item = Self>) -> Self {
        let mut changes = changes.into_iter().filter(|change| !change.is_empty()).peekable();
        let mut sum = changes.next().unwrap_or_default();
        if changes.peek().is_none() {
            return sum;
        }
        for change in changes {
            sum.added.extend(change.added);
            sum.removed.extend(change.removed);
            sum.named.extend(change.named);
            sum.unnamed.extend(change.unnamed);
            sum.stubbed.extend(change.stubbed);
            sum.unstubbed.extend(change.unstubbed);
            sum.repeating.extend(change.repeating);
            sum.unrepeating.extend(change.unrepeating);
            sum.tables.extend(change.tables);
            sum.files.extend(change.files);
        }
        cancel(&mut sum.repeating, &mut sum.unrepeating);
        cancel(&mut sum.added, &mut sum.removed);
        cancel(&mut sum.named, &mut sum.unnamed);
        cancel(&mut sum.stubbed, &mut sum.unstubbed);
        sum
    }

    pub(crate) fn is_empty(&self) -> bool {
        !self.has_names()
            && !self.has_edges()
            && self.tables.is_empty()
            && [&self.stubbed, &self.unstubbed, &self.repeating, &self.unrepeating]
                .iter()
                .all(|sets| sets.is_empty())
    }

    /// Makes the difference net. Edges are looked at only if one `may_have_moved` within its file.
    pub(super) fn cancel_opposites(&mut self, may_have_moved: bool) {
        cancel(&mut self.repeating, &mut self.unrepeating);
        cancel(&mut self.named, &mut self.unnamed);
        if may_have_moved {
            cancel(&mut self.added, &mut self.removed);
        }
    }
}

/// Takes what the two have in common out of both, as often as both have it.
fn cancel<T: Copy + Eq + Hash>(come: &mut Vec<T>, gone: &mut Vec<T>) {
    if gone.is_empty() {
        return;
    }
    let mut unmatched: HashMap<T, u32> = HashMap::default();
    gone.iter().for_each(|&item| *unmatched.entry(item).or_default() += 1);
    let mut take = |item: &T| {
        unmatched.get_mut(item).filter(|count| **count > 0).map(|count| *count -= 1).is_some()
    };
    come.retain(|item| !take(item));
    gone.retain(take);
}
