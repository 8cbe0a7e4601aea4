//! JSON and JSON Lines.

mod parser;
mod string;
#[cfg(test)]
mod tests;

use self::parser::Parser;
pub(super) use self::parser::is_number;
use super::builder::Builder;
use super::tree::{Events, SetWriter, TopLevel, ValueGraph, finish};
use crate::store::document::Document;
use crate::store::error::Fault;
use crate::store::{FileOptions, Limits};

pub(super) fn read(
    text: &str,
    builder: Builder<'_>,
    limits: &Limits,
    file: &FileOptions,
) -> Result<Document, Fault> {
    if has_references(file) {
        let (mut graph, mut parser) = (ValueGraph::new(builder, limits), Parser::new(text));
        parser.value(&mut graph)?;
        parser.values(&mut graph)?;
        return finish(graph, text, TopLevel::Value, file);
    }
    let (mut writer, mut parser) = (SetWriter::new(builder, TopLevel::Value), Parser::new(text));
    parser.value(&mut writer)?;
    if parser.has_more()? {
        // The first value turns out to be an item, so it alone is read twice.
        writer = SetWriter::new(writer.builder.restarted(), TopLevel::Items);
        Parser::new(text).values(&mut writer)?;
    }
    writer.builder.finish_tree()
}

pub(super) fn read_lines(
    text: &str,
    builder: Builder<'_>,
    limits: &Limits,
    file: &FileOptions,
) -> Result<Document, Fault> {
    if has_references(file) {
        let mut graph = ValueGraph::new(builder, limits);
        parse_lines(text, &mut graph)?;
        return finish(graph, text, TopLevel::Items, file);
    }
    let mut writer = SetWriter::new(builder, TopLevel::Items);
    parse_lines(text, &mut writer)?;
    writer.builder.finish_tree()
}

fn has_references(file: &FileOptions) -> bool {
    !file.ids.is_empty() || file.refs.is_some()
}

/// No line depends on another.
fn parse_lines(text: &str, events: &mut impl Events) -> Result<(), Fault> {
    let (mut parser, mut start) = (Parser::new(text), 0);
    for end in memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]) {
        parser.confine_to_line(&text[..end], start);
        parser.values(events)?;
        start = end + 1;
    }
    Ok(())
}
