//! Turns a graph of values into a document.

use std::cell::LazyCell;

use super::events::{Events, Scalar, TopLevel};
use super::graph::{TextId, ValueGraph};
use super::names::names;
use super::references::References;
use super::walk::{Step, homes, walk};
use super::writer::SetWriter;
use crate::store::FileOptions;
use crate::store::document::{Document, DocumentSet, Member};
use crate::store::error::Fault;
use crate::store::occurrence::Marks;
use crate::store::read::builder::Builder;

/// `top` holds for a file with one outermost value. Several are always items.
pub(in crate::store::read) fn finish(
    mut graph: ValueGraph<'_>,
    text: &str,
    top: TopLevel,
    file: &FileOptions,
) -> Result<Document, Fault> {
    let has_home = homes(&graph);
    let references = References::of(&mut graph, &has_home, file);
    let mut is_linked = vec![false; graph.nodes.len()];
    walk(&graph, &references, &has_home, |step, _| {
        if let Step::Link(node) = step {
            is_linked[node] = true;
        }
        Ok(())
    })?;
    let mut names = names(&graph, &references, &is_linked);
    let (top, document_set) = match graph.roots() {
        [only] if top == TopLevel::Value => (top, Some(only.node)),
        _ => (TopLevel::Items, None),
    };
    document_set.inspect(|root| _ = names.remove(root));

    let spare = Builder::new(graph.builder.input, DocumentSet::Given);
    let mut builder = std::mem::replace(&mut graph.builder, spare);
    let mut writer = SetWriter::new(&mut builder, top);
    let mut labels = vec![None; graph.texts.len()];
    let mut label = |writer: &mut SetWriter<'_, '_>, text: TextId| {
        *labels[text as usize].get_or_insert_with(|| writer.builder.label(graph.texts.get(text)))
    };
    let breaks = LazyCell::new(|| Vec::from_iter(memchr::memchr_iter(b'\n', text.as_bytes())));
    let (mut referred, mut own_file) = (foldhash::HashMap::default(), None);
    walk(&graph, &references, &has_home, |step, offset| {
        // The builder counts lines only forwards, and the tables of TOML come in any order.
        writer.builder.reach(offset);
        let line = || breaks.partition_point(|&at| at < offset) as u32 + 1;
        writer.builder.record(|recorder| recorder.line = line());
        match step {
            Step::Key(text) => {
                let key = label(&mut writer, text);
                writer.set_key(key);
            }
            Step::Scalar(_, Scalar::Null) => writer.add(Member::EMPTY, Marks::NULL),
            Step::Scalar(text, kind) => {
                let text = label(&mut writer, text);
                writer.atom(text, kind);
            }
            Step::Link(node) => {
                let member = match (names.get(&node), own_file) {
                    (Some(name), _) => {
                        let refer = || writer.builder.refer(name, offset).into();
                        *referred.entry(node).or_insert_with(refer)
                    }
                    // The document set has no simple name.
                    (None, Some(link)) => link,
                    (None, None) => *own_file.insert(writer.builder.link_to_own_file(offset)),
                };
                writer.add(member, Marks::empty());
            }
            Step::Open(shape, set) => {
                let name = set.and_then(|node| names.get(&node));
                let name = name.map(|name| writer.builder.define(name, offset)).transpose()?;
                writer.open_as(shape, name, offset)?;
            }
            Step::Close => writer.close()?,
        }
        Ok(())
    })?;
    builder.finish()
}
