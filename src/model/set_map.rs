//! A map from sets to small values.

use foldhash::HashMap;

use super::{Label, SetId};

pub(crate) struct SetMap<V> {
    /// Stored sets by slot, and atoms by label. Both are dense, and those of one file lie together.
    dense: [Vec<Option<V>>; 2],
    others: HashMap<SetId, V>,
}

impl<V> Default for SetMap<V> {
    fn default() -> Self {
        Self { dense: Default::default(), others: HashMap::default() }
    }
}

/// Which of the dense lists has `set`, and where.
fn place(set: SetId) -> Option<(usize, usize)> {
    let text = || set.as_atom().map(Label::bits).filter(|bits| *bits < Label::TEXT_LIMIT);
    let (list, at) = set.as_stored().map(|slot| (0, slot)).or_else(|| Some((1, text()?)))?;
    Some((list, at as usize))
}

impl<V: Copy> SetMap<V> {
    pub(crate) fn get(&self, set: SetId) -> Option<V> {
        match place(set) {
            Some((list, at)) => *self.dense[list].get(at)?,
            None => self.others.get(&set).copied(),
        }
    }

    pub(crate) fn get_or_insert_with(&mut self, set: SetId, make: impl FnOnce() -> V) -> V {
        match place(set) {
            Some((list, at)) => {
                let list = &mut self.dense[list];
                if list.len() <= at {
                    list.resize(at + 1, None);
                }
                *list[at].get_or_insert_with(make)
            }
            None => *self.others.entry(set).or_insert_with(make),
        }
    }

    pub(crate) fn remove(&mut self, set: SetId) -> Option<V> {
        match place(set) {
            Some((list, at)) => self.dense[list].get_mut(at)?.take(),
            None => self.others.remove(&set),
        }
    }
}
