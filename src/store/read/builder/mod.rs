//! Fills a [`Document`](crate::store::document::Document) from a reader's stream of openings,
//! elements and closings.

mod append;
mod chunks;
mod elements;
mod finish;
mod input;
mod names;
mod notes;
mod projecting;
mod recorder;
mod state;

pub(super) use self::input::{Extent, Input};
pub(super) use self::notes::hash_of;
pub(super) use self::projecting::Key;
pub(super) use self::state::{Builder, Name};
