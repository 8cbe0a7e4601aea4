//! XML-WDB.

use std::fmt::{self, Display, Formatter, Write as _};
use std::io::{self, Write};

use super::layout::Form;
use super::wdb::write_new_line;
use super::{Layout, RESULT};
use crate::model::{SimpleName, Vertex, is_unprintable};

pub(crate) const XML_WDB_HEADER: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<set:eqns xmlns:set="http://www.csc.liv.ac.uk/~molyneux/XML-WDB">"#;
pub(crate) const XML_WDB_FOOTER: &str = "</set:eqns>";

/// The tag of an element whose label is no XML name.
const ANY_LABEL: &str = "set:element";

pub(super) fn write_sets(out: &mut impl Write, layout: &Layout) -> io::Result<()> {
    // Labels have escapes of our own, but a name has only those of XML.
    if let Some((name, _)) = layout.equations().find(|(name, _)| name.contains(is_no_xml)) {
        let message =
            format!("the name {} has a character that XML cannot carry", SimpleName(name));
        return Err(io::Error::new(io::ErrorKind::InvalidData, message));
    }
    out.write_all(XML_WDB_HEADER.as_bytes())?;
    for (name, set) in layout.equations() {
        write_new_line(out, 1)?;
        write!(out, r#"<set:eqn set:id="{}">"#, Markup(name))?;
        write_content(out, layout, set)?;
    }
    writeln!(out, "\n{XML_WDB_FOOTER}")
}

pub(super) fn write_boolean(out: &mut impl Write, value: bool) -> io::Result<()> {
    writeln!(
        out,
        "{XML_WDB_HEADER}\n  <set:eqn set:id=\"{RESULT}\">{value}</set:eqn>\n{XML_WDB_FOOTER}"
    )
}

/// Writes the elements of an equation and its end tag.
fn write_content(out: &mut impl Write, layout: &Layout, set: Vertex) -> io::Result<()> {
    let mut open = vec![("set:eqn", layout.elements(set))];
    while let Some((tag, elements)) = open.last_mut() {
        let Some((label, member)) = elements.next() else {
            let tag = *tag;
            write_new_line(out, open.len())?;
            write!(out, "</{tag}>")?;
            open.pop();
            continue;
        };
        write_new_line(out, open.len() + 1)?;
        let tag = start_tag(out, label)?;
        match layout.form(member) {
            Form::Empty => out.write_all(b"/>")?,
            Form::Local(name) => write!(out, r#" set:ref="{}"/>"#, Markup(name))?,
            Form::Foreign(name) => write!(out, r#" set:href="{}"/>"#, Markup(name))?,
            Form::Atom(text) if is_word(text) => write!(out, ">{}</{tag}>", Markup(text))?,
            Form::Atom(text) => {
                out.write_all(b">")?;
                start_tag(out, text)?;
                write!(out, "/></{tag}>")?;
            }
            Form::Nested => {
                out.write_all(b">")?;
                open.push((tag, layout.elements(member)));
            }
        }
    }
    Ok(())
}

/// Writes a start tag up to where further attributes go, and returns its name.
fn start_tag<'a>(out: &mut impl Write, label: &'a str) -> io::Result<&'a str> {
    if is_plain_name(label) {
        write!(out, "<{label}")?;
        return Ok(label);
    }
    let mut escaped = String::with_capacity(label.len());
    for c in label.chars() {
        match c {
            '\\' => escaped.push_str("\\\\"),
            _ if is_unprintable(c) => escaped.extend(c.escape_unicode()),
            _ => escaped.push(c),
        }
    }
    write!(out, r#"<{ANY_LABEL} set:label="{}""#, Markup(&escaped))?;
    Ok(ANY_LABEL)
}

pub(super) fn is_no_xml(c: char) -> bool {
    matches!(c, ..'\t' | '\u{b}' | '\u{c}' | '\u{e}'..' ' | '\u{fffe}' | '\u{ffff}')
}

/// Whether `text` reads back from character data as one label.
fn is_word(text: &str) -> bool {
    !text.is_empty() && !text.contains(|c: char| c.is_whitespace() || is_unprintable(c))
}

/// Whether `label` is a name without a colon in every edition of XML 1.0.
pub(super) fn is_plain_name(label: &str) -> bool {
    let is_letter = |c| {
        matches!(c, 'a'..='z' | 'A'..='Z' | '_' | 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='ÿ')
            || matches!(c, 'α'..='ω' | 'А'..='я' | '\u{4e00}'..='\u{9fa5}')
    };
    let reserved = label.get(..3).is_some_and(|start| start.eq_ignore_ascii_case("xml"));
    !reserved
        && label.starts_with(is_letter)
        && label.chars().all(|c| is_letter(c) || matches!(c, '0'..='9' | '-' | '.'))
}

/// Displays text as character data or as the value of an attribute.
pub(crate) struct Markup<'a>(pub(crate) &'a str);

impl Display for Markup<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '&' => out.write_str("&amp;"),
            '<' => out.write_str("&lt;"),
            '>' => out.write_str("&gt;"),
            '"' => out.write_str("&quot;"),
            _ if is_unprintable(c) => write!(out, "&#{};", u32::from(c)),
            _ => out.write_char(c),
        })
    }
}
