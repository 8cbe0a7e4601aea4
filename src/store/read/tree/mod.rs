//! From the values of JSON, YAML and TOML to sets.
//!
//! A parser tells its [`Events`] to a [`SetWriter`]. Where values can refer to each other it tells
//! them to a [`ValueGraph`], which tells the writer once the whole file is known.

mod events;
mod finish;
mod graph;
mod names;
mod references;
mod walk;
mod writer;

pub(super) use self::events::{Events, Scalar, TopLevel};
pub(super) use self::finish::finish;
pub(super) use self::graph::{NodeId, TextId, ValueGraph};
pub(super) use self::writer::SetWriter;
