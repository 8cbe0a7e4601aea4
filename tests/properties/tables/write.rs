//! Writes the documents as files.

use super::documents::{COLUMNS, Documents, Entry, FILES, File, Format, Written};
use crate::answer::Data;
use crate::print::join;

pub const ROOT: &str = "r";

impl Data for Documents {
    fn files(&self) -> Vec<(String, String)> {
        let text = |file: &File, entries: &[Entry]| match file.format {
            Format::Xml => element(ROOT, entries),
            Format::Json => object(entries),
            Format::Csv => {
                format!("{}\n{}", COLUMNS.join(","), join(entries.iter().map(row), "\n"))
            }
            Format::Wdb => {
                let line = |it: &Entry| format!("{} = {}", it.label, set(&it.written, file));
                join(entries.iter().map(line), "\n")
            }
        };
        FILES
            .iter()
            .zip(&self.0)
            .map(|(file, it)| (file.name.into(), text(file, it) + "\n"))
            .collect()
    }
}

fn element(tag: &str, entries: &[Entry]) -> String {
    let (mut attributes, mut content) = (String::new(), String::new());
    let escaped = |text: &str| text.replace('<', "&lt;");
    for Entry { label, written } in entries {
        match written {
            Written::Attribute(text) => attributes += &format!(" {label}=\"{}\"", escaped(text)),
            Written::Run(text) => content += &escaped(text),
            Written::Nested(inner) => content += &element(label, inner),
            _ => unreachable!("not XML"),
        }
    }
    format!("<{tag}{attributes}>{content}</{tag}>")
}

fn object(entries: &[Entry]) -> String {
    let field = |entry: &Entry| format!("\"{}\":{}", entry.label, value(entry));
    format!("{{{}}}", join(entries.iter().map(field), ","))
}

fn value(entry: &Entry) -> String {
    match &entry.written {
        Written::Quoted(text) => format!("{text:?}"),
        Written::Literal(text) => text.to_string(),
        Written::Null => "null".into(),
        Written::Nested(inner) => object(inner),
        Written::Array(items) => format!("[{}]", join(items.iter().map(value), ",")),
        _ => unreachable!("not JSON"),
    }
}

fn row(row: &Entry) -> String {
    let Written::Nested(cells) = &row.written else { unreachable!("not a row") };
    let cell = |column| cells.iter().find(|cell| cell.label == column).map(value);
    COLUMNS.map(|column| cell(column).unwrap_or_default()).join(",")
}

fn set(written: &Written, file: &File) -> String {
    match written {
        Written::Quoted(text) => format!("{text:?}"),
        Written::Link(name) if file.names.contains(name) => name.to_string(),
        Written::Link(name) => {
            let home = FILES.iter().find(|file| file.names.contains(name)).expect("a known name");
            format!("./{}#{name}", home.name)
        }
        Written::Nested(inner) => {
            let element = |it: &Entry| format!("'{}':{}", it.label, set(&it.written, file));
            format!("{{{}}}", join(inner.iter().map(element), ", "))
        }
        _ => unreachable!("not .wdb"),
    }
}
