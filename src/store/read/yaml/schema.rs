//! The types of YAML's scalars, by the core schema of version 1.2.

use saphyr_parser::{ScalarStyle, Tag};

use crate::store::read::json::is_number;
use crate::store::read::tree::Scalar;

const STANDARD_PREFIX: &str = "tag:yaml.org,2002:";
#[rustfmt::skip]
const STANDARD_TAGS: [&str; 14] = [
    "str", "int", "float", "bool", "null", "map", "seq", "binary", "timestamp", "set", "omap",
    "pairs", "merge", "value",
];

/// A number that JSON cannot spell is a text: `01234` and `+4420` are seldom meant as numbers.
pub(super) fn type_of(text: &str, style: ScalarStyle, tag: Option<&Tag>) -> Scalar {
    let is_typed = match tag.map(short_name).as_deref() {
        Some("!!int" | "!!float" | "!!bool" | "!!null") => true,
        Some("!" | "!!str" | "!!binary") => false,
        _ => style == ScalarStyle::Plain,
    };
    match text {
        _ if !is_typed => Scalar::Text,
        "" | "~" | "null" | "Null" | "NULL" => Scalar::Null,
        "true" | "True" | "TRUE" | "false" | "False" | "FALSE" => Scalar::Boolean,
        _ if is_number(text) => Scalar::Number,
        _ => Scalar::Text,
    }
}

/// The name of a tag whose meaning only some application knows.
pub(super) fn foreign_name(tag: &Tag) -> Option<String> {
    let name = short_name(tag);
    let is_standard = name.strip_prefix("!!").is_some_and(|it| STANDARD_TAGS.contains(&it));
    (!is_standard && name != "!").then_some(name)
}

fn short_name(tag: &Tag) -> String {
    format!("{}{}", tag.handle, tag.suffix).replacen(STANDARD_PREFIX, "!!", 1)
}
