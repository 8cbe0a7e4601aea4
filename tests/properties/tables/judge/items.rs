//! The value, the member and the written form of an item.

use std::collections::BTreeMap;

use super::state::{Item, Judge, Judged, Sequence, specified};
use crate::json::Json;
use crate::tables::store::{EMPTY, Kind, NodeId, Occurrence, Shape};
use crate::universe::Set;

/// What `distinct` and `group by` compare.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    Text(String),
    Set(Set),
}

impl Judge {
    /// The member, for a use that can tell equal sets apart.
    pub(super) fn as_written(&self, at: &Occurrence) -> Judged<NodeId> {
        specified(at.kind != Kind::Built { definite: false })?;
        Ok(at.member)
    }

    pub(super) fn value(&self, item: &Item) -> Judged<Option<String>> {
        let at = match item {
            Item::Number(text) | Item::Text(text) => return Ok(Some(text.clone())),
            Item::Id(at) => return Ok(self.store.nodes[at.member].name.map(String::from)),
            Item::At(at) => at,
        };
        let node = &self.store.nodes[self.as_written(at)?];
        let built = matches!(at.kind, Kind::Built { .. });
        // A set may equal an atom without being written as one.
        let written_as_set = built || matches!(node.shape, Shape::Braces | Shape::Built);
        specified(
            !(written_as_set && node.text.is_none() && self.atom_label(at.member).is_some()),
        )?;
        specified(!(built && node.text.is_some() && node.occurrences.is_empty()))?;
        Ok(node.text.clone())
    }

    pub(super) fn values(&self, items: &[Item]) -> Judged<Vec<String>> {
        items.iter().filter_map(|item| self.value(item).transpose()).collect()
    }

    /// The label of the set, if it equals an atom.
    pub(super) fn atom_label(&self, node: NodeId) -> Option<String> {
        let elements = self.universe.elements(self.sets[node]);
        let only = elements.first().filter(|_| elements.len() == 1);
        only.filter(|(_, member)| *member == self.sets[EMPTY]).map(|(label, _)| label.to_string())
    }

    pub(super) fn member(&mut self, item: &Item) -> NodeId {
        let (shape, text) = match item {
            Item::At(at) | Item::Id(at) => return at.member,
            Item::Number(text) => (Shape::Literal, text),
            Item::Text(text) => (Shape::Quoted, text),
        };
        self.sets.push(self.universe.atom(text));
        self.store.atom(shape, text)
    }

    pub(super) fn set(&mut self, item: &Item) -> Set {
        let member = self.member(item);
        self.sets[member]
    }

    pub(super) fn key(&mut self, item: &Item) -> Judged<Key> {
        Ok(self.value(item)?.map_or_else(|| Key::Set(self.set(item)), Key::Text))
    }

    /// Several values compare as a list, and none as JSON's `null` does.
    pub(super) fn keys(&mut self, items: &Sequence<Item>) -> Judged<Vec<Key>> {
        specified(items.is_ordered())?;
        match items.all.is_empty() {
            true => Ok(vec![Key::Set(self.sets[EMPTY])]),
            false => items.all.iter().map(|item| self.key(item)).collect(),
        }
    }

    pub(super) fn cell(&self, items: &Sequence<Item>) -> Judged<Json> {
        let shown = items.all.iter().map(|item| self.show(item)).collect::<Judged<Vec<_>>>()?;
        specified(items.ordered || shown.iter().all(|it| *it == shown[0]))?;
        Ok(Json::cell(shown))
    }

    fn show(&self, item: &Item) -> Judged<Json> {
        let value = self.value(item)?;
        let at = match item {
            Item::Number(text) => return Ok(Json::Literal(text.clone())),
            Item::Text(_) | Item::Id(_) => return Ok(value.map_or(Json::Null, Json::Text)),
            Item::At(at) => at,
        };
        let node = &self.store.nodes[at.member];
        let built = matches!(at.kind, Kind::Built { .. });
        let own_text = node.shape != Shape::Element
            || node.occurrences.is_empty()
            || node.occurrences.iter().any(|it| it.kind == Kind::Run);
        match value.filter(|_| own_text) {
            // Only a stored set remembers that an atom was written as a number.
            Some(text) if node.shape == Shape::Literal && !built => Ok(Json::Literal(text)),
            Some(text) => Ok(Json::Text(text)),
            None => {
                // Whether a built set holds a named one as a link is left open.
                let doubtful = node.name.is_some() || node.occurrences.is_empty();
                specified(!(built && doubtful))?;
                self.nested(at)
            }
        }
    }

    fn nested(&self, at: &Occurrence) -> Judged<Json> {
        let node = &self.store.nodes[at.member];
        if let (Kind::Link | Kind::LinkAttribute, Some(name)) = (at.kind, node.name) {
            return Ok(Json::object([("$ref".into(), Json::Text(name.into()))]));
        }
        specified(node.shape != Shape::Built)?;
        let only_text = self.store.steps(at.member).next().is_none() || node.shape == Shape::Braces;
        Ok(match (node.shape, self.value(&Item::At(at.clone()))?) {
            (Shape::Null, _) => Json::Null,
            (Shape::Literal, Some(text)) => Json::Literal(text),
            (_, Some(text)) if only_text => Json::Text(text),
            (Shape::Array, _) => Json::List(
                node.occurrences.iter().map(|it| self.nested(it)).collect::<Judged<_>>()?,
            ),
            _ => {
                let mut fields = BTreeMap::<String, Vec<Json>>::new();
                for inner in &node.occurrences {
                    let (key, value) = match inner.kind {
                        Kind::Run => ("#text", Json::Text(inner.label.to_string())),
                        _ => (&*inner.label, self.nested(inner)?),
                    };
                    fields.entry(key.into()).or_default().push(value);
                }
                Json::object(fields.into_iter().map(|(key, values)| {
                    let array = node.arrays.contains(&key.as_str());
                    (key, if array { Json::List(values) } else { Json::cell(values) })
                }))
            }
        })
    }
}
