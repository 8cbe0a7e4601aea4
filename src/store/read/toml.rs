//! TOML.

use std::borrow::Cow;

use toml::Spanned;
use toml::de::{DeInteger, DeString, DeTable, DeValue};

use super::builder::Input;
use super::json::is_number;
use super::tree::{Events, Scalar, TopLevel, ValueGraph, finish};
use crate::store::FileOptions;
use crate::store::chunk::Shape;
use crate::store::document::Document;
use crate::store::error::Fault;

/// The parser's limit, on brackets and on the parts of a key alike.
const MAX_DEPTH: usize = 80;

/// What is still to be told.
enum Pending<'a> {
    Key(Spanned<DeString<'a>>),
    Value(Spanned<DeValue<'a>>),
    Close,
}

pub(super) fn read(input: Input<'_>, file: &FileOptions) -> Result<Document, Fault> {
    let text = input.text;
    let table = DeTable::parse(text).map_err(|error| fault_of(&error, text))?.into_inner();
    let mut graph = ValueGraph::new(input);
    let mut pending = vec![Pending::Value(Spanned::new(0..0, DeValue::Table(table)))];
    while let Some(next) = pending.pop() {
        match next {
            Pending::Key(key) => graph.key(key.get_ref(), key.span().start),
            Pending::Value(value) => tell(value, text, &mut graph, &mut pending)?,
            Pending::Close => graph.close()?,
        }
    }
    finish(graph, text, TopLevel::Value, file)
}

/// Takes `value` apart, so that dropping it does not recurse either.
fn tell<'a>(
    value: Spanned<DeValue<'a>>,
    text: &str,
    events: &mut impl Events,
    pending: &mut Vec<Pending<'a>>,
) -> Result<(), Fault> {
    let (offset, written, first) = (value.span().start, &text[value.span()], pending.len());
    let mut number = |spelling: &str| match spelling.trim_start_matches('+') {
        spelling if is_number(spelling) => events.scalar(spelling, Scalar::Number, offset),
        _ => events.scalar(written, Scalar::Text, offset),
    };
    match value.into_inner() {
        DeValue::Integer(integer) => number(&decimal(&integer)),
        DeValue::Float(float) => number(float.as_str()),
        DeValue::String(string) => events.scalar(&string, Scalar::Text, offset),
        DeValue::Boolean(_) => events.scalar(written, Scalar::Boolean, offset),
        DeValue::Datetime(_) => events.scalar(written, Scalar::Text, offset),
        DeValue::Array(items) => {
            events.open(Shape::Array, offset)?;
            pending.extend(items.into_iter().map(Pending::Value).chain([Pending::Close]));
        }
        DeValue::Table(table) => {
            events.open(Shape::Object, offset)?;
            let entries = table.into_iter().map(|it| [Pending::Key(it.0), Pending::Value(it.1)]);
            pending.extend(entries.flatten().chain([Pending::Close]));
        }
    }
    pending[first..].reverse();
    Ok(())
}

/// Empty for one that is too large to convert.
fn decimal<'a>(integer: &'a DeInteger<'_>) -> Cow<'a, str> {
    match integer.radix() {
        10 => integer.as_str().into(),
        radix => u128::from_str_radix(integer.as_str(), radix)
            .map_or_else(|_| Cow::default(), |number| number.to_string().into()),
    }
}

fn fault_of(error: &toml::de::Error, text: &str) -> Fault {
    // Only a key with too many parts is reported without a place.
    let long_key = || {
        let mut lines = text
            .split_inclusive('\n')
            .scan(0, |start, line| Some((std::mem::replace(start, *start + line.len()), line)));
        lines.find(|(_, line)| line.matches('.').count() >= MAX_DEPTH).map_or(0, |(at, _)| at)
    };
    let offset = error.span().map_or_else(long_key, |span| span.start);
    match error.message() {
        message if message.contains("recurs") => {
            Fault::new(offset, format!("TOML may nest at most {MAX_DEPTH} deep"))
        }
        message => Fault::new(offset, message),
    }
}
