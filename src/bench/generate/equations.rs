//! Part of a data set as equations, a line each. Generated labels and texts need no escapes.

use std::io::{self, Write};
use std::ops::Range;

use quick_xml::escape::escape;

use super::Dataset;
use super::element::Member;
use crate::store::{XML_WDB_FOOTER, XML_WDB_HEADER};

/// `link` spells the file of a set outside `sets`.
pub(super) fn write_text<'a>(
    out: &mut impl Write,
    dataset: &Dataset,
    sets: Range<u64>,
    link: impl Fn(u64) -> &'a str,
) -> io::Result<()> {
    for set in sets.clone() {
        write!(out, "{} = {{", dataset.name(set))?;
        for (at, (label, member)) in dataset.elements(set).into_iter().enumerate() {
            write!(out, "{} {label}:", if at == 0 { "" } else { "," })?;
            match member {
                Member::Empty => write!(out, "{{}}")?,
                Member::Set(set) if sets.contains(&set) => write!(out, "{}", dataset.name(set))?,
                Member::Set(set) => write!(out, "{}#{}", link(set), dataset.name(set))?,
                Member::Atom(text) => write!(out, "\"{text}\"")?,
                Member::Field(label, text) => write!(out, "{{ {label}:\"{text}\" }}")?,
            }
        }
        writeln!(out, " }}")?;
    }
    Ok(())
}

pub(super) fn write_xml<'a>(
    out: &mut impl Write,
    dataset: &Dataset,
    sets: Range<u64>,
    link: impl Fn(u64) -> &'a str,
) -> io::Result<()> {
    writeln!(out, "{XML_WDB_HEADER}")?;
    for set in sets.clone() {
        write!(out, r#"<set:eqn set:id="{}">"#, dataset.name(set))?;
        for (label, member) in dataset.elements(set) {
            match member {
                Member::Empty => write!(out, "<{label}/>")?,
                Member::Set(set) if sets.contains(&set) => {
                    write!(out, r#"<{label} set:ref="{}"/>"#, dataset.name(set))?
                }
                Member::Set(set) => {
                    let (file, name) = (escape(link(set)), dataset.name(set));
                    write!(out, r#"<{label} set:href="{file}#{name}"/>"#)?
                }
                Member::Atom(text) => write_atom(out, label, &text)?,
                Member::Field(inner, text) => {
                    write!(out, "<{label}>")?;
                    write_atom(out, inner, &text)?;
                    write!(out, "</{label}>")?
                }
            }
        }
        writeln!(out, "</set:eqn>")?;
    }
    writeln!(out, "{XML_WDB_FOOTER}")
}

/// Plain text would be read as a label for each word.
fn write_atom(out: &mut impl Write, tag: &str, text: &str) -> io::Result<()> {
    if text.contains(' ') {
        write!(out, r#"<{tag}><set:element set:label="{text}"/></{tag}>"#)
    } else {
        write!(out, "<{tag}>{text}</{tag}>")
    }
}
