//! XML: XML-WDB if the root element says so, and otherwise ordinary XML.

mod dtd;
mod entities;
mod equations;
mod events;
mod names;
mod ordinary;
mod tags;
mod text;

use self::dtd::Dtd;
pub(crate) use self::dtd::DtdFiles;
use self::events::Prolog;
pub(crate) use self::tags::{Element, read_elements};
use super::builder::Builder;
use crate::store::document::Document;
use crate::store::error::Fault;
use crate::store::{FileOptions, ReadOptions, TextMode};

pub(super) fn read<'a>(
    text: &'a str,
    mut builder: Builder<'a>,
    beside: &mut DtdFiles<'_>,
    options: &ReadOptions,
    _file: &FileOptions,
) -> Result<Document, Fault> {
    let prolog = Prolog::read(text)?;
    let dtd = match prolog.doctype.clone() {
        Some(doctype) => Dtd::read(text, doctype, beside, &options.limits)?,
        None => Dtd::default(),
    };
    for (offset, message) in &dtd.unread {
        builder.warn(*offset, message.clone());
    }
    let body = events::Body { text, start: prolog.root_offset, dtd: &dtd, limits: &options.limits };
    if equations::is_root(&prolog, &mut builder)? {
        equations::read(&body, builder, options.text.unwrap_or(TextMode::Words))
    } else {
        ordinary::read(&body, builder, options)
    }
}
