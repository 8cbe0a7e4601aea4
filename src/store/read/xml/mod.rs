//! XML: XML-WDB if the root element says so, and otherwise ordinary XML.

mod attribute_list;
mod characters;
mod dtd;
mod dtd_syntax;
mod entities;
mod equations;
mod events;
mod evidence;
mod files;
mod handler;
mod ids;
mod markup;
mod names;
mod ordinary;
mod prolog;
mod tags;
mod text;
mod xhtml;

use self::dtd::Dtd;
use self::events::Body;
pub(crate) use self::files::DtdFiles;
use self::files::ExternalFiles;
use self::ids::IdRules;
use self::prolog::Prolog;
pub(crate) use self::tags::{Element, read_elements};
use super::builder::Builder;
use crate::store::document::Document;
use crate::store::error::Fault;
use crate::store::{FileOptions, ReadOptions, TextMode};

pub(super) fn read<'a>(
    text: &'a str,
    builder: Builder<'a>,
    beside: &mut DtdFiles<'_>,
    options: &ReadOptions,
    file: &FileOptions,
) -> Result<Document, Fault> {
    let files = ExternalFiles::new(beside, options, file.external);
    let document = read_with(text, builder, &files, options, file);
    files.report(beside);
    document
}

fn read_with<'a>(
    text: &'a str,
    mut builder: Builder<'a>,
    files: &ExternalFiles<'_>,
    options: &ReadOptions,
    file: &FileOptions,
) -> Result<Document, Fault> {
    let (prolog, limits) = (&Prolog::read(text)?, &options.limits);
    let dtd = &Dtd::read(text, prolog, files, limits)?;
    for (offset, message) in &dtd.unread {
        builder.warn(*offset, message.clone());
    }
    let body = Body { text, prolog, dtd, files: Some(files), limits };
    if equations::is_root(prolog, &mut builder)? {
        equations::read(&body, builder, options.text.unwrap_or(TextMode::Words))
    } else {
        let rules = IdRules::new(&options.id_attributes, file);
        ordinary::read(&body, builder, &rules, options.text.unwrap_or(TextMode::Whole))
    }
}
