//! Reads files until it is settled which of the compared sets are equal.

use foldhash::HashMap;

use super::FactSources;
use super::class_facts::ClassFacts;
use super::fact_finder::{FactFinder, FactSource};
use super::facts::PartialGraph;
use super::open_questions::OpenQuestions;
use super::walk::Walk;
use crate::model::{Edge, Location, SetId};
use crate::store::{Change, DataError, Store};

/// For this many rounds, and for ever on a graph this small, not one file is read on a guess.
const EXACT_ROUNDS: usize = 8;
const SMALL_GRAPH: usize = 2_000;
/// Otherwise a graph grows by this share of itself before it is examined again, which keeps a long
/// chain of files from costing quadratic time.
const GROWTH: usize = 8;

/// For some stubs, a set that each is known to equal.
type Models = HashMap<SetId, SetId>;

pub(super) struct Equality {
    finder: FactFinder,
    /// How the edges that engines have been given differ from those of the store.
    pub(super) masks: Change,
    /// Absent when nothing is known to be settled.
    settled: Option<Settled>,
}

/// What the last decision rests on. Changes elsewhere cannot touch it.
struct Settled {
    /// At least all that the compared sets reach, once it has taken in `additions`.
    region: Walk,
    additions: Vec<SetId>,
    /// Whether the region is free of stubs. While it stays so, no change in it matters either.
    is_closed: bool,
}

impl Equality {
    pub(super) fn new(sources: FactSources) -> Self {
        Self { finder: FactFinder::new(sources), masks: Change::default(), settled: None }
    }

    pub(super) fn begin(&mut self, store: &mut Store, changed: &[Location]) {
        if self.finder.begin(store, changed) {
            self.forget();
        }
    }

    pub(super) fn forget(&mut self) {
        self.settled = None;
    }

    pub(super) fn observe(&mut self, change: &Change) {
        let Some(Settled { region, additions, is_closed }) = &mut self.settled else { return };
        let is_within = |set: &SetId| region.seen.contains(set);
        let is_invalid = if *is_closed {
            let added = change.added.iter().filter(|edge| is_within(&edge.set));
            additions.extend(added.map(|edge| edge.member));
            change.stubbed.iter().any(is_within)
        } else {
            change.added.iter().chain(&change.removed).any(|edge| is_within(&edge.set))
        };
        if is_invalid {
            self.forget();
        }
    }

    /// Notes sets that were not compared before.
    pub(super) fn compare(&mut self, sets: &[SetId]) {
        match &mut self.settled {
            Some(settled) if settled.is_closed => settled.additions.extend(sets),
            Some(_) if !sets.is_empty() => self.forget(),
            _ => {}
        }
    }

    /// Adds what it reads, and what it learns, to `changes`. It gives the stubs that it needs
    /// and cannot read.
    pub(super) fn settle(
        &mut self,
        store: &mut Store,
        compared: impl FnOnce() -> Vec<SetId>,
        changes: &mut Vec<Change>,
    ) -> Result<Vec<SetId>, DataError> {
        if let Some(Settled { region, additions, .. }) = &mut self.settled
            && region.stubs_beneath(store, std::mem::take(additions)).is_empty()
        {
            return Ok(Vec::new());
        }
        self.forget();
        changes.extend(self.unmask());
        let compared = compared();
        for round in 0_usize.. {
            let mut region = Walk::default();
            let stubs = region.stubs_beneath(store, compared.clone());
            let (mut wanted, mut size) = (Vec::new(), 0);
            if !stubs.is_empty() {
                let graph = PartialGraph::of(store, &compared, &HashMap::default());
                // Facts that have not helped are sought ever more seldom.
                let seeks_facts = (round + 1).is_power_of_two();
                let models;
                (wanted, models) = self.wanted_stubs(&graph, &compared, seeks_facts, store);
                if wanted.is_empty() {
                    changes.extend(self.mask(&models, store));
                }
                size = graph.edges;
            }
            if wanted.is_empty() {
                let is_closed = stubs.is_empty();
                region.seen.extend(stubs);
                self.settled = Some(Settled { region, additions: Vec::new(), is_closed });
                break;
            }
            if !wanted.iter().any(|&stub| store.can_read(stub)) {
                return Ok(wanted);
            }
            let is_exact = round < EXACT_ROUNDS || size < SMALL_GRAPH;
            let mut allowance = if is_exact { 0 } else { size / GROWTH };
            while wanted.iter().any(|&stub| store.can_read(stub)) {
                let change = store.read_stubs(&wanted)?;
                allowance = allowance.saturating_sub(change.added.len());
                changes.push(change);
                if allowance == 0 {
                    break;
                }
                wanted = region.stubs_beneath(store, wanted);
            }
        }
        Ok(Vec::new())
    }

    /// The unread sets that must be read next, and the read sets that other unread ones are known
    /// to equal.
    fn wanted_stubs(
        &mut self,
        graph: &PartialGraph,
        compared: &[SetId],
        seeks_facts: bool,
        store: &mut Store,
    ) -> (Vec<SetId>, Models) {
        if store.has_stale_dependency() {
            self.finder.drop_reports(store);
        }
        let plain = OpenQuestions::on(graph, &ClassFacts::default(), store);
        let mut outcome = (plain.wanted.clone(), Models::default());
        if !plain.wanted.is_empty() && !self.finder.reports.is_empty() {
            outcome = self.wanted_stubs_by_reports(graph, compared, store);
        }
        for source in
            [FactSource::Oracle, FactSource::Approximations].into_iter().filter(|_| seeks_facts)
        {
            let questions = |store: &Store| plain.questions(graph, store);
            if !outcome.0.is_empty() && self.finder.consult(source, store, &outcome.0, questions) {
                outcome = self.wanted_stubs_by_reports(graph, compared, store);
            }
        }
        outcome
    }

    fn wanted_stubs_by_reports(
        &self,
        plain: &PartialGraph,
        compared: &[SetId],
        store: &Store,
    ) -> (Vec<SetId>, Models) {
        let reports = &self.finder.reports;
        let facts = ClassFacts::of(plain, reports, store);
        let models = facts.models(plain, store);
        if models.is_empty() {
            return (OpenQuestions::on(plain, &facts, store).wanted, models);
        }
        let masked = PartialGraph::of(store, compared, &models);
        (OpenQuestions::on(&masked, &ClassFacts::of(&masked, reports, store), store).wanted, models)
    }

    /// Gives stubs the elements of their models, so that engines too find them equal. No result
    /// shows those elements, since reading them makes a stub's file needed.
    fn mask(&mut self, models: &Models, store: &Store) -> Option<Change> {
        let edges = |set, like| {
            store.elements(like).map(move |(label, member)| Edge { set, label, member })
        };
        self.masks.added = models.iter().flat_map(|(&stub, &model)| edges(stub, model)).collect();
        self.masks.removed = models.keys().flat_map(|&stub| edges(stub, stub)).collect();
        self.masks.has_edges().then(|| self.masks.clone())
    }

    /// Takes the masks off, unless the decision that they belong to stands.
    pub(super) fn unmask(&mut self) -> Option<Change> {
        let is_due = self.settled.is_none() && self.masks.has_edges();
        let Change { added, removed, .. } = is_due.then(|| std::mem::take(&mut self.masks))?;
        Some(Change { added: removed, removed: added, ..Change::default() })
    }
}
