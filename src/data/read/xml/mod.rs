//! XML: XML-WDB if the root element says so, and otherwise ordinary XML.

mod dtd;
mod entities;
mod equations;
mod events;
mod ordinary;
pub(in crate::data) mod tags;
#[cfg(test)]
mod tests;

pub(super) use self::dtd::Beside;
use self::dtd::Dtd;
use self::events::Prolog;
use crate::data::builder::Builder;
use crate::data::document::{Document, Member};
use crate::data::error::Fault;
use crate::data::{Options, TextMode};

pub(super) fn read<'a>(
    text: &'a str,
    mut builder: Builder<'a>,
    beside: &mut Beside<'_>,
    options: &Options,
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

/// Adds a run of text to the open set, as labels of the empty set.
fn add_text(builder: &mut Builder<'_>, text: &str, mode: TextMode) {
    let mut add = |text: &str| {
        let label = builder.label(text);
        builder.add(label, Member::EMPTY);
    };
    let text = text.trim_ascii();
    match mode {
        _ if text.is_empty() => {}
        TextMode::Words => text.split_ascii_whitespace().for_each(add),
        TextMode::Whole if is_collapsed(text.as_bytes()) => add(text),
        TextMode::Whole => add(&text.split_ascii_whitespace().collect::<Vec<_>>().join(" ")),
    }
}

/// Whether the white space within trimmed text is all single spaces. No early exit: it vectorises.
fn is_collapsed(text: &[u8]) -> bool {
    let pairs = text.iter().zip(&text[1..]);
    !pairs.fold(false, |loose, (&this, &next)| loose | (this < b' ') | (this.max(next) <= b' '))
}

/// Adds `name="value"` to the open set, as if it were `<name>value</name>`.
fn add_attribute(
    builder: &mut Builder<'_>,
    attribute: &events::Attribute<'_>,
    mode: TextMode,
    offset: usize,
) -> Result<(), Fault> {
    let label = builder.label(attribute.name);
    builder.open(offset)?;
    add_text(builder, &attribute.value, mode);
    let member = builder.close();
    builder.add(label, member);
    Ok(())
}
