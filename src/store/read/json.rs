//! JSON and JSON Lines.

use std::ops::Range;

use json_event_parser::{JsonEvent, LowLevelJsonParser};

use super::builder::Builder;
use crate::model::Label;
use crate::store::FileOptions;
use crate::store::document::{Document, Member};
use crate::store::error::Fault;
use crate::store::occurrence::Marks;

const ITEM: &str = "item";

pub(super) fn read(
    text: &str,
    builder: Builder<'_>,
    _file: &FileOptions,
) -> Result<Document, Fault> {
    let mut reader = Reader::new(text, builder);
    reader.value(0..text.len(), None)?;
    reader.builder.finish_tree()
}

pub(super) fn read_lines(
    text: &str,
    builder: Builder<'_>,
    _file: &FileOptions,
) -> Result<Document, Fault> {
    let mut reader = Reader::new(text, builder);
    let mut start = 0;
    for line in text.split('\n') {
        if !line.trim_ascii().is_empty() {
            reader.value(start..start + line.len(), Some(reader.item))?;
        }
        start += line.len() + 1;
    }
    reader.builder.finish_tree()
}

struct Reader<'a> {
    text: &'a str,
    builder: Builder<'a>,
    item: Label,
    open: Vec<Container>,
}

/// An object or an array that has begun.
struct Container {
    is_object: bool,
    /// The label of the next value inside it.
    inner: Label,
    /// Its own label, if it is a set of its own. The document's outermost container is not, nor
    /// is an array under a key: their values go straight into the enclosing set.
    own: Option<Label>,
    /// Whether it is an array, and whether it stands in one.
    place: Marks,
}

impl<'a> Reader<'a> {
    fn new(text: &'a str, mut builder: Builder<'a>) -> Self {
        Self { text, item: builder.label(ITEM), builder, open: Vec::new() }
    }

    /// Reads one value: as an element under `outermost`, or else as the document set itself.
    fn value(&mut self, range: Range<usize>, outermost: Option<Label>) -> Result<(), Fault> {
        // The builder has the limit on depth, with the flag that raises it.
        let mut parser = LowLevelJsonParser::new().with_max_stack_size(usize::MAX);
        let (mut offset, mut is_complete) = (range.start, false);
        loop {
            let step = parser.parse_next(&self.text.as_bytes()[offset..range.end], true);
            offset += step.consumed_bytes;
            let event = match step.event {
                None => return Ok(()),
                Some(Ok(event)) => event,
                Some(Err(error)) => {
                    let message = match (is_complete, outermost) {
                        (false, Some(_)) if error.message().contains("end of file") => {
                            "this line's value is unfinished; for one value over several \
                             lines, use --input-format json"
                        }
                        (false, _) => error.message(),
                        (true, Some(_)) => "more follows this line's value",
                        (true, None) => {
                            "more follows the value; for JSON Lines, use --input-format jsonl"
                        }
                    };
                    let offset = range.start + error.location().start.offset as usize;
                    return Err(Fault::new(offset, message));
                }
            };
            self.event(event, outermost, offset.saturating_sub(1))?;
            is_complete = self.open.is_empty();
        }
    }

    fn event(
        &mut self,
        event: JsonEvent<'_>,
        outermost: Option<Label>,
        offset: usize,
    ) -> Result<(), Fault> {
        let label = self.open.last().map(|container| container.inner).or(outermost);
        let mut place = Marks::empty();
        place.set(
            Marks::IN_ARRAY,
            self.open.last().map_or(outermost.is_some(), |outer| !outer.is_object),
        );
        self.builder.reach(offset);
        match event {
            JsonEvent::String(text) => self.scalar(label, &text, place),
            JsonEvent::Number(text) => self.scalar(label, &text, place | Marks::NUMBER),
            JsonEvent::Boolean(truth) => {
                self.scalar(label, if truth { "true" } else { "false" }, place | Marks::BOOLEAN)
            }
            JsonEvent::Null => {
                label.into_iter().for_each(|label| self.builder.add(label, Member::EMPTY));
                self.builder.mark(place | Marks::NULL);
            }
            JsonEvent::ObjectKey(key) => {
                if let Some(object) = self.open.last_mut() {
                    object.inner = self.builder.label(&key);
                }
            }
            JsonEvent::StartArray if self.open.last().is_some_and(|outer| outer.is_object) => {
                self.open.extend(label.map(|inner| Container {
                    is_object: false,
                    inner,
                    own: None,
                    place,
                }));
            }
            JsonEvent::StartArray | JsonEvent::StartObject => {
                let is_object = matches!(event, JsonEvent::StartObject);
                place.set(Marks::ARRAY, !is_object);
                match label {
                    Some(_) => self.builder.open(offset)?,
                    None => self.builder.mark(place),
                }
                self.open.push(Container { is_object, inner: self.item, own: label, place });
            }
            JsonEvent::EndArray | JsonEvent::EndObject => {
                if let Some(Container { own: Some(label), place, .. }) = self.open.pop() {
                    let member = self.builder.close();
                    self.builder.add(label, member);
                    self.builder.mark(place);
                }
            }
        }
        Ok(())
    }

    fn scalar(&mut self, label: Option<Label>, text: &str, marks: Marks) {
        match label {
            Some(label) => {
                let atom = self.builder.atom(text);
                self.builder.add(label, atom);
            }
            None => self.builder.add_text(text),
        }
        self.builder.mark(marks);
    }
}
