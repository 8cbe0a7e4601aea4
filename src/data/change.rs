//! What one batch of file changes does to the stored relations.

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
