//! Files and URLs, read into edges.

mod change;

pub(crate) use change::Change;
