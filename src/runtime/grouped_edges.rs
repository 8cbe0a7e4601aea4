//! An immutable list of edges that can be searched by set and by label.

use std::ops::Range;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use foldhash::HashMap;
use parking_lot::Mutex;

use crate::model::{Edge, Label, SetId, sort_in_parallel};

pub(super) struct GroupedEdges {
    /// Those of one set lie together, sorted. Atoms are not among them.
    edges: Vec<Edge>,
    /// Where the edges of each stored slot lie.
    spans: Vec<Range<u32>>,
    atoms: Vec<Label>,
    /// Where the edges of a label lie, once a plan has asked for them.
    by_label: Mutex<HashMap<Label, Arc<[u32]>>>,
}

impl GroupedEdges {
    /// The store delivers nearly every set in one piece and in order, and those stay where they are.
    pub(super) fn new(mut edges: Vec<Edge>) -> Self {
        let mut atoms = Vec::new();
        edges.retain(|edge| edge.set.as_atom().inspect(|&label| atoms.push(label)).is_none());
        let (mut spans, scattered) = sort_runs(&mut edges);
        if !scattered.is_clear() {
            let is_scattered = |edge: &mut Edge| scattered.contains(slot(edge.set));
            let mut gathered: Vec<_> = edges.extract_if(.., is_scattered).collect();
            sort_in_parallel(&mut gathered, Ord::cmp);
            edges.append(&mut gathered);
            (spans, _) = sort_runs(&mut edges);
        }
        edges.shrink_to_fit();
        Self { edges, spans, atoms, by_label: Mutex::default() }
    }

    /// All but those of atoms.
    pub(super) fn edges(&self) -> &[Edge] {
        &self.edges
    }

    pub(super) fn atoms(&self) -> &[Label] {
        &self.atoms
    }

    /// The edges of a stored set, narrowed by a label, and under a label by a member.
    #[inline]
    pub(super) fn of(&self, set: SetId, label: Option<Label>, member: Option<SetId>) -> &[Edge] {
        let span = set.as_stored().and_then(|slot| self.spans.get(slot as usize));
        let mut edges = span.map_or(&[][..], |it| &self.edges[it.start as usize..it.end as usize]);
        if let Some(label) = label {
            edges = equal_range(edges, label, |edge| edge.label);
            if let Some(member) = member {
                edges = equal_range(edges, member, |edge| edge.member);
            }
        }
        edges
    }

    /// Indexes those of `labels` that are not indexed yet, in one pass.
    pub(super) fn index_labels(&self, labels: impl IntoIterator<Item = Label>) {
        let mut by_label = self.by_label.lock();
        let missing = labels.into_iter().filter(|label| !by_label.contains_key(label));
        let mut found: HashMap<_, _> = missing.map(|label| (label, Vec::new())).collect();
        if found.is_empty() {
            return;
        }
        // One bit for each label lets most edges pass without a look-up.
        let bit = |label: Label| 1_u64 << (label.bits() % u64::BITS);
        let mask = found.keys().fold(0, |mask, &label| mask | bit(label));
        for (edge, at) in self.edges.iter().zip(0..).filter(|(it, _)| mask & bit(it.label) != 0) {
            if let Some(positions) = found.get_mut(&edge.label) {
                positions.push(at);
            }
        }
        by_label.extend(found.into_iter().map(|(label, positions)| (label, positions.into())));
    }

    /// Where in [`Self::edges`] those with `label` lie.
    pub(super) fn positions(&self, label: Label) -> Arc<[u32]> {
        self.index_labels([label]);
        self.by_label.lock()[&label].clone()
    }
}

pub(super) fn slot(set: SetId) -> usize {
    set.as_stored().expect("a store reports only stored sets and atoms") as usize
}

/// Sorts each run of one set's edges. It gives each slot's last run, and the slots with several.
fn sort_runs(edges: &mut [Edge]) -> (Vec<Range<u32>>, FixedBitSet) {
    let (mut spans, mut scattered, mut start) = (Vec::new(), FixedBitSet::new(), 0);
    for run in edges.chunk_by_mut(|one, next| one.set == next.set) {
        if !run.is_sorted() {
            sort_in_parallel(run, Ord::cmp);
        }
        let (slot, end) = (slot(run[0].set), start + run.len() as u32);
        if spans.len() <= slot {
            spans.resize(slot + 1, 0..0);
        }
        if !std::mem::replace(&mut spans[slot], start..end).is_empty() {
            scattered.grow_and_insert(slot);
        }
        start = end;
    }
    (spans, scattered)
}

#[inline]
fn equal_range<K: Ord>(edges: &[Edge], wanted: K, key: impl Fn(&Edge) -> K) -> &[Edge] {
    let from = &edges[edges.partition_point(|edge| key(edge) < wanted)..];
    &from[..from.partition_point(|edge| key(edge) == wanted)]
}
