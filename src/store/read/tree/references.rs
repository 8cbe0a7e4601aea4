//! What `--read id=` and `refs=` make of a file's values: ids, and references to ids or by JSON pointer.

use std::collections::hash_map::Entry::{Occupied, Vacant};

use foldhash::{HashMap, HashSet};
use percent_encoding::percent_decode_str;

use super::events::Events;
use super::graph::{Entry, NodeId, TextId, ValueGraph};
use crate::store::FileOptions;
use crate::store::chunk::Shape;

/// Of a text that a warning quotes, in bytes.
const LONGEST_QUOTED: usize = 200;

#[derive(Default)]
pub(super) struct References {
    /// The keys whose values refer.
    pub(super) keys: HashSet<TextId>,
    /// For a scalar under such a key, what it leads to.
    pub(super) targets: HashMap<NodeId, NodeId>,
    pub(super) ids: HashMap<TextId, NodeId>,
    /// For each target of a pointer, the first that led there.
    pub(super) pointers: HashMap<NodeId, String>,
}

struct Resolver<'g, 'a> {
    graph: &'g mut ValueGraph<'a>,
    references: References,
    /// The scalars that give ids, and the scalars and arrays whose references have been followed.
    done: HashSet<NodeId>,
    /// The entries of the objects that pointers have passed through.
    indexes: HashMap<NodeId, HashMap<TextId, NodeId>>,
    /// What a text leads to from within an outermost value.
    known: HashMap<(NodeId, TextId), Result<NodeId, &'static str>>,
}

impl References {
    /// `has_home` says which nodes are sets where they are written.
    pub(super) fn of(graph: &mut ValueGraph<'_>, has_home: &[bool], file: &FileOptions) -> Self {
        let (references, done, indexes, known) = Default::default();
        let mut resolver = Resolver { graph, references, done, indexes, known };
        resolver.find_ids(has_home, file);
        resolver.follow_references(file);
        resolver.references
    }
}

impl Resolver<'_, '_> {
    fn quoted(&self, text: TextId) -> &str {
        let text = self.graph.texts.get(text);
        &text[..text.floor_char_boundary(LONGEST_QUOTED)]
    }

    fn find_ids(&mut self, has_home: &[bool], file: &FileOptions) {
        for node in (0..has_home.len()).filter(|&node| has_home[node]) {
            let Some((entry, id)) = self.id_of(node, file) else { continue };
            self.done.insert(entry.node);
            match self.references.ids.entry(id) {
                Vacant(place) => _ = place.insert(node),
                Occupied(_) => {
                    let message = format!(
                        "the id `{}` is repeated, and names the first object that has it; \
                         --read id=KEY/NAME takes ids only under one key",
                        self.quoted(id)
                    );
                    self.graph.warn(entry.offset, message);
                }
            }
        }
    }

    /// An object has one name: its first id that is not inherited.
    fn id_of(&self, node: NodeId, file: &FileOptions) -> Option<(Entry, TextId)> {
        let (graph, texts) = (&*self.graph, &self.graph.texts);
        graph.shape(node).filter(|&shape| shape == Shape::Object && !file.ids.is_empty())?;
        let label = texts.get(graph.nodes[node].label);
        let gives_id = |entry: &&Entry| {
            let mut sources = file.ids.iter().filter(|it| it.name == texts.get(entry.label));
            entry.is_own && sources.any(|it| it.tag.as_ref().is_none_or(|key| key == label))
        };
        let id = |entry: &Entry| Some((*entry, graph.text(entry.node)?));
        let mut ids = graph.entries(node).iter().filter(gives_id).filter_map(id);
        ids.find(|&(_, id)| !texts.get(id).is_empty())
    }

    fn follow_references(&mut self, file: &FileOptions) {
        let keys = file.refs.iter().flatten().filter_map(|key| self.graph.texts.find(key));
        self.references.keys = keys.collect();
        for node in 0..self.graph.nodes.len() {
            if self.graph.shape(node) != Some(Shape::Object) {
                continue;
            }
            for position in 0..self.graph.entries(node).len() {
                let entry = self.graph.entries(node)[position];
                if !self.references.keys.contains(&entry.label) {
                    continue;
                }
                if self.graph.shape(entry.node) != Some(Shape::Array) {
                    self.follow(entry);
                } else if self.done.insert(entry.node) {
                    for item in self.graph.entries(entry.node).to_vec() {
                        self.follow(Entry { label: entry.label, ..item });
                    }
                }
            }
        }
    }

    fn follow(&mut self, Entry { label, node, offset, .. }: Entry) {
        let Some(text) = self.graph.text(node).filter(|_| self.done.insert(node)) else { return };
        let roots = self.graph.roots();
        let root = roots[roots.partition_point(|root| root.node <= node) - 1].node;
        let target = self.known.get(&(root, text)).copied();
        let target = target.unwrap_or_else(|| self.target(root, text));
        self.known.insert((root, text), target);
        match target {
            Ok(target) => _ = self.references.targets.insert(node, target),
            Err(cause) => {
                let (text, key) = (self.quoted(text), self.quoted(label));
                let message = format!("`{text}` {cause}, so `{key}` keeps it as text");
                self.graph.warn(offset, message);
            }
        }
    }

    fn target(&mut self, root: NodeId, text: TextId) -> Result<NodeId, &'static str> {
        let with_id = |id| self.references.ids.get(&self.graph.texts.find(id)?).copied();
        let text = self.graph.texts.get(text);
        let Some(fragment) = text.strip_prefix('#') else {
            let extensions = [".json", ".yaml", ".yml", ".toml"];
            let is_foreign = text.contains("#/")
                || text.contains("://")
                || extensions.iter().any(|it| text.trim_end_matches('#').ends_with(it));
            return with_id(text).ok_or(match is_foreign {
                true => "leads into another file, and references are followed only within one",
                false => self.unknown_id(),
            });
        };
        let decoded = percent_decode_str(fragment).decode_utf8_lossy().into_owned();
        if let Some(node) = [text, fragment, &decoded].into_iter().find_map(with_id) {
            return Ok(node);
        }
        if !fragment.is_empty() && !decoded.starts_with('/') {
            return Err(self.unknown_id());
        }
        // Many writers leave a `%` in a key unescaped.
        for pointer in [fragment.to_owned(), decoded].into_iter().rev() {
            let mut tokens = pointer.split('/').skip(1);
            if let Some(node) = tokens.try_fold(root, |node, token| self.step(node, token)) {
                self.references.pointers.entry(node).or_insert(pointer);
                return Ok(node);
            }
        }
        Err("points at nothing in this document")
    }

    fn unknown_id(&self) -> &'static str {
        match self.references.ids.is_empty() {
            true => "is no id, as no object has one (see --read id=NAME)",
            false => "is the id of no object",
        }
    }

    fn step(&mut self, node: NodeId, token: &str) -> Option<NodeId> {
        let entries = self.graph.entries(node);
        if self.graph.shape(node)? == Shape::Array {
            let index = token.parse::<usize>().ok().filter(|it| it.to_string() == token)?;
            return entries.get(index).map(|entry| entry.node);
        }
        let key = self.graph.texts.find(&token.replace("~1", "/").replace("~0", "~"))?;
        let index = || entries.iter().map(|entry| (entry.label, entry.node)).collect();
        self.indexes.entry(node).or_insert_with(index).get(&key).copied()
    }
}
