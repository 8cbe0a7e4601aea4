//! How text and attributes become elements.

use crate::store::TextMode;
use crate::store::error::Fault;
use crate::store::occurrence::Marks;
use crate::store::read::builder::{Builder, Key};

/// Adds a run of text to the open set, as labels of the empty set.
pub(super) fn add_text(builder: &mut Builder<'_>, text: &str, mode: TextMode) {
    if builder.is_skipping() {
        return;
    }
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

/// Adds `label="value"` to the open set, as if it were `<label>value</label>`.
pub(super) fn add_attribute(
    builder: &mut Builder<'_>,
    key: Key,
    value: &str,
    mode: TextMode,
    offset: usize,
) -> Result<(), Fault> {
    builder.open(Some(key), None, Marks::ATTRIBUTE | Marks::MARKUP, offset)?;
    let mut had_space = false;
    builder.record(|recorder| had_space = std::mem::take(&mut recorder.has_space));
    add_text(builder, value, mode);
    builder.record(|recorder| recorder.has_space = had_space);
    builder.close();
    Ok(())
}
