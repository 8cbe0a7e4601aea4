//! A map from sets to small values.

use foldhash::HashMap;

use super::SetId;

pub(crate) struct SetMap<V> {
    /// The slots of stored sets are dense, and those of one file lie together.
    by_slot: Vec<Option<V>>,
    others: HashMap<SetId, V>,
}

impl<V> Default for SetMap<V> {
    fn default() -> Self {
        Self { by_slot: Vec::new(), others: HashMap::default() }
    }
}

impl<V: Copy> SetMap<V> {
    pub(crate) fn get(&self, set: SetId) -> Option<V> {
        match set.as_stored() {
            Some(slot) => *self.by_slot.get(slot as usize)?,
            None => self.others.get(&set).copied(),
        }
    }

    pub(crate) fn get_or_insert_with(&mut self, set: SetId, make: impl FnOnce() -> V) -> V {
        match set.as_stored().map(|slot| slot as usize) {
            Some(slot) => {
                if self.by_slot.len() <= slot {
                    self.by_slot.resize(slot + 1, None);
                }
                *self.by_slot[slot].get_or_insert_with(make)
            }
            None => *self.others.entry(set).or_insert_with(make),
        }
    }

    pub(crate) fn remove(&mut self, set: SetId) -> Option<V> {
        match set.as_stored() {
            Some(slot) => self.by_slot.get_mut(slot as usize)?.take(),
            None => self.others.remove(&set),
        }
    }
}
