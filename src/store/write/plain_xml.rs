//! Ordinary XML.

use std::fmt::{self, Display, Formatter};
use std::io::{self, Write};

use foldhash::HashSet;

use super::plain::{Content, PlainNode};
use super::unfold::ID;
use super::wdb::write_new_line;
use super::xml::{is_no_xml, is_plain_name};
use super::{Datum, Markup, Plain, Role};

pub(crate) const XML_DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
/// The tag of an element whose label is no XML name, and stands in an attribute.
const ANY_LABEL: &str = "element";

impl Datum {
    /// Writes it as one element, on a new line that is indented `depth` times.
    pub(crate) fn write_xml(
        &self,
        out: &mut impl Write,
        label: &str,
        depth: usize,
    ) -> io::Result<()> {
        if let Self::Nested(plain) = self {
            return write_tree(out, plain, label, depth);
        }
        write_new_line(out, depth)?;
        let tag = start_tag(out, label)?;
        match (self, self.as_text().unwrap_or_default()) {
            (Self::Reference(_), name) => write!(out, r#" ref="{}"/>"#, CharacterData(name)),
            (_, "") => out.write_all(b"/>"),
            (_, text) => write!(out, ">{}</{tag}>", CharacterData(text)),
        }
    }
}

fn write_tree(out: &mut impl Write, plain: &Plain, label: &str, depth: usize) -> io::Result<()> {
    let mut open: Vec<(&str, std::vec::IntoIter<usize>)> = Vec::new();
    let mut next = Some(0);
    loop {
        let depth = depth + open.len();
        match next.map(|index| (index, &plain.nodes[index])) {
            Some((_, PlainNode { role: Role::Text, content: Content::Leaf(text), .. })) => {
                write_new_line(out, depth)?;
                write!(out, "{}", CharacterData(text.as_text().unwrap_or_default()))?;
            }
            Some((_, PlainNode { label, content: Content::Leaf(datum), .. })) => {
                datum.write_xml(out, label, depth)?
            }
            Some((index, node)) => {
                write_new_line(out, depth)?;
                let tag = start_tag(out, if index == 0 { label } else { &node.label })?;
                let inside = write_attributes(out, plain, index)?;
                match inside[..] {
                    [] => out.write_all(b"/>")?,
                    [only]
                        if let PlainNode {
                            role: Role::Text, content: Content::Leaf(text), ..
                        } = &plain.nodes[only] =>
                    {
                        write!(
                            out,
                            ">{}</{tag}>",
                            CharacterData(text.as_text().unwrap_or_default())
                        )?
                    }
                    _ => {
                        out.write_all(b">")?;
                        open.push((tag, inside.into_iter()));
                    }
                }
            }
            None => {
                write_new_line(out, depth - 1)?;
                open.pop().into_iter().try_for_each(|(tag, _)| write!(out, "</{tag}>"))?;
            }
        }
        let Some((_, inside)) = open.last_mut() else { return Ok(()) };
        next = inside.next();
    }
}

/// Writes those children of `parent` that can be attributes, and gives the others.
fn write_attributes(out: &mut impl Write, plain: &Plain, parent: usize) -> io::Result<Vec<usize>> {
    let (mut others, mut taken) = (Vec::new(), HashSet::from_iter(["label"]));
    for child in plain.children(parent) {
        let node = &plain.nodes[child];
        let name = if node.label == ID { "id" } else { &node.label };
        match &node.content {
            Content::Leaf(datum)
                if node.role == Role::Attribute && is_plain_name(name) && taken.insert(name) =>
            {
                write!(out, r#" {name}="{}""#, CharacterData(datum.as_text().unwrap_or_default()))?;
            }
            _ => others.push(child),
        }
    }
    Ok(others)
}

fn start_tag<'a>(out: &mut impl Write, label: &'a str) -> io::Result<&'a str> {
    if is_plain_name(label) {
        return write!(out, "<{label}").map(|()| label);
    }
    write!(out, r#"<{ANY_LABEL} label="{}""#, CharacterData(label)).map(|()| ANY_LABEL)
}

/// Displays text as markup, with an escape for each character that XML cannot carry in any way.
struct CharacterData<'a>(&'a str);

impl Display for CharacterData<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.0.split_inclusive(is_no_xml).try_for_each(|piece| {
            match piece.char_indices().next_back() {
                Some((at, last)) if is_no_xml(last) => {
                    write!(out, "{}{}", Markup(&piece[..at]), last.escape_unicode())
                }
                _ => Markup(piece).fmt(out),
            }
        })
    }
}
