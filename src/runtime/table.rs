//! All stored edges of a run that has one epoch, sorted so that workers can look sets up in place.

use crate::model::{Edge, Label, SetId, sort_in_parallel};

pub(super) struct EdgeTable {
    edges: Vec<Edge>,
    /// Where the edges of each stored slot start. Those of atoms come before them all.
    starts: Vec<u32>,
}

impl EdgeTable {
    pub(super) fn new(mut edges: Vec<Edge>) -> Self {
        sort_in_parallel(&mut edges, Ord::cmp);
        let mut starts = Vec::new();
        for (at, edge) in edges.iter().enumerate() {
            if let Some(slot) = edge.set.as_stored() {
                starts.resize(slot as usize + 1, at as u32);
            }
        }
        starts.push(edges.len() as u32);
        Self { edges, starts }
    }

    pub(super) fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// Lends the edges of `set`, narrowed by a label, and under a label by a member.
    #[inline]
    pub(super) fn with_edges(
        &self,
        set: SetId,
        label: Option<Label>,
        member: Option<SetId>,
        mut read: impl FnMut(&Edge),
    ) {
        let of_atom = set.as_atom().map(|label| Edge { set, label, member: SetId::EMPTY });
        let mut edges = match set
            .as_stored()
            .and_then(|slot| self.starts.get(slot as usize..slot as usize + 2))
        {
            Some(bounds) => &self.edges[bounds[0] as usize..bounds[1] as usize],
            None => of_atom.as_slice(),
        };
        if let Some(label) = label {
            edges = equal_range(edges, label, |edge| edge.label);
            if let Some(member) = member {
                edges = equal_range(edges, member, |edge| edge.member);
            }
        }
        edges.iter().for_each(&mut read);
    }
}

#[inline]
fn equal_range<K: Ord>(edges: &[Edge], wanted: K, key: impl Fn(&Edge) -> K) -> &[Edge] {
    let from = &edges[edges.partition_point(|edge| key(edge) < wanted)..];
    &from[..from.partition_point(|edge| key(edge) == wanted)]
}
