//! How text and attributes become elements.

use super::events::Attribute;
use crate::store::TextMode;
use crate::store::document::Member;
use crate::store::error::Fault;
use crate::store::read::builder::Builder;

/// Adds a run of text to the open set, as labels of the empty set.
pub(super) fn add_text(builder: &mut Builder<'_>, text: &str, mode: TextMode) {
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
pub(super) fn add_attribute(
    builder: &mut Builder<'_>,
    attribute: &Attribute<'_>,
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
