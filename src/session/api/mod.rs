//! The public API. All that is `pub` here must keep working, so every type is opaque.

mod answer;
mod change;
mod error;
mod fact;
mod options;
mod path_index;
mod queries;
mod rules;
mod session;
mod table;
mod watch;

pub use self::answer::{Answer, Set};
pub use self::change::{Change, Edge, Node};
pub use self::error::{Error, ErrorKind, Mistake};
pub use self::fact::{FactChange, Value};
pub use self::options::Options;
pub use self::queries::Queries;
pub use self::rules::Rules;
pub use self::session::Session;
pub use self::table::{Row, Table};
pub use self::watch::Watch;
