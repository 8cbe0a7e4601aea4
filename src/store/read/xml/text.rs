//! How text and attributes become elements.

use super::events::Attribute;
use crate::store::TextMode;
use crate::store::error::Fault;
use crate::store::occurrence::Marks;
use crate::store::read::builder::Builder;

/// Adds a run of text to the open set, as labels of the empty set.
pub(super) fn add_text(builder: &mut Builder<'_>, text: &str, mode: TextMode) {
    let trimmed = text.trim_ascii();
    builder.record(|recorder| recorder.has_space |= text.trim_ascii_start().len() < text.len());
    match mode {
        _ if trimmed.is_empty() => {}
        TextMode::Words => {
            for (at, word) in trimmed.split_ascii_whitespace().enumerate() {
                builder.record(|recorder| recorder.has_space |= at > 0);
                builder.add_text(word);
            }
        }
        TextMode::Whole if is_collapsed(trimmed.as_bytes()) => builder.add_text(trimmed),
        TextMode::Whole => {
            builder.add_text(&trimmed.split_ascii_whitespace().collect::<Vec<_>>().join(" "))
        }
    }
    builder.record(|recorder| recorder.has_space |= text.trim_ascii_end().len() < text.len());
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
    let mut had_space = false;
    builder.record(|recorder| had_space = std::mem::take(&mut recorder.has_space));
    add_text(builder, &attribute.value, mode);
    builder.record(|recorder| recorder.has_space = had_space);
    let member = builder.close();
    builder.add(label, member);
    builder.mark(Marks::ATTRIBUTE | Marks::MARKUP);
    Ok(())
}
