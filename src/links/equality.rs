//! Reads files until it is settled which of the compared sets are equal.

use foldhash::HashSet;

use super::FactSources;
use super::class_facts::ClassFacts;
use super::fact_finder::{FactFinder, FactSource};
use super::facts::{Models, PartialGraph};
use super::open_questions::OpenQuestions;
use super::read_ahead::ReadAhead;
use super::tracker::{IsCompared, Tracker, Verdict};
use super::walk::Walk;
use crate::model::{Edge, Location, SetId};
use crate::runtime::Demand;
use crate::store::{Change, DataError, Store};

/// For this many rounds, and for ever on a graph this small, no remote file is read on a guess.
const EXACT_ROUNDS: usize = 8;
const SMALL_GRAPH: usize = 2_000;
/// Otherwise a graph grows by this share of itself before it is examined again, which keeps a long
/// chain of files from costing quadratic time.
const GROWTH: usize = 8;

pub(super) struct Equality {
    finder: FactFinder,
    /// How the edges that engines have been given differ from those of the store.
    pub(super) masks: Change,
    decision: Decision,
    expects_edits: bool,
}

/// What the last decision that the comparison is settled rests on. Changes elsewhere cannot touch it.
enum Decision {
    None,
    /// The compared sets reach no stub. While that stays so, no change matters.
    Closed {
        /// At least all that they reach, once it has taken in `additions`.
        region: Walk,
        additions: Vec<SetId>,
    },
    /// They reach stubs, and any change of what they reach voids the decision.
    Open {
        compared: HashSet<SetId>,
        region: HashSet<SetId>,
    },
    /// They may reach stubs, and changes are followed.
    Tracked(Box<Tracker>),
}

impl Equality {
    pub(super) fn new(sources: FactSources, expects_edits: bool) -> Self {
        let finder = FactFinder::new(sources);
        Self { finder, masks: Change::default(), decision: Decision::None, expects_edits }
    }

    pub(super) fn begin(&mut self, store: &mut Store, changed: &[Location]) {
        if self.finder.begin(store, changed) {
            self.forget();
        }
    }

    pub(super) fn forget(&mut self) {
        self.decision = Decision::None;
    }

    pub(super) fn is_tracked(&self) -> bool {
        matches!(self.decision, Decision::Tracked(_))
    }

    pub(super) fn observe(&mut self, change: &Change) {
        let is_void = match &mut self.decision {
            Decision::None => false,
            Decision::Closed { region, additions } => {
                let added = change.added.iter().filter(|edge| region.seen.contains(&edge.set));
                additions.extend(added.map(|edge| edge.member));
                change.stubbed.iter().any(|set| region.seen.contains(set))
            }
            Decision::Open { region, .. } => {
                change.added.iter().chain(&change.removed).any(|edge| region.contains(&edge.set))
            }
            Decision::Tracked(tracker) => tracker.observe(change).is_err(),
        };
        if is_void {
            self.forget();
        }
    }

    /// Notes sets that an engine did not compare before.
    pub(super) fn compare(&mut self, sets: &[SetId]) {
        match &mut self.decision {
            Decision::Closed { additions, .. } => additions.extend(sets),
            Decision::Tracked(tracker) => tracker.compare(sets),
            Decision::Open { compared, .. } if sets.iter().all(|set| compared.contains(set)) => {}
            Decision::Open { .. } | Decision::None => self.forget(),
        }
    }

    /// Adds what it reads, and what it learns, to `changes`. It gives the stubs that it needs
    /// and cannot read.
    pub(super) fn settle(
        &mut self,
        (store, reader): (&mut Store, &mut ReadAhead),
        demands: &[&Demand],
        changes: &mut Vec<Change>,
    ) -> Result<Vec<SetId>, DataError> {
        let is_compared = &|set| demands.iter().any(|demand| demand.compares(set));
        loop {
            match self.review(store, is_compared) {
                Verdict::Settled => return Ok(Vec::new()),
                Verdict::Unread(stubs)
                    if stubs.iter().any(|&stub| store.can_read(stub))
                        && !self.finder.may_know(store, &stubs) =>
                {
                    changes.push(reader.read(store, &stubs).inspect(|it| self.observe(it))?);
                }
                Verdict::Unread(_) | Verdict::Open => break,
            }
        }
        // A tracker that rests on no facts can follow what is read now.
        if !(self.is_tracked() && self.finder.reports.is_empty()) {
            self.forget();
        }
        changes.extend(self.unmask());
        let compared: Vec<_> = demands.iter().flat_map(|demand| demand.compared()).collect();
        for round in 0_usize.. {
            let mut region = Walk::default();
            let stubs = region.stubs_beneath(store, compared.clone());
            let (mut wanted, mut models, mut size) = Default::default();
            if !stubs.is_empty() {
                let graph = PartialGraph::of(store, &compared, &Models::default());
                // Facts that have not helped are sought ever more seldom.
                let seeks_facts = (round + 1).is_power_of_two();
                (wanted, models) = self.wanted_stubs(&graph, &compared, seeks_facts, store);
                size = graph.edges;
            }
            if Vec::is_empty(&wanted) {
                changes.extend(self.mask(&models, store));
                self.decide(store, (compared, is_compared), (region, stubs), models);
                break;
            }
            if !wanted.iter().any(|&stub| store.can_read(stub)) {
                return Ok(wanted);
            }
            let is_exact = round < EXACT_ROUNDS || size < SMALL_GRAPH;
            let mut allowance = if is_exact { 0 } else { size / GROWTH };
            while wanted.iter().any(|&stub| store.can_read(stub)) {
                let change = reader.read(store, &wanted)?;
                self.observe(&change);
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

    /// Whether the last decision still stands.
    fn review(&mut self, store: &Store, is_compared: IsCompared<'_>) -> Verdict {
        let stands = match &mut self.decision {
            Decision::None => false,
            Decision::Closed { region, additions } => {
                region.stubs_beneath(store, std::mem::take(additions)).is_empty()
            }
            Decision::Open { .. } => true,
            Decision::Tracked(tracker) if tracker.is_settled => true,
            Decision::Tracked(_) if store.has_stale_dependency() => false,
            Decision::Tracked(tracker) => {
                if let Ok(verdict) = tracker.check(store, is_compared, &self.finder.reports) {
                    tracker.is_settled = matches!(verdict, Verdict::Settled);
                    return verdict;
                }
                false
            }
        };
        if stands {
            return Verdict::Settled;
        }
        self.forget();
        Verdict::Open
    }

    /// Records that the comparison is settled, given all that the compared sets reach.
    fn decide(
        &mut self,
        store: &Store,
        (compared, is_compared): (Vec<SetId>, IsCompared<'_>),
        (region, stubs): (Walk, Vec<SetId>),
        models: Models,
    ) {
        if let Decision::Tracked(tracker) = &mut self.decision
            && models.is_empty()
            && tracker.catch_up(store, is_compared).is_ok()
        {
            return tracker.is_settled = true;
        }
        if stubs.is_empty() {
            return self.decision = Decision::Closed { region, additions: Vec::new() };
        }
        let mut region = region.seen;
        region.extend(stubs);
        // Only facts part an unread set from all others, and those are not followed.
        let is_unread = |set| store.is_stub(*models.get(set).unwrap_or(set));
        if self.expects_edits && !compared.iter().any(is_unread) {
            let fixed = grounds_of(&models, &region, store);
            let mut tracker = Box::new(Tracker::new(&compared, models, fixed));
            if tracker.check(store, is_compared, &self.finder.reports).is_ok() {
                tracker.is_settled = true;
                return self.decision = Decision::Tracked(tracker);
            }
        }
        self.decision = Decision::Open { compared: compared.into_iter().collect(), region };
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

    /// The change that takes the masks off.
    pub(super) fn unmasking(&self) -> Change {
        let Change { added, removed, .. } = self.masks.clone();
        Change { added: removed, removed: added, ..Change::default() }
    }

    /// Takes the masks off, unless the decision that they belong to stands.
    pub(super) fn unmask(&mut self) -> Option<Change> {
        let is_due = matches!(self.decision, Decision::None) && self.masks.has_edges();
        is_due.then(|| self.unmasking()).inspect(|_| self.masks = Change::default())
    }
}

/// The sets of `region` that `models` may rest on: all that they reach, and all that is reached from
/// the files that facts speak of.
fn grounds_of(models: &Models, region: &HashSet<SetId>, store: &Store) -> HashSet<SetId> {
    if models.is_empty() {
        return HashSet::default();
    }
    let has_facts = |set: &&SetId| store.name(**set).is_some_and(|it| store.relies_on(&it.file));
    let starts = region.iter().filter(has_facts).chain(models.keys()).chain(models.values());
    let mut walk = Walk::default();
    let stubs = walk.stubs_beneath(store, starts.copied().collect());
    walk.seen.extend(stubs);
    walk.seen
}
