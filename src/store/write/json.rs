//! JSON lines: each set by name, as a list of `[label, member]` pairs.

use std::io::{self, Write};

use foldhash::HashSet;

use super::Layout;
use super::layout::Form;
use crate::model::Vertex;

pub(crate) fn write_string(out: &mut impl Write, text: &str) -> io::Result<()> {
    Ok(serde_json::to_writer(out, text)?)
}

/// Writes the result of `query`, or else a database, whose equations keep their names.
pub(super) fn write_sets<W: Write>(
    out: &mut W,
    query: Option<usize>,
    layout: &Layout,
) -> io::Result<()> {
    let sets = layout.opened_sets();
    let mut numbers = vec![0; layout.len()];
    let kept: HashSet<_> =
        layout.equations().map(|(name, _)| name).filter(|_| query.is_none()).collect();
    let is_free = |number: &u64| kept.is_empty() || !kept.contains(format!("s{number}").as_str());
    for (set, number) in sets.iter().zip((0..).filter(is_free)) {
        numbers[set.index()] = number;
    }
    let write_name = |out: &mut W, set: Vertex| match (layout.form(set), query) {
        (Form::Foreign(name), _) | (Form::Local(name), None) => write_string(out, name),
        (_, Some(_)) if set == sets[0] => write_string(out, "r"),
        _ => write!(out, "\"s{}\"", numbers[set.index()]),
    };

    out.write_all(b"{")?;
    if let Some(query) = query {
        write!(out, r#""query":{query},"root":"#)?;
        // Only a simple name is an equation that the reader can look up.
        if let Some(name) = layout.root_name.as_ref().filter(|name| name.contains('#')) {
            write_string(out, name)?;
            return writeln!(out, r#","sets":{{}}}}"#);
        }
        out.write_all(br#""r","#)?;
    }
    out.write_all(br#""sets":{"#)?;
    for (at, &set) in sets.iter().enumerate() {
        out.write_all(if at > 0 { b"," } else { b"" })?;
        write_name(out, set)?;
        out.write_all(b":[")?;
        for (at, (label, member)) in layout.elements(set).enumerate() {
            out.write_all(if at > 0 { b",[" } else { b"[" })?;
            write_string(out, label)?;
            out.write_all(b",")?;
            write_name(out, member)?;
            out.write_all(b"]")?;
        }
        out.write_all(b"]")?;
    }
    out.write_all(b"}}\n")
}
