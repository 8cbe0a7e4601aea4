//! The vocabulary that every stage shares: ids, labels, set names and graphs.

mod graph;
mod ids;
mod labels;
mod name;
mod numbered;
mod set_map;
mod texts;

pub(crate) use graph::{Graph, Vertex};
pub(crate) use ids::{Edge, Label, SetId, Value};
pub(crate) use labels::{LabelTable, Labels, Translation};
pub(crate) use name::{Location, SetName};
pub(crate) use numbered::Numbered;
pub(crate) use set_map::SetMap;
pub(crate) use texts::{Texts, spread};
