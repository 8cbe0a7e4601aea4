//! The relations that rules derive, as lines of tab-separated values.

mod changes;
mod lines;
mod spelling;

pub(crate) use self::changes::{RelationChanges, RelationViews};
pub(crate) use self::lines::{NamedRows, write_relations};
pub(crate) use self::spelling::Spelling;
