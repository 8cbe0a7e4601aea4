//! The results of queries.

use std::hash::{Hash, Hasher};
use std::{fmt, ptr};

use super::Table;
use crate::model::Vertex;
use crate::output::ResultValue;
use crate::store::{Layout, OutputFormat};

/// The result of one query, which later changes of the data do not touch.
///
/// It displays as `true`, as `false`, as equations that define `Result`, or as rows with tabs.
pub struct Answer {
    /// The index of its query.
    pub(super) query: usize,
    pub(super) value: ResultValue,
}

/// A set within an [`Answer`].
///
/// Sets may form cycles, so a walk should remember where it has been. Two handles are `==` if
/// they stand for the same set of the same answer. With [`Options::expand`](super::Options::expand)
/// that is equality of hypersets; without it, each name counts as a set of its own.
///
/// ```
/// use hyperdelta::{Options, Session};
///
/// let mut session = Session::open(Options::new().expand(true))?;
/// let queries = session.compile("set query ./datasets/transit/network.wdb#circuit")?;
/// let answers = session.run(&queries)?;
/// let circuit = answers[0].as_set().unwrap();
/// assert_eq!(Vec::from_iter(circuit.elements()), [("lap", circuit)]);
/// # Ok::<(), hyperdelta::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Set<'a> {
    layout: &'a Layout,
    vertex: Vertex,
}

impl Answer {
    /// The result of a boolean query.
    pub fn as_boolean(&self) -> Option<bool> {
        match self.value {
            ResultValue::Boolean(value) => Some(value),
            _ => None,
        }
    }

    /// The result of a set query.
    pub fn as_set(&self) -> Option<Set<'_>> {
        match &self.value {
            ResultValue::Set(layout) => Some(Set { layout, vertex: layout.root() }),
            _ => None,
        }
    }

    /// The result of a `select`.
    pub fn as_table(&self) -> Option<Table<'_>> {
        match &self.value {
            ResultValue::Table(table) => Some(Table(table)),
            _ => None,
        }
    }

    /// The line that `run --format json` prints, without its end.
    pub fn to_json(&self) -> String {
        self.spell(OutputFormat::Json)
    }

    pub(crate) fn value(&self) -> &ResultValue {
        &self.value
    }

    fn spell(&self, format: OutputFormat) -> String {
        let mut bytes = Vec::new();
        self.value
            .write(&mut bytes, format.into(), self.query + 1)
            .expect("text and JSON can hold any result");
        String::from_utf8_lossy(bytes.strip_suffix(b"\n").unwrap_or(&bytes)).into_owned()
    }
}

impl<'a> Set<'a> {
    /// Each element once, as its label and its member, in the order of the labels.
    ///
    /// A member that has a [name](Self::name) is not opened, and shows none.
    pub fn elements(self) -> impl ExactSizeIterator<Item = (&'a str, Set<'a>)> {
        let elements = self.layout.elements(self.vertex);
        elements.map(move |(label, vertex)| (label, Self { vertex, ..self }))
    }

    /// The full name of a set that a data file defines, unless the answer is expanded.
    pub fn name(self) -> Option<&'a str> {
        self.layout.set_name(self.vertex)
    }

    /// The text of the atom `"text"`, which is the set `{ 'text':{} }`.
    pub fn as_atom(self) -> Option<&'a str> {
        let mut elements = self.elements();
        let (label, member) = elements.next().filter(|_| elements.len() == 0)?;
        (member.name().is_none() && member.elements().len() == 0).then_some(label)
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.spell(OutputFormat::Text))
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl PartialEq for Set<'_> {
    fn eq(&self, other: &Self) -> bool {
        ptr::eq(self.layout, other.layout) && self.vertex == other.vertex
    }
}

impl Eq for Set<'_> {}

impl Hash for Set<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.vertex.hash(state);
    }
}

impl fmt::Debug for Set<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name().or(self.as_atom()) {
            Some(text) => write!(out, "Set({text:?})"),
            None => write!(out, "Set({})", self.vertex.index()),
        }
    }
}
