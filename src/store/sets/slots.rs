//! Hands out the ids of stored sets, and knows where each set is kept.

use super::catalog::FileId;
use crate::model::SetId;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Home {
    pub(super) file: FileId,
    pub(super) index: u32,
}

/// Stands for `None` in two thirds of the space.
const NOWHERE: Home = Home { file: FileId(u32::MAX), index: 0 };

pub(super) struct Slots {
    homes: Vec<Home>,
    vacant: Vec<SetId>,
    /// Freed by the last update. Were one reused within it, its change would mix up two sets.
    retired: Vec<SetId>,
}

impl Default for Slots {
    fn default() -> Self {
        let empty_set = NOWHERE;
        Self { homes: vec![empty_set], vacant: Vec::new(), retired: Vec::new() }
    }
}

impl Slots {
    /// Bounds the ids handed out so far.
    pub(super) fn len(&self) -> usize {
        self.homes.len()
    }

    pub(super) fn allocate(&mut self) -> SetId {
        self.vacant.pop().unwrap_or_else(|| {
            self.homes.push(NOWHERE);
            SetId::stored(self.homes.len() as u32 - 1)
        })
    }

    pub(super) fn home(&self, set: SetId) -> Option<Home> {
        self.homes.get(set.as_stored()? as usize).copied().filter(|home| *home != NOWHERE)
    }

    pub(super) fn set_home(&mut self, set: SetId, home: Option<Home>) {
        if let Some(slot) = set.as_stored() {
            self.homes[slot as usize] = home.unwrap_or(NOWHERE);
        }
    }

    pub(super) fn retire(&mut self, set: SetId) {
        self.set_home(set, None);
        self.retired.push(set);
    }

    pub(super) fn recycle(&mut self) {
        self.vacant.append(&mut self.retired);
    }
}
