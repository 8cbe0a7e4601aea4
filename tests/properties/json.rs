//! The cells of a table, as JSON whose numbers keep their spelling.

use std::collections::BTreeMap;
use std::fmt;

use json_event_parser::{JsonEvent, SliceJsonParser};

use crate::print::join;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Json {
    #[default]
    Null,
    /// A number, `true` or `false`.
    Literal(String),
    Text(String),
    List(Vec<Json>),
    Object(BTreeMap<String, Json>),
}

impl Json {
    pub fn parse(text: &str) -> Self {
        Self::read(&mut SliceJsonParser::new(text.as_bytes())).expect("a value")
    }

    /// `None` at the end of a list or an object.
    fn read(parser: &mut SliceJsonParser<'_>) -> Option<Self> {
        Some(match parser.next()?.unwrap() {
            JsonEvent::Null => Self::Null,
            JsonEvent::Number(text) => Self::Literal(text.into()),
            JsonEvent::Boolean(truth) => Self::Literal(truth.to_string()),
            JsonEvent::String(text) | JsonEvent::ObjectKey(text) => Self::Text(text.into()),
            JsonEvent::StartArray => {
                Self::List(std::iter::from_fn(|| Self::read(parser)).collect())
            }
            JsonEvent::StartObject => {
                let mut fields = Vec::new();
                while let Some(Self::Text(key)) = Self::read(parser) {
                    fields.push((key, Self::read(parser)?));
                }
                Self::object(fields)
            }
            _ => return None,
        })
    }

    /// A reference keeps only its simple name, since the rest holds a temporary folder.
    pub fn object(fields: impl IntoIterator<Item = (String, Self)>) -> Self {
        let field = |(key, value): (String, Self)| match value {
            Self::Text(name) if key == "$ref" => {
                (key, Self::Text(name.rsplit('#').next().unwrap().into()))
            }
            _ => (key, value),
        };
        Self::Object(fields.into_iter().map(field).collect())
    }

    /// No value, one, or a list of them.
    pub fn cell(mut values: Vec<Self>) -> Self {
        if values.len() > 1 { Self::List(values) } else { values.pop().unwrap_or_default() }
    }

    pub fn list(&self, key: &str) -> &[Self] {
        match self {
            Self::Object(fields) if let Some(Self::List(items)) = fields.get(key) => items,
            _ => panic!("no list `{key}` in {self}"),
        }
    }
}

impl fmt::Display for Json {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => write!(out, "null"),
            Self::Literal(text) => write!(out, "{text}"),
            Self::Text(text) => write!(out, "{text:?}"),
            Self::List(items) => write!(out, "[{}]", join(items, ",")),
            Self::Object(fields) => {
                let fields = fields.iter().map(|(key, value)| format!("{key:?}:{value}"));
                write!(out, "{{{}}}", join(fields, ","))
            }
        }
    }
}
