//! Random XML, JSON, CSV and `.wdb` documents as they are written, and random edits to them.

use std::collections::HashSet;

use fastrand::Rng;

use crate::data::pick;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Xml,
    Json,
    Csv,
    Wdb,
}

pub struct File {
    pub name: &'static str,
    /// The constant that queries know it by.
    pub constant: &'static str,
    pub format: Format,
    /// Its equations. Edits keep them, so no link dangles.
    pub names: &'static [&'static str],
}

/// In the order of their names, which is document order.
pub const FILES: [File; 5] = [
    File { name: "a.xml", constant: "X", format: Format::Xml, names: &[] },
    File { name: "b.json", constant: "J", format: Format::Json, names: &[] },
    File { name: "c.csv", constant: "C", format: Format::Csv, names: &[] },
    File { name: "d.wdb", constant: "W", format: Format::Wdb, names: &["n0", "n1", "n2"] },
    File { name: "e.wdb", constant: "V", format: Format::Wdb, names: &["m0", "m1"] },
];
pub const COLUMNS: [&str; 3] = ["a", "b", "k"];
pub const LABELS: &[&str] = &["a", "a", "a", "b", "b", "k", "k", "c"];
/// Valid in JSON. Some differ only in spelling, and some are ordered otherwise as texts.
const NUMBERS: &[&str] =
    &["0", "0", "1", "1", "2", "2", "3", "9", "10", "-1", "2.5", "2.50", "-0.5", "1.0", "1e1"];
const WORDS: &[&str] = &["a", "b", "b", "ab", "B", "é b", "02", "4,50", "x<y", "i1"];
const RUNS: &[&str] = &["1", "2", "a", "b", " b ", " ", "x\n  y", "0"];
const IDS: &[&str] = &["i1", "i2", "i3", "i4"];
const REFERENCES: &[&str] = &["i1", "i2", "i3", "i2 i1", "i1 i1", "i3 i4"];

#[derive(Clone, PartialEq)]
pub struct Entry {
    pub label: &'static str,
    pub written: Written,
}

#[derive(Clone, PartialEq)]
pub enum Written {
    Attribute(&'static str),
    /// Text in XML. Its entry's label means nothing.
    Run(&'static str),
    Quoted(&'static str),
    /// A JSON number or boolean.
    Literal(&'static str),
    Null,
    Link(&'static str),
    Nested(Vec<Entry>),
    Array(Vec<Entry>),
}

/// The entries of each of [`FILES`]: those inside the root element, for XML.
#[derive(Clone, PartialEq)]
pub struct Documents(pub [Vec<Entry>; FILES.len()]);

pub fn text(rng: &mut Rng) -> &'static str {
    if rng.u8(..4) == 0 { pick(rng, WORDS) } else { pick(rng, NUMBERS) }
}

impl Documents {
    pub fn random(rng: &mut Rng) -> Self {
        let mut document = |file: &File| match file.format {
            Format::Wdb => {
                let written = |rng: &mut Rng| Written::Nested(entries(rng, Format::Wdb, 1));
                file.names.iter().map(|label| Entry { label, written: written(rng) }).collect()
            }
            format => (0..rng.usize(4..8)).map(|_| entry(rng, format, 0)).collect(),
        };
        Self(FILES.each_ref().map(&mut document)).well_formed()
    }

    /// These documents after a few changes to one file. So a watch never sees half of an edit.
    pub fn edited(&self, rng: &mut Rng, file: usize) -> Self {
        let mut edited = self.clone();
        while edited == *self || rng.u8(..3) > 0 {
            edit(rng, &mut edited.0[file], FILES[file].format, 0);
            edited = edited.well_formed();
        }
        edited
    }

    /// These documents without `unwanted`, wherever in the file it stands.
    pub fn without(&self, file: usize, unwanted: &Entry) -> Self {
        fn strip(entries: &mut Vec<Entry>, unwanted: &Entry) {
            entries.retain(|entry| entry != unwanted);
            entries.iter_mut().filter_map(Entry::inside).for_each(|inner| strip(inner, unwanted));
        }
        let mut smaller = self.clone();
        match FILES[file].format {
            Format::Wdb => (smaller.0[file].iter_mut().filter_map(Entry::inside))
                .for_each(|equation| strip(equation, unwanted)),
            _ => strip(&mut smaller.0[file], unwanted),
        }
        smaller.well_formed()
    }

    fn well_formed(mut self) -> Self {
        for (entries, file) in self.0.iter_mut().zip(&FILES) {
            match file.format {
                Format::Xml => mend_element(entries, &mut HashSet::new()),
                Format::Json => mend_json(entries, false),
                Format::Csv => entries.retain_mut(|row| {
                    let cells = row.inside().expect("a row");
                    cells.sort_by_key(|cell| cell.label);
                    cells.dedup_by_key(|cell| cell.label);
                    !cells.is_empty()
                }),
                Format::Wdb => {}
            }
        }
        self
    }
}

impl Entry {
    pub fn inside(&mut self) -> Option<&mut Vec<Self>> {
        match &mut self.written {
            Written::Nested(entries) | Written::Array(entries) => Some(entries),
            _ => None,
        }
    }
}

/// Attributes come first and once each, and no id is given twice.
fn mend_element(entries: &mut Vec<Entry>, ids: &mut HashSet<&'static str>) {
    entries.sort_by_key(|entry| !matches!(entry.written, Written::Attribute(_)));
    let mut names = HashSet::new();
    entries.retain(|entry| match entry.written {
        Written::Attribute(id) => {
            names.insert(entry.label) && (entry.label != "id" || ids.insert(id))
        }
        _ => true,
    });
    entries.iter_mut().filter_map(Entry::inside).for_each(|inner| mend_element(inner, ids));
}

/// An object has no key twice.
fn mend_json(entries: &mut Vec<Entry>, array: bool) {
    let mut keys = HashSet::new();
    entries.retain(|entry| array || keys.insert(entry.label));
    for entry in entries {
        let array = matches!(entry.written, Written::Array(_));
        entry.inside().into_iter().for_each(|inner| mend_json(inner, array));
    }
}

fn entries(rng: &mut Rng, format: Format, depth: usize) -> Vec<Entry> {
    let count = pick(rng, if depth < 2 { &[2, 3, 4, 5, 6] } else { &[0, 1, 2, 3, 3] });
    let mut entries: Vec<_> = (0..count).map(|_| entry(rng, format, depth)).collect();
    if format == Format::Xml && rng.bool() {
        entries.push(Entry { label: "id", written: Written::Attribute(pick(rng, IDS)) });
    }
    entries
}

fn entry(rng: &mut Rng, format: Format, depth: usize) -> Entry {
    let mut label = pick(rng, LABELS);
    let deeper = rng.u8(..20) < [18, 5, 3, 0][depth.min(3)];
    let written = match (format, rng.u8(..10)) {
        (Format::Csv, _) if depth == 0 => {
            let cell = |label| Entry { label, written: Written::Quoted(text(rng)) };
            let mut cells = COLUMNS.map(cell).to_vec();
            cells.retain(|_| rng.u8(..8) > 0);
            label = "row";
            Written::Nested(cells)
        }
        (Format::Csv, _) => {
            label = pick(rng, &COLUMNS);
            Written::Quoted(text(rng))
        }
        (Format::Json, kind) if deeper && (kind < 4 || depth == 0) => {
            // Items are often objects, as records are.
            let item = |rng: &mut Rng| match rng.bool() {
                true => Entry { label, written: Written::Nested(entries(rng, format, 2)) },
                false => entry(rng, format, depth + 1),
            };
            Written::Array((0..rng.usize(..6 - depth)).map(|_| item(rng)).collect())
        }
        _ if deeper => Written::Nested(entries(rng, format, depth + 1)),
        (Format::Xml, 0..2) => Written::Attribute(text(rng)),
        (Format::Xml, 2) => {
            label = "ref";
            Written::Attribute(pick(rng, REFERENCES))
        }
        (Format::Xml, 3 | 4) => Written::Run(pick(rng, RUNS)),
        (Format::Xml, _) => {
            Written::Nested(vec![Entry { label, written: Written::Run(text(rng)) }])
        }
        (Format::Json, 0) => Written::Null,
        (Format::Json, 1) => {
            pick(rng, &[Written::Literal("true"), Written::Quoted(""), Written::Quoted(" a ")])
        }
        (Format::Json, 2..8) => Written::Literal(pick(rng, NUMBERS)),
        (Format::Wdb, 0..4) => {
            let file = pick(rng, &[3, 3, 4]);
            Written::Link(pick(rng, FILES[file].names))
        }
        (Format::Json | Format::Wdb, _) => Written::Quoted(text(rng)),
    };
    if matches!(format, Format::Json | Format::Wdb) && rng.u8(..20) == 0 {
        label = "é b";
    }
    Entry { label, written }
}

fn edit(rng: &mut Rng, entries: &mut Vec<Entry>, format: Format, depth: usize) {
    if entries.is_empty() {
        return entries.push(entry(rng, format, depth));
    }
    let (index, other) = (rng.usize(..entries.len()), rng.usize(..entries.len()));
    let equations = format == Format::Wdb && depth == 0;
    if let Some(inner) = entries[index].inside().filter(|_| rng.u8(..5) < 3) {
        return edit(rng, inner, format, depth + 1);
    }
    match (rng.u8(..8), &mut entries[index].written) {
        (0, _) => entries.swap(index, other),
        _ if equations => {}
        (1, _) => entries.insert(other, entries[index].clone()),
        (2, _) => entries.insert(other, entry(rng, format, depth)),
        (3..6, Written::Quoted(old) | Written::Run(old)) => *old = text(rng),
        (3..6, Written::Literal(old)) => *old = pick(rng, NUMBERS),
        (3, _) => entries[index] = entry(rng, format, depth),
        _ => drop(entries.remove(index)),
    }
}
