//! The number of a relation within its program.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct RelationId(pub(super) u32);

impl RelationId {
    /// `edge(Set, Label, Member)`: the stored equations.
    pub(crate) const EDGE: Self = Self(0);
    /// `named(Set)`: the stored sets that have a name.
    pub(crate) const NAMED: Self = Self(1);
    /// `class(Set, Class)`: bisimilarity of stored sets.
    pub(crate) const CLASS: Self = Self(2);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}
