//! The text between quotes.

use std::ops::Range;
use std::str::CharIndices;

/// Decodes a quoted token, or gives the bytes of its first invalid escape.
pub(crate) fn unquote(token: &str) -> Result<Quoted, Range<usize>> {
    let inner = &token[1..token.len() - 1];
    let mut text = String::with_capacity(inner.len());
    let mut stars = Stars::default();
    let mut characters = inner.char_indices();
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' => match escape(&mut characters) {
                Some(escaped) => text.push(escaped),
                None => return Err(at + 1..characters.offset() + 1),
            },
            // A label means the same whichever line endings its file was saved with.
            '\r' if characters.as_str().starts_with('\n') => {}
            '*' => {
                stars.before |= at == 0;
                stars.after = at > 0 && at + 1 == inner.len();
                text.push('*');
            }
            _ => text.push(character),
        }
    }
    Ok(Quoted { text, stars })
}

fn escape(characters: &mut CharIndices<'_>) -> Option<char> {
    match characters.next()?.1 {
        literal @ ('\'' | '"' | '\\' | '*') => Some(literal),
        'n' => Some('\n'),
        't' => Some('\t'),
        'u' => {
            let (digits, _) = characters.as_str().strip_prefix('{')?.split_once('}')?;
            if !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
                return None;
            }
            characters.nth(digits.len() + 1);
            char::from_u32(u32::from_str_radix(digits, 16).ok()?)
        }
        _ => None,
    }
}

/// A quoted label with its escapes decoded.
#[derive(Clone, Debug, Default)]
pub(crate) struct Quoted {
    pub(crate) text: String,
    /// Which ends of `text` are a `*` that no backslash protects.
    pub(crate) stars: Stars,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Stars {
    pub(crate) before: bool,
    pub(crate) after: bool,
}

impl Stars {
    pub(crate) fn any(self) -> bool {
        self.before || self.after
    }
}

impl Quoted {
    /// The text without the stars at its ends.
    pub(crate) fn stem(&self) -> &str {
        &self.text[usize::from(self.stars.before)..self.text.len() - usize::from(self.stars.after)]
    }
}
