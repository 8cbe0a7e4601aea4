//! What a graph tells of equality while some of its sets are unread.
//!
//! An unread set has one element, under a private label. Bisimulation on such a graph is the lower
//! approximation: what it joins is equal whatever the unread sets hold. The upper approximation is
//! no equivalence, so it is found in two steps: keys that equal sets must share make small groups,
//! and [`super::UndecidedPairs`] goes through the pairs of those.

use std::collections::VecDeque;
use std::hash::{BuildHasher, Hash};

use foldhash::quality::FixedState;
use foldhash::{HashMap, HashSet};

use super::{Partition, refine};
use crate::model::{Graph, SetId, Vertex};

/// How deep the sets of a group are unfolded to tell them apart. Each layer costs a pass.
const MAX_UNFOLDING: u32 = 8;
/// A group this small is quicker done pair by pair.
const SMALL_GROUP: usize = 16;
const CLOSED: u32 = u32::MAX;

/// But for [`Self::class`], all methods speak of the classes of the lower approximation.
pub(crate) struct Bounds {
    lower: Partition,
    /// Its elements are sorted.
    quotient: Graph,
    /// The length of the shortest path to an unread set.
    distances: Vec<u32>,
    /// The bisimulation that ignores the members under every label that leads to an unread set.
    outline: Partition,
}

impl Bounds {
    pub(crate) fn of(graph: &Graph) -> Self {
        let lower = refine(graph);
        let quotient = lower.quotient(graph);
        let distances = distances(&quotient);
        let leads_out = quotient.edges().filter(|(_, _, member)| distances[member.index()] == 0);
        let masked: HashSet<_> = leads_out.map(|(_, label, _)| label).collect();
        let mask = Vertex(quotient.len() as u32);
        let edges = quotient.edges().map(|(set, label, member)| {
            (set, label, if masked.contains(&label) { mask } else { member })
        });
        let outline = refine(&Graph::from_edges(quotient.len() + 1, &Vec::from_iter(edges)));
        Self { lower, quotient, distances, outline }
    }

    /// The class of a vertex of the graph.
    pub(crate) fn class(&self, vertex: Vertex) -> Vertex {
        self.lower.class(vertex)
    }

    pub(crate) fn quotient(&self) -> &Graph {
        &self.quotient
    }

    /// The stub that `class` stands for, if it is unread.
    pub(crate) fn stub(&self, class: Vertex) -> Option<SetId> {
        self.quotient.elements(class).first()?.0.owner()
    }

    /// Whether it reaches no unread set.
    pub(crate) fn is_closed(&self, class: Vertex) -> bool {
        self.distances[class.index()] == CLOSED
    }

    /// Whether two classes are plainly different, with no look at pairs of their members.
    pub(super) fn differ(&self, left: Vertex, right: Vertex) -> bool {
        self.is_closed(left) && self.is_closed(right)
            || self.stub(left).or(self.stub(right)).is_none()
                && self.outline.class(left) != self.outline.class(right)
    }

    /// Parts `groups` of classes that are not unread, but keeps together any two that may be
    /// equal. A class that is left out differs from all the others of its group.
    pub(crate) fn narrow(&self, groups: Vec<Vec<Vertex>>) -> Vec<Vec<Vertex>> {
        let parts = |group| self.split(group, |class| self.outline.class(class));
        let mut groups: Vec<_> = groups.into_iter().flat_map(parts).collect();
        let mut unfoldings = vec![0; self.quotient.len()];
        for depth in 1..=MAX_UNFOLDING {
            // Down to this depth, such a group's sets are wholly known.
            let is_splittable = |group: &Vec<Vertex>| {
                group.len() > SMALL_GROUP
                    && group.iter().all(|class| self.distances[class.index()] >= depth)
            };
            if !groups.iter().any(is_splittable) {
                break;
            }
            unfoldings = self.unfold(&unfoldings);
            let parts = |group| match is_splittable(&group) {
                true => self.split(group, |class| unfoldings[class.index()]),
                false => vec![group],
            };
            groups = groups.into_iter().flat_map(parts).collect();
        }
        groups
    }

    /// Groups `classes` by a key that equal sets share, and keeps the groups that leave a doubt.
    pub(crate) fn split<K: Hash + Eq>(
        &self,
        classes: Vec<Vertex>,
        key: impl Fn(Vertex) -> K,
    ) -> Vec<Vec<Vertex>> {
        let mut groups: HashMap<K, Vec<Vertex>> = HashMap::default();
        classes.into_iter().for_each(|class| groups.entry(key(class)).or_default().push(class));
        let is_doubtful = |group: &Vec<Vertex>| {
            group.len() > 1 && group.iter().any(|&class| !self.is_closed(class))
        };
        let mut groups: Vec<_> = groups.into_values().filter(is_doubtful).collect();
        groups.sort_unstable();
        groups
    }

    /// The pairs of `group` of which at least one reaches an unread set.
    pub(crate) fn open_pairs(&self, group: &[Vertex]) -> impl Iterator<Item = (Vertex, Vertex)> {
        let open = group.iter().filter(|&&class| !self.is_closed(class));
        open.flat_map(move |&left| {
            let others = group.iter().filter(move |&&right| left < right || self.is_closed(right));
            others.map(move |&right| (left, right))
        })
    }

    /// The unread classes that `classes` reach.
    pub(crate) fn unread_from(&self, classes: impl IntoIterator<Item = Vertex>) -> Vec<Vertex> {
        let (mut pending, mut unread) = (Vec::from_iter(classes), Vec::new());
        let mut seen = vec![false; self.quotient.len()];
        while let Some(class) = pending.pop() {
            if !self.is_closed(class) && !std::mem::replace(&mut seen[class.index()], true) {
                unread.extend(self.stub(class).map(|_| class));
                pending.extend(self.quotient.elements(class).iter().map(|&(_, member)| member));
            }
        }
        unread
    }

    /// Hashes of the unfoldings one layer deeper. A collision only leaves two sets in one group.
    fn unfold(&self, shallower: &[u64]) -> Vec<u64> {
        let mut elements = Vec::new();
        let deeper = |class| {
            let own = self.quotient.elements(class).iter();
            elements.clear();
            elements.extend(own.map(|&(label, member)| (label, shallower[member.index()])));
            elements.sort_unstable();
            elements.dedup();
            FixedState::default().hash_one(&elements)
        };
        self.quotient.vertices().map(deeper).collect()
    }
}

fn distances(graph: &Graph) -> Vec<u32> {
    let holders = graph.turned();
    let unread = graph.edges().filter(|(_, label, _)| label.owner().is_some());
    let mut queue: VecDeque<_> = unread.map(|(set, ..)| (set, 0)).collect();
    let mut distances = vec![CLOSED; graph.len()];
    while let Some((set, distance)) = queue.pop_front() {
        if distances[set.index()] == CLOSED {
            distances[set.index()] = distance;
            queue.extend(holders.elements(set).iter().map(|&(_, holder)| (holder, distance + 1)));
        }
    }
    distances
}
