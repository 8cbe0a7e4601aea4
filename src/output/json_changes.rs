//! The JSON lines of a watch.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::time::Duration;

use super::heading::Heading;
use super::set_view::Difference;
use super::table::{write_json_columns, write_json_rows};
use super::{ResultChange, SetView};
use crate::model::{Edge, Labels, SetId};
use crate::store::write_string;

pub(crate) fn write_settled(out: &mut impl Write, epoch: u64, took: Duration) -> io::Result<()> {
    writeln!(out, r#"{{"epoch":{epoch},"settled":true,"ms":{:.3}}}"#, took.as_secs_f64() * 1e3)
}

pub(crate) fn write_error(out: &mut impl Write, epoch: u64, message: &str) -> io::Result<()> {
    write!(out, r#"{{"epoch":{epoch},"error":"#)?;
    write_string(out, message)?;
    out.write_all(b"}\n")
}

pub(super) fn write(
    out: &mut impl Write,
    heading: Heading,
    change: ResultChange<'_>,
    labels: &Labels,
) -> io::Result<()> {
    match change {
        ResultChange::Boolean(value, former) => {
            if former.is_some() {
                write_withdrawal(out, heading, former, labels)?;
            }
            open_line(out, heading)?;
            writeln!(out, r#""value":{value}}}"#)
        }
        ResultChange::Set { former, view, difference, .. } => {
            write_set(out, heading, (former, view), difference, labels)
        }
        ResultChange::Table { difference, is_in_place: true, .. } if !difference.has_rows() => {
            Ok(())
        }
        ResultChange::Table { view, difference, .. } | ResultChange::Emptied(view, difference) => {
            open_line(out, heading)?;
            write_json_columns(out, &view.columns())?;
            out.write_all(br#","added_rows":"#)?;
            write_json_rows(out, &difference.added)?;
            out.write_all(br#","removed_rows":"#)?;
            write_json_rows(out, &difference.removed)?;
            out.write_all(b"}\n")
        }
        ResultChange::Withdrawn(former) => write_withdrawal(out, heading, former, labels),
    }
}

/// Writes how the `former` view became `view`.
fn write_set(
    out: &mut impl Write,
    heading: Heading,
    (former, view): (&SetView, &SetView),
    difference: &Difference,
    labels: &Labels,
) -> io::Result<()> {
    open_line(out, heading)?;
    out.write_all(br#""root":"#)?;
    write_name(out, view, view.root)?;
    out.write_all(br#","added":"#)?;
    write_edges(out, view, &difference.added, labels)?;
    out.write_all(br#","removed":"#)?;
    write_edges(out, former, &difference.removed, labels)?;
    out.write_all(b"}\n")
}

/// A set's edges are all removed, so that a later query can take the number with a clean slate.
fn write_withdrawal(
    out: &mut impl Write,
    heading: Heading,
    view: Option<&SetView>,
    labels: &Labels,
) -> io::Result<()> {
    open_line(out, heading)?;
    if let Some(view) = view {
        out.write_all(br#""root":"r","added":[],"removed":"#)?;
        write_edges(out, view, &view.edges, labels)?;
        out.write_all(b",")?;
    }
    writeln!(out, r#""withdrawn":true}}"#)
}

fn open_line(out: &mut impl Write, Heading { epoch, query }: Heading) -> io::Result<()> {
    write!(out, r#"{{"epoch":{epoch},"query":{query},"#)
}

fn write_edges(
    out: &mut impl Write,
    view: &SetView,
    edges: &BTreeSet<Edge>,
    labels: &Labels,
) -> io::Result<()> {
    out.write_all(b"[")?;
    for (at, edge) in edges.iter().enumerate() {
        out.write_all(if at > 0 { b",[" } else { b"[" })?;
        write_name(out, view, edge.set)?;
        out.write_all(b",")?;
        labels.with_text(edge.label, |text| write_string(out, text))?;
        out.write_all(b",")?;
        write_name(out, view, edge.member)?;
        out.write_all(b"]")?;
    }
    out.write_all(b"]")
}

fn write_name(out: &mut impl Write, view: &SetView, set: SetId) -> io::Result<()> {
    match (view.name(set), set.as_atom(), set.as_built()) {
        (Some(name), ..) => write_string(out, name),
        (_, Some(label), _) => write!(out, "\"a{}\"", label.bits()),
        (.., Some(0)) => write_string(out, "r"),
        (.., Some(slot)) => write!(out, "\"b{slot}\""),
        _ => write!(out, "\"s{}\"", set.as_stored().unwrap_or_default()),
    }
}
