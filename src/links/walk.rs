//! A search through the stored sets that can go on once the stubs that it met have been read.

use foldhash::HashSet;

use crate::model::SetId;
use crate::store::Store;

#[derive(Default)]
pub(super) struct Walk {
    /// The sets whose elements have been followed.
    pub(super) seen: HashSet<SetId>,
}

impl Walk {
    /// The stubs among `sets` and beneath them, but for those that lie behind sets already seen.
    pub(super) fn stubs_beneath(&mut self, store: &Store, mut sets: Vec<SetId>) -> Vec<SetId> {
        let mut stubs = Vec::new();
        while let Some(set) = sets.pop() {
            if store.is_stub(set) {
                stubs.push(set);
            } else if set.as_atom().is_none() && self.seen.insert(set) {
                sets.extend(store.elements(set).map(|(_, member)| member));
            }
        }
        stubs
    }
}
