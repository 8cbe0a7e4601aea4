//! The elements of generated sets.

use fastrand::Rng;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Member {
    Empty,
    /// The named set with this number.
    Set(u64),
    Atom(String),
    /// An anonymous `{label:"text"}`.
    Field(&'static str, String),
}

pub(super) type Element = (&'static str, Member);

/// The random numbers of one set.
pub(super) fn random_for(seed: u64, set: u64) -> Rng {
    Rng::with_seed(Rng::with_seed(Rng::with_seed(seed).u64(..) ^ set).u64(..))
}
