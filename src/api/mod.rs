//! What other programs, and the commands `run`, `watch` and `repl`, use of a session.
//!
//! All that is `pub` here must keep working, so every type is opaque.

mod answer;
mod change;
mod error;
mod follow;
mod options;
mod session;
mod stack;
#[cfg(test)]
mod tests;
mod watch;

pub use answer::{Answer, Set};
pub use change::{Change, Edge, Node};
pub use error::{Error, ErrorKind, Mistake};
pub(crate) use follow::{Epoch, Follower};
pub use options::Options;
pub use session::{Queries, Session};
pub(crate) use stack::with_deep_stack;
pub use watch::Watch;
