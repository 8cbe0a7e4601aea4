//! The relations that rules derive: as lines of tab-separated values, as tables, and as files.

mod changes;
mod files;
mod sorted;
mod spelling;
mod writer;

pub(crate) use self::changes::{Difference, RelationChanges, RelationViews};
pub(crate) use self::sorted::NamedRows;
pub(crate) use self::spelling::{Speller, Spelling};
pub(crate) use self::writer::{Destination, RelationWriter, WriteError};
