//! A graph, and seeded edits of it.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::generate::for_each_edge;
use super::{BenchError, Dataset};
use crate::model::{Edge, Label, LabelTable, Numbered, SetId};
use crate::store::Change;

pub(crate) struct Workload {
    /// Sorted.
    edges: Vec<Edge>,
    named: Vec<SetId>,
    /// The one set that edits add to, if they are not to fall anywhere.
    target: Option<SetId>,
}

impl Workload {
    /// `data` is a first load.
    pub(crate) fn new(data: Change, target: Option<SetId>) -> Result<Self, BenchError> {
        let Change { added: mut edges, named, .. } = data;
        edges.sort_unstable();
        if edges.is_empty() { Err(BenchError::NoEdges) } else { Ok(Self { edges, named, target }) }
    }

    /// `target` is the number of a set.
    pub(crate) fn generated(dataset: &Dataset, target: Option<u64>) -> Result<Self, BenchError> {
        // Slot 0 is the empty set's.
        let id = |vertex: u64| match u32::try_from(vertex + 1) {
            Ok(slot) if slot < Label::LIMIT => Ok(SetId::stored(slot)),
            _ => Err(BenchError::TooLarge),
        };
        id(dataset.len())?;
        let named = (0..dataset.len()).map(id).collect::<Result<_, _>>()?;
        let (mut labels, mut added) = (LabelTable::default(), Vec::new());
        for_each_edge(dataset, |set, label, member| {
            added.push(Edge { set: id(set)?, label: labels.intern(label), member: id(member)? });
            Ok::<_, BenchError>(())
        })?;
        Self::new(Change { added, named, ..Change::default() }, target.map(id).transpose()?)
    }

    pub(super) fn edge_count(&self) -> usize {
        self.edges.len()
    }

    pub(super) fn load(&self) -> Change {
        Change { added: self.edges.clone(), named: self.named.clone(), ..Change::default() }
    }

    /// The graph after `edits`, which come from [`Self::edits`].
    pub(super) fn graph_after(&self, edits: &Change) -> Numbered {
        let kept = self.edges.iter().filter(|edge| edits.removed.binary_search(edge).is_err());
        Numbered::new(&self.named, kept.chain(&edits.added).copied())
    }

    /// `count` edits, at most as many as there are edges, in sorted lists.
    pub(super) fn edits(&self, count: usize, random: &mut Rng) -> Change {
        let mut edits = BTreeSet::new();
        while edits.len() < count {
            edits.insert(self.edit(random));
        }
        let (removed, added) =
            edits.into_iter().partition(|edge| self.edges.binary_search(edge).is_ok());
        Change { added, removed, ..Change::default() }
    }

    /// An edge to remove if it is present, and else to add.
    fn edit(&self, random: &mut Rng) -> Edge {
        if let Some(set) = self.target {
            let label = Label::numeral(random.u32(..Label::LIMIT)).expect("it is below the limit");
            return Edge { set, label, member: SetId::EMPTY };
        }
        let [edge, other] =
            [(); 2].map(|()| self.edges[random.u64(..self.edges.len() as u64) as usize]);
        // An insertion gives one set an element of another, so labels keep their frequencies.
        if random.bool() { edge } else { Edge { set: other.set, ..edge } }
    }
}
