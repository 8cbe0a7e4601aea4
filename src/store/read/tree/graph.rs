//! A whole file's values, held until it is known which of them others refer to.

use std::ops::Range;

use foldhash::{HashMap, HashSet};

use super::events::{Events, ITEM, Scalar};
use crate::model::Texts;
use crate::store::chunk::Shape;
use crate::store::document::DocumentSet;
use crate::store::error::Fault;
use crate::store::read::builder::{Builder, Input};

/// What a repeated element counts against the limit on expansion: about its bytes once loaded.
const ELEMENT_SIZE: u64 = 64;
const MERGE_KEY: &str = "<<";

/// Nodes are numbered in the order of their starts.
pub(crate) type NodeId = usize;
/// A number in [`ValueGraph::texts`].
pub(crate) type TextId = u32;

pub(in crate::store::read) struct ValueGraph<'a> {
    pub(super) builder: Builder<'a>,
    pub(super) texts: Texts,
    pub(super) nodes: Vec<Node>,
    entries: Vec<Entry>,
    pub(super) anchors: HashMap<NodeId, String>,
    pub(super) budget: Budget,
    /// The outermost values, and then the entries of all open containers.
    pending: Vec<Entry>,
    open: Vec<OpenContainer>,
    /// The key of the next value, and where it is written.
    key: Option<(TextId, usize)>,
    item: TextId,
    max_depth: usize,
}

pub(super) struct Node {
    pub(super) value: Value,
    /// An outermost value is its own parent.
    pub(super) parent: NodeId,
    /// Among the entries of its parent.
    pub(super) position: u32,
    /// That of its element: its key, its array's key, or `item`.
    pub(super) label: TextId,
}

#[derive(Clone)]
pub(super) enum Value {
    Scalar(TextId, Scalar),
    Container(Shape, Range<u32>),
}

/// A value in a container.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) label: TextId,
    pub(super) node: NodeId,
    pub(super) offset: usize,
    /// Whether the node is written here, rather than aliased or merged.
    pub(super) is_own: bool,
}

struct OpenContainer {
    node: NodeId,
    /// Of its entries in `pending`.
    start: usize,
    /// The label of a value in it that has no key.
    inner: TextId,
    /// The positions of its merge keys.
    merges: Vec<usize>,
}

/// Bounds the elements that merge keys and references to arrays repeat.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    limit: u64,
    spent: u64,
}

impl Budget {
    pub(super) fn spend(&mut self, elements: usize, offset: usize) -> Result<(), Fault> {
        self.spent += elements as u64;
        if self.spent <= self.limit {
            return Ok(());
        }
        let message = format!(
            "aliases and references repeat more than {} elements; raise --max-entity-expansion",
            self.limit
        );
        Err(Fault::new(offset, message))
    }
}

impl<'a> ValueGraph<'a> {
    pub(in crate::store::read) fn new(input: Input<'a>) -> Self {
        let (builder, limits) = (Builder::new(input, DocumentSet::Given), input.limits);
        let (nodes, entries, anchors, pending, open) = Default::default();
        let mut texts = Texts::default();
        let (item, max_depth) = (texts.intern(ITEM), limits.max_depth);
        let budget = Budget { limit: limits.max_entity_expansion / ELEMENT_SIZE, spent: 0 };
        let key = None;
        Self {
            builder,
            texts,
            nodes,
            entries,
            anchors,
            budget,
            pending,
            open,
            key,
            item,
            max_depth,
        }
    }

    /// The outermost values, once all containers are closed.
    pub(super) fn roots(&self) -> &[Entry] {
        &self.pending
    }

    pub(super) fn entries(&self, node: NodeId) -> &[Entry] {
        match &self.nodes[node].value {
            Value::Container(_, range) => &self.entries[range.start as usize..range.end as usize],
            Value::Scalar(..) => &[],
        }
    }

    pub(super) fn shape(&self, node: NodeId) -> Option<Shape> {
        match self.nodes[node].value {
            Value::Container(shape, _) => Some(shape),
            Value::Scalar(..) => None,
        }
    }

    /// That of a scalar other than null.
    pub(super) fn text(&self, node: NodeId) -> Option<TextId> {
        match self.nodes[node].value {
            Value::Scalar(text, kind) if kind != Scalar::Null => Some(text),
            _ => None,
        }
    }

    fn push(&mut self, value: Value, offset: usize) -> NodeId {
        let node = self.nodes.len();
        let (parent, start) = self.open.last().map_or((node, 0), |it| (it.node, it.start));
        let position = (self.pending.len() - start) as u32;
        let label = self.push_entry(node, offset, true);
        self.nodes.push(Node { value, parent, position, label });
        node
    }

    fn push_entry(&mut self, node: NodeId, offset: usize, is_own: bool) -> TextId {
        let inner = self.open.last().map_or(self.item, |container| container.inner);
        let (label, offset) = self.key.take().unwrap_or((inner, offset));
        self.pending.push(Entry { label, node, offset, is_own });
        label
    }

    /// Names the container that has just been opened.
    pub(in crate::store::read) fn anchor(&mut self, name: &str) -> NodeId {
        let node = self.nodes.len() - 1;
        self.anchors.insert(node, name.to_owned());
        node
    }

    /// Adds a container that is written elsewhere.
    pub(in crate::store::read) fn alias(&mut self, node: NodeId, offset: usize) {
        self.push_entry(node, offset, false);
    }

    /// Numbers a text that may be needed often, so that its length is paid for once.
    pub(in crate::store::read) fn intern(&mut self, text: &str) -> TextId {
        self.texts.intern(text)
    }

    pub(in crate::store::read) fn interned_key(&mut self, text: TextId, offset: usize) {
        self.key = Some((text, offset));
    }

    pub(in crate::store::read) fn interned_scalar(
        &mut self,
        text: TextId,
        kind: Scalar,
        offset: usize,
    ) {
        self.push(Value::Scalar(text, kind), offset);
    }

    /// Takes the latest value out of its container, though aliases may still lead into it.
    pub(in crate::store::read) fn detach(&mut self) {
        self.pending.pop();
    }

    /// The next value is an object, or an array of them, whose entries the open object inherits.
    pub(in crate::store::read) fn merge_key(&mut self, offset: usize) {
        self.key(MERGE_KEY, offset);
        if let Some(object) = self.open.last_mut() {
            object.merges.push(self.pending.len() - object.start);
        }
    }

    /// The objects that the value of a merge key stands for.
    fn merged_objects(&self, merge: Entry) -> Option<Vec<Entry>> {
        let is_closed = |node| self.open.binary_search_by_key(&node, |it| it.node).is_err();
        let objects = match self.shape(merge.node)? {
            Shape::Object => vec![merge],
            Shape::Array => self.entries(merge.node).to_vec(),
        };
        let fits = |it: &Entry| self.shape(it.node) == Some(Shape::Object) && is_closed(it.node);
        (is_closed(merge.node) && objects.iter().all(fits)).then_some(objects)
    }

    /// An object's own keys overrule those that it inherits, and an earlier source a later one.
    fn merged(&mut self, written: &[Entry], merges: &[usize]) -> Result<Vec<Entry>, Fault> {
        let mut taken: HashSet<_> = written.iter().map(|entry| entry.label).collect();
        let mut entries = Vec::new();
        for (position, &entry) in written.iter().enumerate() {
            if merges.binary_search(&position).is_err() {
                entries.push(entry);
                continue;
            }
            self.budget.spend(self.entries(entry.node).len(), entry.offset)?;
            let Some(objects) = self.merged_objects(entry) else {
                let message =
                    "`<<` merges only mappings that have ended, so here it is a plain key";
                self.warn(entry.offset, message.to_owned());
                entries.push(entry);
                continue;
            };
            for object in objects {
                if object.node != entry.node {
                    self.budget.spend(self.entries(object.node).len(), entry.offset)?;
                }
                let is_inline = entry.is_own && object.is_own;
                let inherited = self.entries(object.node).iter();
                entries.extend(inherited.filter(|it| taken.insert(it.label)).map(|&it| {
                    if is_inline { it } else { Entry { is_own: false, offset: entry.offset, ..it } }
                }));
            }
        }
        Ok(entries)
    }
}

impl Events for ValueGraph<'_> {
    fn key(&mut self, text: &str, offset: usize) {
        self.key = Some((self.texts.intern(text), offset));
    }

    fn scalar(&mut self, text: &str, kind: Scalar, offset: usize) {
        let text = self.texts.intern(text);
        self.interned_scalar(text, kind, offset);
    }

    fn open(&mut self, shape: Shape, offset: usize) -> Result<(), Fault> {
        // At least every other container is a set. The builder applies the exact limit later.
        if self.open.len() / 2 > self.max_depth {
            return Err(self.builder.too_deep(offset));
        }
        let inner = self.key.map_or(self.item, |(key, _)| key);
        let node = self.push(Value::Container(shape, 0..0), offset);
        let (start, merges) = (self.pending.len(), Vec::new());
        self.open.push(OpenContainer { node, start, inner, merges });
        Ok(())
    }

    fn close(&mut self) -> Result<(), Fault> {
        let Some(container) = self.open.last_mut() else { return Ok(()) };
        let (node, start) = (container.node, container.start);
        let (merges, first) = (std::mem::take(&mut container.merges), self.entries.len() as u32);
        if merges.is_empty() {
            self.entries.extend(self.pending.drain(start..));
        } else {
            let written = self.pending.split_off(start);
            let entries = self.merged(&written, &merges)?;
            self.entries.extend(entries);
        }
        if let Value::Container(_, range) = &mut self.nodes[node].value {
            *range = first..self.entries.len() as u32;
        }
        self.open.pop();
        Ok(())
    }

    fn warn(&mut self, offset: usize, message: String) {
        self.builder.warn(offset, message);
    }
}
