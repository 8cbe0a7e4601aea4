//! What a graph leaves open about the equality of its subjects.

use foldhash::HashSet;

use super::class_facts::ClassFacts;
use super::facts::PartialGraph;
use crate::bisim::UndecidedPairs;
use crate::model::{SetId, SetName, Vertex};
use crate::store::Store;

pub(super) struct OpenQuestions {
    /// The stubs to read next. If there are none, any two subjects that the lower approximation
    /// does not join are different. One that cannot be read is here only if no other can help.
    pub(super) wanted: Vec<SetId>,
    /// The classes about which outside facts could settle more.
    involved: HashSet<Vertex>,
}

impl OpenQuestions {
    pub(super) fn on(graph: &PartialGraph, facts: &ClassFacts<'_>, store: &Store) -> Self {
        let (bounds, mut budget) = (&graph.bounds, graph.budget());
        let (mut unread, mut groups, mut involved) = (Vec::new(), Vec::new(), HashSet::default());
        for group in facts.split(bounds, graph.subject_classes()) {
            let (stubs, read): (Vec<_>, _) =
                group.iter().partition(|&&it| bounds.stub(it).is_some());
            let is_doubtful = |&stub: &Vertex| {
                group.iter().any(|&other| {
                    budget = budget.saturating_sub(1);
                    other != stub && (budget == 0 || !facts.differ(stub, other))
                })
            };
            let before = unread.len();
            unread.extend(stubs.into_iter().filter(is_doubtful));
            if unread.len() > before {
                involved.extend(group);
            }
            groups.push(read);
        }
        let narrowed = bounds.narrow(groups).into_iter();
        let groups: Vec<_> = narrowed.flat_map(|group| facts.split(bounds, group)).collect();
        let questions = groups.iter().flat_map(|group| bounds.open_pairs(group));
        let differ = |left, right| facts.differ(left, right);
        match UndecidedPairs::examine(bounds, questions, differ, graph.budget()) {
            Some(undecided) => {
                let is_dead = |class| bounds.stub(class).is_some_and(|stub| !store.can_read(stub));
                let mut pairs =
                    undecided.nearest(|(left, right)| !is_dead(left) && !is_dead(right));
                if pairs.is_empty() {
                    pairs = undecided.nearest(|_| true);
                }
                unread.extend(pairs.into_iter().flat_map(<[_; 2]>::from));
                involved
                    .extend(undecided.open().chain(undecided.blocked()).flat_map(<[_; 2]>::from));
            }
            None => {
                unread.extend(bounds.unread_from(groups.iter().flatten().copied()));
                involved.extend(groups.iter().flatten().chain(&unread));
            }
        }
        let wanted = unread.into_iter().filter_map(|class| bounds.stub(class)).collect();
        Self { wanted, involved }
    }

    /// A name for each involved class that has one.
    pub(super) fn questions(&self, graph: &PartialGraph, store: &Store) -> Vec<SetName> {
        let mut nameless = self.involved.clone();
        let name = |(set, class)| {
            let name = nameless.contains(&class).then(|| store.name(set))??;
            nameless.remove(&class);
            Some(name)
        };
        graph.classes().filter_map(name).collect()
    }
}
