//! The documents as sets that remember their occurrences.

use std::collections::HashMap;

use super::documents::{Documents, Entry, FILES, Format, Written};
use super::write::ROOT;
use crate::universe::{Graph, Label};

/// An index into [`Store::nodes`].
pub type NodeId = usize;

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Quoted,
    /// A JSON number or boolean, or a computed number.
    Literal,
    Null,
    Element,
    /// A JSON object or a table's row.
    Record,
    Array,
    Braces,
    /// Made by a query.
    Built,
}

#[derive(Clone)]
pub struct Node {
    pub shape: Shape,
    pub name: Option<&'static str>,
    pub text: Option<String>,
    pub occurrences: Vec<Occurrence>,
    /// The keys under which a JSON object has an array.
    pub arrays: Vec<&'static str>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Nested,
    Link,
    Attribute,
    LinkAttribute,
    /// A run of text, or the inside of an atom.
    Run,
    /// Stands for all the equal elements of a built set. It is `definite` if it does not matter
    /// which of them was chosen.
    Built {
        definite: bool,
    },
    /// What a path starts from when it starts from a whole set.
    Whole,
}

#[derive(Clone, PartialEq)]
pub struct Occurrence {
    /// Identifies it, and rises in document order.
    pub place: usize,
    pub kind: Kind,
    pub label: Label,
    pub member: NodeId,
    pub position: Option<usize>,
}

#[derive(Clone)]
pub struct Store {
    pub nodes: Vec<Node>,
    /// The document set of each file.
    pub documents: Vec<Occurrence>,
    places: usize,
}

/// The member of every run of text.
pub const EMPTY: NodeId = 0;

impl Store {
    pub fn new(documents: &Documents) -> Self {
        let store = Self { nodes: Vec::new(), documents: Vec::new(), places: 0 };
        let mut reader = Reader { store, named: HashMap::new() };
        reader.store.node(Shape::Built, None);
        let root = [Entry { label: ROOT, written: Written::Nested(documents.0[0].clone()) }];
        for name in ids(&root).into_iter().chain(FILES.iter().flat_map(|it| it.names).copied()) {
            let node = reader.store.node(Shape::Braces, None);
            reader.store.nodes[node].name = Some(name);
            reader.named.insert(name, node);
        }
        for (file, entries) in FILES.iter().zip(&documents.0) {
            let document = reader.store.node(Shape::Record, None);
            let whole = reader.store.occurrence(Kind::Whole, "", document);
            reader.store.documents.push(whole);
            let entries = if file.format == Format::Xml { &root[..] } else { entries };
            reader.fill(document, entries, file.format);
        }
        reader.store
    }

    pub fn node(&mut self, shape: Shape, text: Option<&str>) -> NodeId {
        let text = text.map(String::from);
        self.nodes.push(Node {
            shape,
            name: None,
            text,
            occurrences: Vec::new(),
            arrays: Vec::new(),
        });
        self.nodes.len() - 1
    }

    pub fn atom(&mut self, shape: Shape, text: &str) -> NodeId {
        let atom = self.node(shape, Some(text));
        self.push(atom, Kind::Run, text, EMPTY);
        atom
    }

    pub fn occurrence(&mut self, kind: Kind, label: &str, member: NodeId) -> Occurrence {
        self.places += 1;
        Occurrence { place: self.places, kind, label: label.into(), member, position: None }
    }

    fn push(&mut self, owner: NodeId, kind: Kind, label: &str, member: NodeId) {
        let namesakes = self.steps(owner).filter(|it| *it.label == *label).count();
        let position = Some(namesakes + 1);
        let occurrence = Occurrence { position, ..self.occurrence(kind, label, member) };
        self.nodes[owner].occurrences.push(occurrence);
    }

    /// The occurrences that a step can match.
    pub fn steps(&self, node: NodeId) -> impl Iterator<Item = &Occurrence> {
        self.nodes[node].occurrences.iter().filter(|it| it.kind != Kind::Run)
    }

    pub fn graph(&self) -> Graph {
        let edges =
            |it: &Node| it.occurrences.iter().map(|it| (it.label.clone(), it.member)).collect();
        self.nodes.iter().map(edges).collect()
    }
}

struct Reader {
    store: Store,
    named: HashMap<&'static str, NodeId>,
}

impl Reader {
    fn fill(&mut self, owner: NodeId, entries: &[Entry], format: Format) {
        let is_run = |entry: &Entry| matches!(entry.written, Written::Run(_));
        for chunk in entries.chunk_by(|one, next| is_run(one) && is_run(next)) {
            let (label, written) = (chunk[0].label, &chunk[0].written);
            match written {
                Written::Run(_) => {
                    let run = normalised(&content(chunk));
                    if !run.is_empty() {
                        self.store.push(owner, Kind::Run, &run, EMPTY);
                    }
                }
                Written::Array(items) => {
                    self.store.nodes[owner].arrays.push(label);
                    items.iter().for_each(|item| self.add(owner, label, &item.written, format));
                }
                _ => self.add(owner, label, written, format),
            }
        }
    }

    fn add(&mut self, owner: NodeId, label: &'static str, written: &Written, format: Format) {
        let store = &mut self.store;
        let (kind, member) = match written {
            Written::Attribute(ids)
                if label != "id" && ids.split(' ').all(|id| self.named.contains_key(id)) =>
            {
                let link = |id| store.push(owner, Kind::LinkAttribute, label, self.named[id]);
                return ids.split(' ').for_each(link);
            }
            Written::Attribute(text) => (Kind::Attribute, store.atom(Shape::Quoted, text)),
            Written::Quoted(text) => (Kind::Nested, store.atom(Shape::Quoted, text)),
            Written::Literal(text) => (Kind::Nested, store.atom(Shape::Literal, text)),
            Written::Null => (Kind::Nested, store.node(Shape::Null, None)),
            Written::Link(name) => (Kind::Link, self.named[name]),
            Written::Array(_) => (Kind::Nested, store.node(Shape::Array, None)),
            Written::Nested(inner) => {
                let (shape, name, text) = match format {
                    Format::Xml => (Shape::Element, id(inner), Some(normalised(&content(inner)))),
                    Format::Wdb => (Shape::Braces, Some(label), atom_in_braces(inner)),
                    Format::Json | Format::Csv => (Shape::Record, None, None),
                };
                let named = name.and_then(|name| self.named.get(name).copied());
                let node = named.unwrap_or_else(|| store.node(shape, None));
                (store.nodes[node].shape, store.nodes[node].text) = (shape, text);
                (Kind::Nested, node)
            }
            Written::Run(_) => unreachable!("runs are joined first"),
        };
        store.push(owner, kind, label, member);
        match written {
            Written::Nested(inner) => self.fill(member, inner, format),
            Written::Array(items) => {
                items.iter().for_each(|item| self.add(member, "item", &item.written, format));
            }
            _ => {}
        }
    }
}

/// `{'a':{}}` is the atom `"a"`.
fn atom_in_braces(entries: &[Entry]) -> Option<String> {
    match entries {
        [Entry { label, written: Written::Nested(inner) }] if inner.is_empty() => {
            Some(label.to_string())
        }
        _ => None,
    }
}

fn id(element: &[Entry]) -> Option<&'static str> {
    element.iter().find_map(|entry| match entry.written {
        Written::Attribute(id) if entry.label == "id" => Some(id),
        _ => None,
    })
}

fn ids(element: &[Entry]) -> Vec<&'static str> {
    let inside = |entry: &Entry| match &entry.written {
        Written::Nested(inner) => ids(inner),
        _ => Vec::new(),
    };
    id(element).into_iter().chain(element.iter().flat_map(inside)).collect()
}

fn content(element: &[Entry]) -> String {
    let text = |entry: &Entry| match &entry.written {
        Written::Run(text) => text.to_string(),
        Written::Nested(inner) => content(inner),
        _ => String::new(),
    };
    element.iter().map(text).collect()
}

fn normalised(text: &str) -> String {
    text.split_ascii_whitespace().collect::<Vec<_>>().join(" ")
}
