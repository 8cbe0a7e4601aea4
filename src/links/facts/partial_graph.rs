//! A copy of all that some stored sets reach, with the bounds that it sets on their equality.

use foldhash::{HashMap, HashSet};

use crate::bisim::Bounds;
use crate::model::{Graph, Label, SetId, Vertex};
use crate::store::Store;

/// How many steps the pairs of any graph may take, and how many more for each of its edges.
const BASE_BUDGET: usize = 500_000;
const BUDGET_PER_EDGE: usize = 16;

/// For some stubs, a set that each is known to equal.
pub(crate) type Models = HashMap<SetId, SetId>;

pub(crate) struct PartialGraph {
    /// One for each vertex, the subjects first.
    sets: Vec<SetId>,
    subjects: usize,
    /// The sets that count as unread for lack of room.
    cut: HashSet<SetId>,
    pub(crate) bounds: Bounds,
    pub(crate) edges: usize,
}

impl PartialGraph {
    /// A stub that has a model has the elements of that.
    pub(crate) fn of(store: &Store, subjects: &[SetId], models: &Models) -> Self {
        Self::near(store, subjects, models, usize::MAX)
    }

    /// The subjects, and the nearest sets whose edges fit in `room`. The others count as unread.
    pub(crate) fn near(
        store: &Store,
        subjects: &[SetId],
        models: &Models,
        mut room: usize,
    ) -> Self {
        let (mut cut, is_bounded) = (HashSet::default(), room < usize::MAX);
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
            let elements = || store.elements(*models.get(&set).unwrap_or(&set));
            let edge = |(label, member)| (next, label, vertex(member, &mut sets));
            let before = edges.len();
            let may_cut = is_bounded && next.index() >= subjects && can_change(set);
            if may_cut && elements().nth(room).is_some() {
                edges.extend([(Label::private_to(set), SetId::EMPTY)].map(edge));
                cut.insert(set);
                // So that many large sets are not each counted up to the brim.
                room /= 2;
            } else {
                edges.extend(elements().map(edge));
                room = room.saturating_sub(if may_cut { edges.len() - before } else { 0 });
            }
            next.0 += 1;
        }
        let bounds = Bounds::of(&Graph::from_edges(sets.len(), &edges));
        Self { sets, subjects, cut, bounds, edges: edges.len() }
    }

    /// Whether it has all that the subjects reach.
    pub(crate) fn is_whole(&self) -> bool {
        self.cut.is_empty()
    }

    /// The sets whose elements it has, and an edit could change.
    pub(crate) fn opened(&self) -> impl Iterator<Item = SetId> {
        self.sets.iter().copied().filter(|set| can_change(*set) && !self.cut.contains(set))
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

fn can_change(set: SetId) -> bool {
    set != SetId::EMPTY && set.as_stored().is_some()
}
