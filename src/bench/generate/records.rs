//! A data set as records with ids: ordinary XML, JSON and tables. A link is the id of its target.

use std::io::{self, Write};
use std::ops::Range;

use serde_json::{Map, Value, json};

use super::Dataset;
use super::element::{Element, Member};

fn records(dataset: &Dataset, sets: Range<u64>) -> impl Iterator<Item = (String, Vec<Element>)> {
    sets.filter(|set| dataset.is_record(*set)).map(|set| (dataset.name(set), dataset.elements(set)))
}

/// The members under `label`, as flat text.
fn cell(dataset: &Dataset, elements: &[Element], label: &str, separator: &str) -> String {
    let text = |(_, member): &Element| match member {
        Member::Empty => label.to_owned(),
        Member::Set(set) => dataset.name(*set),
        Member::Atom(text) | Member::Field(_, text) => text.clone(),
    };
    let texts: Vec<_> = elements.iter().filter(|element| element.0 == label).map(text).collect();
    texts.join(separator)
}

pub(super) fn write_xml(out: &mut impl Write, dataset: &Dataset, with_dtd: bool) -> io::Result<()> {
    let ((whole, item), (_, links)) = (dataset.tags(), dataset.columns());
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    if with_dtd {
        let links: String = links.iter().map(|link| format!(" {link} IDREFS #IMPLIED")).collect();
        writeln!(out, "<!DOCTYPE {whole} [<!ATTLIST {item} id ID #REQUIRED{links}>]>")?;
    }
    writeln!(out, "<{whole}>")?;
    for (id, elements) in records(dataset, 0..dataset.len()) {
        write!(out, r#"<{item} id="{id}""#)?;
        for link in links {
            let targets = cell(dataset, &elements, link, " ");
            if !targets.is_empty() {
                write!(out, r#" {link}="{targets}""#)?;
            }
        }
        write!(out, ">")?;
        for (label, member) in elements {
            match member {
                Member::Set(_) => {}
                Member::Empty => write!(out, "<{label}/>")?,
                Member::Atom(text) => write!(out, "<{label}>{text}</{label}>")?,
                Member::Field(inner, text) => {
                    write!(out, "<{label}><{inner}>{text}</{inner}></{label}>")?
                }
            }
        }
        writeln!(out, "</{item}>")?;
    }
    writeln!(out, "</{whole}>")
}

fn object(dataset: &Dataset, (id, elements): (String, Vec<Element>)) -> Value {
    let value = |(_, member): &Element| match member {
        Member::Empty => Value::Null,
        Member::Set(set) => json!(dataset.name(*set)),
        Member::Atom(text) => json!(text),
        Member::Field(label, text) => json!({ *label: text }),
    };
    let field = |group: &[Element]| match group {
        [(label, Member::Atom(_) | Member::Empty)] => (label.to_string(), value(&group[0])),
        _ => (group[0].0.to_owned(), group.iter().map(value).collect()),
    };
    let fields = elements.chunk_by(|a, b| a.0 == b.0).map(field);
    Value::Object(fields.chain([("id".to_owned(), json!(id))]).collect::<Map<_, _>>())
}

pub(super) fn write_json(
    out: &mut impl Write,
    dataset: &Dataset,
    sets: Range<u64>,
) -> io::Result<()> {
    write!(out, r#"{{"{}":["#, dataset.tags().1)?;
    for (at, record) in records(dataset, sets).enumerate() {
        write!(out, "{}\n{}", if at == 0 { "" } else { "," }, object(dataset, record))?;
    }
    writeln!(out, "\n]}}")
}

pub(super) fn write_json_lines(
    out: &mut impl Write,
    dataset: &Dataset,
    sets: Range<u64>,
) -> io::Result<()> {
    records(dataset, sets).try_for_each(|record| writeln!(out, "{}", object(dataset, record)))
}

pub(super) fn write_table(
    out: &mut impl Write,
    dataset: &Dataset,
    sets: Range<u64>,
    delimiter: &str,
) -> io::Result<()> {
    let (fields, links) = dataset.columns();
    let columns = [fields, links].concat();
    writeln!(out, "id{delimiter}{}", columns.join(delimiter))?;
    for (id, elements) in records(dataset, sets) {
        let cells: Vec<_> =
            columns.iter().map(|column| cell(dataset, &elements, column, " and ")).collect();
        writeln!(out, "{id}{delimiter}{}", cells.join(delimiter))?;
    }
    Ok(())
}
