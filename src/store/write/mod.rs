//! Writes sets in the formats that files have.
//!
//! A [`Snapshot`] copies the sets to be written, a [`Layout`] puts them in a stable order and
//! decides which get an equation, and one small writer for each format spells that out.

mod dot;
mod file;
mod format;
mod graphs;
mod json;
mod layout;
mod order;
mod plain;
mod plain_json;
mod plain_xml;
mod snapshot;
mod unfold;
mod wdb;
mod xml;

pub(crate) use self::file::replace_file;
pub(crate) use self::format::OutputFormat;
pub(crate) use self::graphs::{GraphFormat, GraphSize};
pub(crate) use self::json::write_string;
pub(crate) use self::layout::Layout;
pub(crate) use self::plain::{Datum, Plain, Role};
pub(crate) use self::plain_xml::XML_DECLARATION;
pub(crate) use self::snapshot::{Naming, RESULT, SetSource, Snapshot};
pub(crate) use self::xml::{Markup, XML_WDB_FOOTER, XML_WDB_HEADER};
