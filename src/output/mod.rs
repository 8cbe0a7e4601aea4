//! Results for people and programs: whole, and as the changes of an epoch.
//!
//! An [`Update`] is what an engine's outputs say about one result. Under a watch, [`ResultViews`]
//! remember what has been reported, so that only what differs is written.

mod changes;
mod classes;
mod heading;
mod json_changes;
mod outline;
mod relations;
mod result;
mod set_view;
mod style;
mod table;
mod text_changes;
mod views;

pub(crate) use self::classes::ClassListing;
pub(crate) use self::json_changes::{write_error, write_settled};
pub(crate) use self::outline::Outline;
pub(crate) use self::relations::{
    Destination, NamedRows, RelationChanges, RelationViews, RelationWriter, Speller, Spelling,
    WriteError,
};
pub(crate) use self::result::{Outcome, ResultValue, Update};
pub(crate) use self::set_view::SetView;
pub(crate) use self::style::Style;
pub(crate) use self::table::{TableCell, TableRow, TableValue, TableView};
pub(crate) use self::views::{ResultChange, ResultViews};
