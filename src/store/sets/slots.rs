//! Hands out the ids of stored sets, and knows the file of each.

use super::file::FileId;
use crate::model::SetId;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Home {
    pub(super) file: FileId,
    role: u32,
}

/// What a set is to its file.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Anonymous,
    Document,
    /// With the number of its name.
    Named(u32),
}

impl Home {
    const ANONYMOUS: u32 = u32::MAX;
    const DOCUMENT: u32 = u32::MAX - 1;

    pub(super) fn new(file: FileId, role: Role) -> Self {
        let role = match role {
            Role::Anonymous => Self::ANONYMOUS,
            Role::Document => Self::DOCUMENT,
            Role::Named(number) => number,
        };
        Self { file, role }
    }

    pub(super) fn role(self) -> Role {
        match self.role {
            Self::ANONYMOUS => Role::Anonymous,
            Self::DOCUMENT => Role::Document,
            number => Role::Named(number),
        }
    }
}

/// Stands for `None` in two thirds of the space.
const NOWHERE: Home = Home { file: FileId(u32::MAX), role: 0 };

pub(super) struct Slots {
    homes: Vec<Home>,
    /// How many sets have one.
    housed: usize,
    vacant: Vec<SetId>,
    /// Freed by the last update. Were one reused within it, its change would mix up two sets.
    retired: Vec<SetId>,
}

impl Default for Slots {
    fn default() -> Self {
        let empty_set = NOWHERE;
        Self { homes: vec![empty_set], housed: 0, vacant: Vec::new(), retired: Vec::new() }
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

    /// The sets that are held, in the order of their slots.
    pub(super) fn housed(&self) -> impl Iterator<Item = (SetId, Home)> {
        (0..)
            .map(SetId::stored)
            .zip(self.homes.iter().copied())
            .filter(|&(_, home)| home != NOWHERE)
    }

    pub(super) fn housed_count(&self) -> usize {
        self.housed
    }

    pub(super) fn set_home(&mut self, set: SetId, home: Option<Home>) {
        if let Some(slot) = set.as_stored() {
            let former = std::mem::replace(&mut self.homes[slot as usize], home.unwrap_or(NOWHERE));
            self.housed =
                self.housed + usize::from(home.is_some()) - usize::from(former != NOWHERE);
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
