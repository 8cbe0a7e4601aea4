//! A copy of all that some stored sets reach, with the bounds that it sets on their equality.

use foldhash::HashMap;

use crate::bisim::Bounds;
use crate::model::{Graph, SetId, Vertex};
use crate::store::Store;

/// How many steps the pairs of any graph may take, and how many more for each of its edges.
const BASE_BUDGET: usize = 500_000;
const BUDGET_PER_EDGE: usize = 16;

pub(crate) struct PartialGraph {
    /// One for each vertex, the subjects first.
    sets: Vec<SetId>,
    subjects: usize,
    pub(crate) bounds: Bounds,
    pub(crate) edges: usize,
}

impl PartialGraph {
    /// A stub that has a model has the elements of that.
    pub(crate) fn of(store: &Store, subjects: &[SetId], models: &HashMap<SetId, SetId>) -> Self {
        let (mut sets, mut vertices) = (Vec::new(), HashMap::default());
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
            edges.extend(store.elements(*models.get(&set).unwrap_or(&set)).map(edge));
            next.0 += 1;
        }
        let bounds = Bounds::of(&Graph::from_edges(sets.len(), &edges));
        Self { sets, subjects, bounds, edges: edges.len() }
    }

    /// Each set with its class, the subjects first and in their order.
    pub(crate) fn classes(&self) -> impl Iterator<Item = (SetId, Vertex)> {
        self.sets.iter().zip(0..).map(|(&set, vertex)| (set, self.bounds.class(Vertex(vertex))))
    }

    /// The distinct classes of the subjects.
    pub(crate) fn subject_classes(&self) -> Vec<Vertex> {
        let mut classes: Vec<_> = self.classes().take(self.subjects).map(|(_, it)| it).collect();
        classes.sort_unstable();
        classes.dedup();
        classes
    }

    /// How many steps may be spent on pairs, so that the whole stays about linear.
    pub(crate) fn budget(&self) -> usize {
        BASE_BUDGET + BUDGET_PER_EDGE * self.edges
    }
}
