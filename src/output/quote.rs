//! Labels, atoms and simple names as Δ and `.wdb` files spell them.

use std::fmt::{self, Display, Formatter, Write};

/// Displays a label in single quotes.
pub(super) struct LabelText<'a>(pub(super) &'a str);

/// Displays an atom in double quotes.
pub(super) struct AtomText<'a>(pub(super) &'a str);

/// Displays a simple name, in backquotes unless it is an identifier.
pub(crate) struct SimpleName<'a>(pub(crate) &'a str);

impl Display for LabelText<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        quote(out, self.0, '\'')
    }
}

impl Display for AtomText<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        quote(out, self.0, '"')
    }
}

impl Display for SimpleName<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'-';
        // Two hyphens could be taken for the start of a comment.
        if !self.0.is_empty() && self.0.bytes().all(is_plain) && !self.0.contains("--") {
            out.write_str(self.0)
        } else {
            quote(out, self.0, '`')
        }
    }
}

/// Whether a character would steer a terminal, or is one that XML cannot carry.
pub(super) fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

fn quote(out: &mut Formatter<'_>, text: &str, mark: char) -> fmt::Result {
    out.write_char(mark)?;
    let mut written = 0;
    for (at, c) in text.char_indices().filter(|&(_, c)| c == mark || c == '\\' || is_unprintable(c))
    {
        out.write_str(&text[written..at])?;
        written = at + c.len_utf8();
        match c {
            '\n' => out.write_str("\\n")?,
            '\t' => out.write_str("\\t")?,
            _ if is_unprintable(c) => write!(out, "{}", c.escape_unicode())?,
            _ => write!(out, "\\{c}")?,
        }
    }
    out.write_str(&text[written..])?;
    out.write_char(mark)
}
