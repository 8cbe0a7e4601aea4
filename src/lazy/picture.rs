//! A copy of all that some stored sets reach, and what it leaves open about their equality.

use crate::bisim::{Bounds, Doubts};
use crate::data::Store;
use crate::model::{Graph, SetId, Vertex};

/// How many steps the pairs of any picture may take, and how many more for each of its edges.
const BASE_BUDGET: usize = 500_000;
const BUDGET_PER_EDGE: usize = 16;

pub(super) struct Picture {
    /// How many of the first vertices are the subjects.
    subjects: usize,
    pub(super) bounds: Bounds,
    pub(super) edges: usize,
}

impl Picture {
    pub(super) fn of(store: &Store, subjects: &[SetId]) -> Self {
        let (mut sets, mut vertices) = (Vec::new(), foldhash::HashMap::default());
        let mut vertex = |set, sets: &mut Vec<SetId>| {
            *vertices.entry(set).or_insert_with(|| {
                sets.push(set);
                Vertex(sets.len() as u32 - 1)
            })
        };
        subjects.iter().for_each(|&set| _ = vertex(set, &mut sets));
        let (subjects, mut edges, mut next) = (sets.len(), Vec::new(), Vertex(0));
        while let Some(&set) = sets.get(next.index()) {
            let edge = |(label, member)| (next, label, vertex(member, &mut sets));
            edges.extend(store.elements(set).map(edge));
            next.0 += 1;
        }
        let bounds = Bounds::of(&Graph::from_edges(sets.len(), &edges));
        Self { subjects, bounds, edges: edges.len() }
    }

    /// The distinct classes of the subjects.
    pub(super) fn subject_classes(&self) -> Vec<Vertex> {
        let classes = (0..self.subjects as u32).map(|vertex| self.bounds.class(Vertex(vertex)));
        let mut classes: Vec<_> = classes.collect();
        classes.sort_unstable();
        classes.dedup();
        classes
    }

    pub(super) fn budget(&self) -> usize {
        BASE_BUDGET + BUDGET_PER_EDGE * self.edges
    }

    /// The stubs to read next. If there are none, any two subjects that the lower approximation
    /// does not join are different. One that cannot be read is given only if no other can help.
    pub(super) fn wanted(&self, store: &Store) -> Vec<SetId> {
        let (bounds, classes) = (&self.bounds, self.subject_classes());
        if classes.len() < 2 {
            return Vec::new();
        }
        let (mut unread, read): (Vec<_>, _) =
            classes.into_iter().partition(|&class| bounds.stub(class).is_some());
        let groups = bounds.groups(read);
        let questions = groups.iter().flat_map(|group| bounds.open_pairs(group));
        match Doubts::examine(bounds, questions, |_, _| false, self.budget()) {
            Some(doubts) => {
                let is_dead = |class| bounds.stub(class).is_some_and(|stub| !store.can_read(stub));
                let mut pairs = doubts.nearest(|(left, right)| !is_dead(left) && !is_dead(right));
                if pairs.is_empty() {
                    pairs = doubts.nearest(|_| true);
                }
                unread.extend(pairs.into_iter().flat_map(<[_; 2]>::from));
            }
            None => unread.extend(bounds.unread_from(groups.into_iter().flatten())),
        }
        unread.into_iter().filter_map(|class| bounds.stub(class)).collect()
    }
}
