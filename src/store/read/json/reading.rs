//! Makes sets of the values of a JSON or JSON Lines file.

use std::ops::Range;

use super::parser::Parser;
use crate::store::FileOptions;
use crate::store::chunk::{Boundary, Nesting, Shape};
use crate::store::document::{Document, DocumentSet};
use crate::store::error::Fault;
use crate::store::read::builder::{Builder, Input};
use crate::store::read::pieces::{Notes, Resumable, Stop, read_chunks};
use crate::store::read::tree::{Events, Scalar, SetWriter, TopLevel, ValueGraph, finish};

pub(in crate::store::read) fn read(
    input: Input<'_>,
    file: &FileOptions,
) -> Result<Document, Fault> {
    let text = input.text;
    if file.has_references() {
        let (mut graph, mut parser) = (ValueGraph::new(input), Parser::new(text));
        parser.value(&mut graph)?;
        parser.values(&mut graph)?;
        return finish(graph, text, TopLevel::Value, file);
    }
    let read = |top| {
        let mut builder = tree_builder(input);
        builder.depend_on(top);
        builder.note(top);
        let HasMore(has_more) =
            read_chunks(&Values { text, top }, Boundary::plain(0), &mut builder)?;
        (!has_more).then(|| builder.finish()).transpose()
    };
    if !(input.had(TopLevel::Items) && has_second_value(text))
        && let Some(document) = read(TopLevel::Value)?
    {
        return Ok(document);
    }
    // The first value turns out to be an item, so it alone is read twice.
    Ok(read(TopLevel::Items)?.expect("any number of items may follow"))
}

pub(in crate::store::read) fn read_lines(
    input: Input<'_>,
    file: &FileOptions,
) -> Result<Document, Fault> {
    let text = input.text;
    if file.has_references() {
        let mut graph = ValueGraph::new(input);
        parse_lines(text, 0, &mut graph)?;
        return finish(graph, text, TopLevel::Items, file);
    }
    let mut builder = tree_builder(input);
    read_chunks(&Lines(text), Boundary::plain(0), &mut builder)?;
    builder.finish()
}

fn tree_builder(input: Input<'_>) -> Builder<'_> {
    let mut builder = Builder::new(input, DocumentSet::Given);
    builder.project();
    builder
}

fn has_second_value(text: &str) -> bool {
    let mut parser = Parser::new(text);
    parser.value(&mut Unheard).and_then(|()| parser.has_more()).unwrap_or(false)
}

struct Unheard;

impl Events for Unheard {
    fn key(&mut self, _: &str, _: usize) {}
    fn scalar(&mut self, _: &str, _: Scalar, _: usize) {}
    fn warn(&mut self, _: usize, _: String) {}

    fn open(&mut self, _: Shape, _: usize) -> Result<(), Fault> {
        Ok(())
    }

    fn close(&mut self) -> Result<(), Fault> {
        Ok(())
    }
}

struct Values<'a> {
    text: &'a str,
    top: TopLevel,
}

/// Whether something follows the value that was taken for the only one.
#[derive(Default)]
struct HasMore(bool);

impl Notes for HasMore {
    fn append(&mut self, later: Self) {
        self.0 |= later.0;
    }
}

impl Resumable for Values<'_> {
    type Notes = HasMore;

    fn read(
        &self,
        from: &Boundary,
        stop: Stop,
        builder: &mut Builder<'_>,
        notes: &mut HasMore,
    ) -> Result<Option<Boundary>, Fault> {
        let open = if let Nesting::Json(open) = &from.nesting { &open[..] } else { &[] };
        let mut writer = SetWriter::within(builder, self.top, open);
        let mut parser =
            Parser::within(self.text, from.offset, open.iter().map(|it| it.shape), stop);
        parser.value(&mut writer)?;
        if self.top == TopLevel::Items {
            parser.values(&mut writer)?;
        } else if parser.stopped_at().is_none() {
            notes.0 = parser.has_more()?;
        }
        Ok(parser
            .stopped_at()
            .map(|offset| Boundary { offset, nesting: Nesting::Json(writer.open_values()) }))
    }

    /// From the end of the value before, to the end of an object's first key.
    fn surroundings(&self, boundary: usize) -> Range<usize> {
        const LONGEST: usize = 64;
        let (before, after) = self.text.as_bytes().split_at(boundary);
        let before = before.trim_ascii_end();
        let closer =
            before.strip_suffix(b",").filter(|rest| rest.ends_with(b"}") || rest.ends_with(b"]"));
        let key =
            after.iter().take(LONGEST).position(|&byte| byte == b':').filter(|_| after[0] == b'{');
        closer.unwrap_or(before).len() - 1
            ..boundary + key.unwrap_or(usize::from(b"[\"".contains(&after[0])))
    }
}

struct Lines<'a>(&'a str);

impl Resumable for Lines<'_> {
    type Notes = ();

    fn read(
        &self,
        from: &Boundary,
        stop: Stop,
        builder: &mut Builder<'_>,
        (): &mut (),
    ) -> Result<Option<Boundary>, Fault> {
        let end = stop.line_start(self.0);
        parse_lines(&self.0[..end], from.offset, &mut SetWriter::new(builder, TopLevel::Items))?;
        Ok((end < self.0.len()).then(|| Boundary::plain(end)))
    }
}

/// No line depends on another.
fn parse_lines(text: &str, first: usize, events: &mut impl Events) -> Result<(), Fault> {
    let (mut parser, mut start) = (Parser::new(text), first);
    let ends = memchr::memchr_iter(b'\n', &text.as_bytes()[first..]).map(|at| first + at);
    for end in ends.chain([text.len()]) {
        parser.confine_to_line(&text[..end], start);
        parser.values(events)?;
        start = end + 1;
    }
    Ok(())
}
