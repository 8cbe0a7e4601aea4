//! Values and ordinary nested documents, as cells and the plain formats show them.

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Datum {
    Null,
    Text(String),
    /// Spelt as JSON allows.
    Number(String),
    Boolean(bool),
    /// The name of a set that is not opened here.
    Reference(String),
    Nested(Plain),
}

impl Datum {
    /// Its text, unless it is nested.
    pub(crate) fn as_text(&self) -> Option<&str> {
        match self {
            Self::Null => Some(""),
            Self::Text(text) | Self::Number(text) | Self::Reference(text) => Some(text),
            Self::Boolean(truth) => Some(if *truth { "true" } else { "false" }),
            Self::Nested(_) => None,
        }
    }
}

/// A tree on one array, so that no depth overflows a stack. Nodes lie in the order of their starts.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Plain {
    pub(super) nodes: Vec<PlainNode>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct PlainNode {
    pub(super) label: String,
    pub(super) role: Role,
    pub(super) content: Content,
    /// The index past the last node inside it.
    pub(super) end: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Role {
    Element,
    Attribute,
    Text,
    /// It stands in an array, even if alone.
    InArray,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Content {
    /// Never nested.
    Leaf(Datum),
    Elements,
    Array,
}

impl Plain {
    pub(crate) fn add(&mut self, label: String, role: Role, leaf: Datum) {
        let end = self.nodes.len() + 1;
        self.nodes.push(PlainNode { label, role, content: Content::Leaf(leaf), end });
    }

    /// Starts a node that holds all that is added until it is closed.
    pub(crate) fn open(&mut self, label: String, role: Role, is_array: bool) -> usize {
        let content = if is_array { Content::Array } else { Content::Elements };
        self.nodes.push(PlainNode { label, role, content, end: 0 });
        self.nodes.len() - 1
    }

    pub(crate) fn close(&mut self, node: usize) {
        self.nodes[node].end = self.nodes.len();
    }

    pub(super) fn children(&self, parent: usize) -> impl Iterator<Item = usize> {
        let within = move |index: usize| (index < self.nodes[parent].end).then_some(index);
        std::iter::successors(within(parent + 1), move |&index| within(self.nodes[index].end))
    }
}
