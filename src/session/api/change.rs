//! What changed files do to a result.

use std::collections::BTreeSet;

use super::Row;
use crate::model::{Labels, SetId};
use crate::output::{ResultChange, SetView, TableRow};

/// How the result of one query has changed. Its size follows the change, not the result.
///
/// For a set, the edges of all changes so far make a graph in which [`root`](Self::root) denotes
/// the result. That graph is not minimal: it may hold equal sets, and so equal elements.
#[derive(Clone, Debug)]
pub struct Change {
    query: usize,
    boolean: Option<bool>,
    root: Option<Node>,
    added: Vec<Edge>,
    removed: Vec<Edge>,
    added_rows: Vec<TableRow>,
    removed_rows: Vec<TableRow>,
}

/// One labelled element of one set.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    set: Node,
    label: String,
    member: Node,
}

/// A set in the graph of one query. Once it is on no edge, it may come to stand for another.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Node(Identity);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Identity {
    Named(String),
    Opened(SetId),
}

impl Change {
    pub(super) fn of(query: usize, change: ResultChange<'_>, labels: &Labels) -> Self {
        let (boolean, root, added, removed, added_rows, removed_rows) = Default::default();
        let blank = Self { query, boolean, root, added, removed, added_rows, removed_rows };
        let (former, view, difference) = match change {
            ResultChange::Boolean(value, _) => return Self { boolean: Some(value), ..blank },
            ResultChange::Set { former, view, difference, .. } => (former, view, difference),
            ResultChange::Table { difference, .. } | ResultChange::Emptied(_, difference) => {
                return Self {
                    added_rows: difference.added.clone(),
                    removed_rows: difference.removed.clone(),
                    ..blank
                };
            }
            ResultChange::Withdrawn(_) => return blank,
        };
        let node = |view: &SetView, set| {
            Node(view.name(set).map_or(Identity::Opened(set), |it| Identity::Named(it.to_owned())))
        };
        let edges = |view, edges: &BTreeSet<crate::model::Edge>| {
            let edge = |&crate::model::Edge { set, label, member }| Edge {
                set: node(view, set),
                label: labels.text(label),
                member: node(view, member),
            };
            edges.iter().map(edge).collect()
        };
        let (added, removed) = (edges(view, &difference.added), edges(former, &difference.removed));
        Self { root: Some(node(view, view.root)), added, removed, ..blank }
    }

    /// The index of the query, and of its answer.
    pub fn query(&self) -> usize {
        self.query
    }

    /// The new result of a boolean query.
    pub fn as_boolean(&self) -> Option<bool> {
        self.boolean
    }

    /// The rows that a table has gained, in its order. If rows have only moved, there are none.
    pub fn added_rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        self.added_rows.iter().map(Row)
    }

    /// The rows that a table has lost.
    pub fn removed_rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        self.removed_rows.iter().map(Row)
    }

    /// The node that now denotes the result of a set query.
    pub fn root(&self) -> Option<&Node> {
        self.root.as_ref()
    }

    /// The edges that have come into reach of the root.
    pub fn added(&self) -> &[Edge] {
        &self.added
    }

    /// The edges that are gone, or no longer in reach of the root.
    pub fn removed(&self) -> &[Edge] {
        &self.removed
    }
}

impl Edge {
    /// The set that has the element.
    pub fn set(&self) -> &Node {
        &self.set
    }

    /// The label of the element. An atom has one edge, whose label is its text.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The member of the element.
    pub fn member(&self) -> &Node {
        &self.member
    }
}

impl Node {
    /// The full name of a set that a data file defines, and whose edges are left out.
    pub fn name(&self) -> Option<&str> {
        match &self.0 {
            Identity::Named(name) => Some(name),
            Identity::Opened(_) => None,
        }
    }
}
