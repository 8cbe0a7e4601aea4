//! What names a piece of the output of a watch.

/// Which result a piece of output is about. Queries count from 1.
#[derive(Clone, Copy)]
pub(super) struct Heading {
    pub(super) epoch: u64,
    pub(super) query: usize,
}
