//! What one source, such as an approximation or the Oracle, says about which named sets are equal.

use foldhash::{HashMap, HashSet};

use super::Digest;
use crate::model::{Location, SetName};
use crate::store::Fingerprint;

/// The facts from one source. Its numbers mean nothing in another report.
#[derive(Default)]
pub(crate) struct EqualityFacts {
    pub(crate) entries: HashMap<SetName, SetFacts>,
    /// Further pairs of lower classes that differ, the lesser first.
    pub(super) apart: HashSet<(u32, u32)>,
    /// The files that the facts rest on. A pairwise table names none.
    pub(crate) stamps: Vec<(Location, Fingerprint)>,
}

/// What a report says of one set.
#[derive(Clone, Copy)]
pub(crate) struct SetFacts {
    /// Sets with the same number are equal.
    pub(crate) lower: u32,
    /// Sets with different numbers are not.
    pub(crate) upper: u32,
    /// Two closed sets are equal only if their `lower` is.
    pub(crate) is_closed: bool,
    pub(crate) digest: Option<Digest>,
}

impl EqualityFacts {
    pub(crate) fn differ(&self, left: &SetFacts, right: &SetFacts) -> bool {
        left.upper != right.upper
            || left.is_closed && right.is_closed && left.lower != right.lower
            || self.apart.contains(&(left.lower.min(right.lower), left.lower.max(right.lower)))
    }
}
