//! The facts of reports, as they bear on the classes of one graph.

use std::sync::Arc;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::facts::{Digest, EqualityFacts, PartialGraph, SetFacts, UnionFind, digests};
use crate::bisim::Bounds;
use crate::model::{SetId, Vertex};
use crate::store::Store;

#[derive(Default)]
pub(super) struct ClassFacts<'a> {
    reports: &'a [Arc<EqualityFacts>],
    /// What is said of the sets of a class, each with the index of its report.
    entries: HashMap<Vertex, SmallVec<[(usize, SetFacts); 1]>>,
    /// By class. Empty unless a report has a digest.
    digests: Vec<Option<Digest>>,
}

impl<'a> ClassFacts<'a> {
    pub(super) fn of(
        graph: &PartialGraph,
        reports: &'a [Arc<EqualityFacts>],
        store: &Store,
    ) -> Self {
        let mut by_file: HashMap<_, Vec<usize>> = HashMap::default();
        let mut unstamped = Vec::new();
        for (at, report) in reports.iter().enumerate() {
            report.stamps.iter().for_each(|(file, _)| by_file.entry(file).or_default().push(at));
            unstamped.extend(report.stamps.is_empty().then_some(at));
        }
        let mut facts = Self { reports, ..Self::default() };
        for (name, class) in graph.classes().filter_map(|(set, it)| Some((store.name(set)?, it))) {
            for &at in by_file.get(&name.file).into_iter().flatten().chain(&unstamped) {
                let Some(&entry) = reports[at].entries.get(&name) else { continue };
                let known = facts.entries.entry(class).or_default();
                if !known.iter().any(|(other, it)| (*other, it.lower) == (at, entry.lower)) {
                    known.push((at, entry));
                }
            }
        }
        let given = |class| facts.entries(class).iter().find_map(|(_, entry)| entry.digest);
        if facts.entries.keys().any(|&class| given(class).is_some()) {
            facts.digests = digests(&graph.bounds, store.labels(), given);
        }
        facts
    }

    pub(super) fn differ(&self, left: Vertex, right: Vertex) -> bool {
        let by_report = |(at, ours): &(usize, SetFacts)| {
            let mut theirs = self.entries(right).iter().filter(|(other, _)| other == at);
            theirs.any(|(_, theirs)| self.reports[*at].differ(ours, theirs))
        };
        self.digest(left).zip(self.digest(right)).is_some_and(|(left, right)| left != right)
            || self.entries(left).iter().any(by_report)
    }

    /// Parts `group` by whatever is known of all its classes, as [`Bounds::split`] does.
    pub(super) fn split(&self, bounds: &Bounds, group: Vec<Vertex>) -> Vec<Vec<Vertex>> {
        if group.iter().all(|&class| self.digest(class).is_some()) {
            return bounds.split(group, |class| self.digest(class));
        }
        let entry = |class, at| self.entries(class).iter().find(|(it, _)| *it == at).map(|it| it.1);
        let mut reports =
            group.iter().take(1).flat_map(|&class| self.entries(class)).map(|it| it.0);
        let at = reports.rfind(|&at| group.iter().all(|&class| entry(class, at).is_some()));
        let entry = |class| entry(class, at?);
        let is_exact = group.iter().all(|&class| entry(class).is_some_and(|it| it.is_closed));
        bounds
            .split(group, |class| entry(class).map(|it| if is_exact { it.lower } else { it.upper }))
    }

    /// For each stub that is known to equal another set of the graph, that set. No model has a
    /// model itself.
    pub(super) fn models(&self, graph: &PartialGraph, store: &Store) -> HashMap<SetId, SetId> {
        let bounds = &graph.bounds;
        let (mut equal, mut by_number, mut by_digest) =
            (UnionFind::default(), HashMap::default(), HashMap::default());
        for class in bounds.quotient().vertices() {
            for (at, entry) in self.entries(class) {
                equal.join(class.0, *by_number.entry((at, entry.lower)).or_insert(class.0));
            }
            if let Some(digest) = self.digest(class) {
                equal.join(class.0, *by_digest.entry(digest).or_insert(class.0));
            }
        }
        // The more is known of a model, or can be, the fewer pairs it leaves undecided.
        let mut best = HashMap::default();
        for (set, class) in graph.classes() {
            let rank = (!bounds.is_closed(class), store.is_stub(set), !store.can_read(set), set);
            let model = best.entry(equal.find(class.0)).or_insert(rank);
            *model = rank.min(*model);
        }
        let stubs = graph.classes().filter(|&(set, _)| store.is_stub(set));
        let models = stubs.map(|(stub, class)| (stub, best[&equal.find(class.0)].3));
        models.filter(|(stub, model)| stub != model).collect()
    }

    fn entries(&self, class: Vertex) -> &[(usize, SetFacts)] {
        self.entries.get(&class).map_or(&[], |entries| entries)
    }

    fn digest(&self, class: Vertex) -> Option<Digest> {
        *self.digests.get(class.index())?
    }
}
