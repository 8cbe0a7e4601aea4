//! Labels, atoms and simple names as Δ and `.wdb` files spell them.

use std::fmt::{self, Display, Formatter, Write};

/// Displays a label in single quotes.
pub(crate) struct LabelText<'a>(pub(crate) &'a str);

/// Displays an atom in double quotes.
pub(crate) struct AtomText<'a>(pub(crate) &'a str);

/// Displays a simple name, in backquotes unless it is an identifier.
pub(crate) struct SimpleName<'a>(pub(crate) &'a str);

/// Displays a label as a step of a path: bare, if it is a word.
pub(crate) struct PathStep<'a>(pub(crate) &'a str);

/// Displays text between tabs: without quotes, but with their escapes.
pub(crate) struct Field<'a>(pub(crate) &'a str);

impl Display for PathStep<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        if is_word(self.0) && self.0 != "_" {
            out.write_str(self.0)
        } else {
            quote(out, self.0, '\'')
        }
    }
}

impl Display for Field<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        escape(out, self.0, '\\')
    }
}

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
        if is_word(self.0) { out.write_str(self.0) } else { quote(out, self.0, '`') }
    }
}

fn is_word(text: &str) -> bool {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'-';
    // Two hyphens could be taken for the start of a comment.
    !text.is_empty() && text.bytes().all(is_plain) && !text.contains("--")
}

/// Whether a character would steer a terminal, or is one that XML cannot carry.
pub(crate) fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

fn quote(out: &mut Formatter<'_>, text: &str, mark: char) -> fmt::Result {
    out.write_char(mark)?;
    escape(out, text, mark)?;
    out.write_char(mark)
}

fn escape(out: &mut Formatter<'_>, text: &str, mark: char) -> fmt::Result {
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
    out.write_str(&text[written..])
}
