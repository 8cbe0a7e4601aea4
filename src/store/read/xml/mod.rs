//! XML: XML-WDB if the root element says so, and otherwise ordinary XML.

mod attribute_list;
mod body;
mod characters;
mod dtd;
mod dtd_syntax;
mod entities;
mod equations;
mod events;
mod evidence;
mod files;
mod handler;
mod id_scan;
mod ids;
mod markup;
mod names;
mod ordinary;
mod prolog;
mod reading;
mod tags;
mod text;
mod xhtml;

pub(super) use self::characters::check_characters;
pub(crate) use self::files::DtdFiles;
pub(super) use self::reading::read;
pub(crate) use self::tags::{Element, read_elements};
