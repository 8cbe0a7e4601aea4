//! Set equations, as a `.wdb` file holds them.

use std::io::{self, Write};

use super::Layout;
use super::layout::{Form, MAX_NESTING};
use crate::model::{AtomText, LabelText, SimpleName, Vertex};

/// A set without nested sets takes one line if its elements fit in about this many bytes.
const ONE_LINE: usize = 64;

pub(super) fn write_sets(out: &mut impl Write, layout: &Layout) -> io::Result<()> {
    if let Some(name) = &layout.root_name {
        writeln!(out, "-- {name}")?;
    }
    for (at, (name, set)) in layout.equations().enumerate() {
        if at > 0 {
            writeln!(out)?;
        }
        write!(out, "{} = ", SimpleName(name))?;
        write_braces(out, layout, set)?;
        writeln!(out)?;
    }
    Ok(())
}

fn write_braces(out: &mut impl Write, layout: &Layout, set: Vertex) -> io::Result<()> {
    if layout.elements(set).len() == 0 {
        return out.write_all(b"{}");
    }
    let mut open = vec![(layout.elements(set), fits_one_line(layout, set))];
    let mut separator = "{";
    while let Some((elements, one_line)) = open.last_mut() {
        let one_line = *one_line;
        let Some((label, member)) = elements.next() else {
            open.pop();
            write_gap(out, one_line, open.len())?;
            out.write_all(b"}")?;
            continue;
        };
        out.write_all(separator.as_bytes())?;
        separator = ",";
        write_gap(out, one_line, open.len())?;
        write!(out, "{}:", LabelText(label))?;
        match layout.form(member) {
            Form::Empty => out.write_all(b"{}")?,
            Form::Atom(text) => write!(out, "{}", AtomText(text))?,
            Form::Local(name) => write!(out, "{}", SimpleName(name))?,
            Form::Foreign(name) => out.write_all(name.as_bytes())?,
            Form::Nested => {
                open.push((layout.elements(member), fits_one_line(layout, member)));
                separator = "{";
            }
        }
    }
    Ok(())
}

fn write_gap(out: &mut impl Write, one_line: bool, depth: usize) -> io::Result<()> {
    if one_line { out.write_all(b" ") } else { write_new_line(out, depth) }
}

pub(super) fn write_new_line(out: &mut impl Write, depth: usize) -> io::Result<()> {
    out.write_all(b"\n")?;
    out.write_all(&[b' '; 2 * MAX_NESTING][..2 * depth.min(MAX_NESTING)])
}

fn fits_one_line(layout: &Layout, set: Vertex) -> bool {
    let punctuation = "'':\"\", ".len();
    let room = layout.elements(set).try_fold(ONE_LINE, |room, (label, member)| {
        let member = match layout.form(member) {
            Form::Empty => "",
            Form::Atom(text) | Form::Local(text) => text,
            Form::Foreign(_) | Form::Nested => return None,
        };
        room.checked_sub(label.len() + member.len() + punctuation)
    });
    room.is_some()
}
