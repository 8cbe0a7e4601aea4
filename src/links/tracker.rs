//! Finds at about the cost of an edit that a comparison over unread links is still settled.
//!
//! Compared sets with one lower class are equal, and those with different outlines are not. What
//! remains are *groups*: lower classes that share an outline. Each group has a *proof* that its
//! classes differ, made from as few of the nearest sets as will do, which stands until one of
//! those is edited or the group changes.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::class_facts::ClassFacts;
use super::facts::{EqualityFacts, Models, PartialGraph};
use super::maintained_bounds::{Classes, MaintainedBounds, Outdated};
use super::open_questions::OpenQuestions;
use crate::model::SetId;
use crate::store::{Change, Store};

/// A proof is tried with this many edges first, and then with ever [`GROWTH`] times as many.
const FIRST_EDGES: usize = 16;
const GROWTH: usize = 4;
/// Proofs may hold and newly look at so many edges, and [`GROWTH`] more for each one in reach.
const BASE_BUDGET: usize = 10_000;

pub(super) enum Verdict {
    Settled,
    /// These are compared with other sets, and are themselves unread.
    Unread(Vec<SetId>),
    /// Some group has no proof.
    Open,
}

/// Says whether an engine compares a set.
pub(super) type IsCompared<'a> = &'a dyn Fn(SetId) -> bool;

pub(super) struct Tracker {
    bounds: MaintainedBounds,
    /// The sets that the models rest on.
    fixed: HashSet<SetId>,
    /// At least the compared sets. One that is compared no longer goes when it is next met.
    subjects: HashMap<SetId, Option<Classes>>,
    by_class: BTreeSet<(Classes, SetId)>,
    /// Sets that have come to be compared, and are yet to be filed under their classes.
    newcomers: Vec<SetId>,
    /// At least the subjects that are unread.
    unread: BTreeSet<SetId>,
    /// The outlines that may be groups without a proof.
    unproved: BTreeSet<u32>,
    /// The sets that each group's proof has opened, and the other way round.
    proofs: HashMap<u32, Vec<SetId>>,
    uses: BTreeSet<(SetId, u32)>,
    /// Whether nothing has happened since the comparison was last found to be settled.
    pub(super) is_settled: bool,
}

impl Tracker {
    pub(super) fn new(compared: &[SetId], models: Models, fixed: HashSet<SetId>) -> Self {
        let (subjects, by_class, newcomers, unread, unproved, proofs, uses) = Default::default();
        let mut tracker = Self {
            bounds: MaintainedBounds::new(models),
            fixed,
            subjects,
            by_class,
            newcomers,
            unread,
            unproved,
            proofs,
            uses,
            is_settled: false,
        };
        tracker.compare(compared);
        tracker
    }

    /// Notes sets that were not compared before.
    pub(super) fn compare(&mut self, sets: &[SetId]) {
        for &set in sets {
            self.subjects.entry(set).or_insert_with(|| {
                self.bounds.pin(set);
                None
            });
            self.newcomers.push(set);
            self.is_settled = false;
        }
    }

    /// Must be told of every change of the store.
    pub(super) fn observe(&mut self, change: &Change) -> Result<(), Outdated> {
        if change.added.iter().chain(&change.removed).any(|edge| self.fixed.contains(&edge.set)) {
            return Err(Outdated);
        }
        for set in self.bounds.observe(change)? {
            while let Some(&(_, outline)) = self.uses.range((set, 0)..=(set, u32::MAX)).next() {
                self.doubt(outline);
            }
            self.is_settled = false;
        }
        Ok(())
    }

    pub(super) fn check(
        &mut self,
        store: &Store,
        is_compared: IsCompared<'_>,
        reports: &[Arc<EqualityFacts>],
    ) -> Result<Verdict, Outdated> {
        self.catch_up(store, is_compared)?;
        if !store.has_stubs() {
            return Ok(Verdict::Settled);
        }
        self.unread.retain(|&set| is_compared(set) && self.bounds.is_unread(set, store));
        if let Some(own) = self.unread.first().map(|&set| self.bounds.classes(set))
            && self.by_class.iter().any(|&(classes, set)| Some(classes) != own && is_compared(set))
        {
            return Ok(Verdict::Unread(self.unread.iter().copied().collect()));
        }
        let mut budget = (BASE_BUDGET + GROWTH * self.bounds.edges).saturating_sub(self.uses.len());
        while let Some(&outline) = self.unproved.first() {
            let group = self.representatives(outline, is_compared);
            if group.len() > 1 {
                let models = &self.bounds.models;
                let Some(opened) = prove_different(&group, (store, models), reports, &mut budget)
                else {
                    return Ok(Verdict::Open);
                };
                self.uses.extend(opened.iter().map(|&set| (set, outline)));
                self.proofs.insert(outline, opened);
            }
            self.unproved.remove(&outline);
        }
        Ok(Verdict::Settled)
    }

    /// Files the subjects under their present classes.
    pub(super) fn catch_up(
        &mut self,
        store: &Store,
        is_compared: IsCompared<'_>,
    ) -> Result<(), Outdated> {
        while !(self.bounds.is_current() && self.newcomers.is_empty()) {
            let moved = self.bounds.update(store)?;
            for set in std::mem::take(&mut self.newcomers) {
                self.file(set, store, is_compared);
            }
            for set in moved {
                if self.subjects.get(&set).is_some_and(|&filed| filed != self.bounds.classes(set)) {
                    self.file(set, store, is_compared);
                }
            }
        }
        Ok(())
    }

    fn file(&mut self, set: SetId, store: &Store, is_compared: IsCompared<'_>) {
        let Some(filed) = self.subjects.get_mut(&set) else { return };
        let now = self.bounds.classes(set);
        if let Some(before) = std::mem::replace(filed, now) {
            self.by_class.remove(&(before, set));
            self.doubt(before.outline);
        }
        let Some(now) = now.filter(|_| is_compared(set)) else { return self.dismiss(set) };
        self.by_class.insert((now, set));
        self.doubt(now.outline);
        self.unread.extend(self.bounds.is_unread(set, store).then_some(set));
    }

    /// A compared set of each lower class that has `outline`.
    fn representatives(&mut self, outline: u32, is_compared: IsCompared<'_>) -> Vec<SetId> {
        let (mut group, mut lower) = (Vec::new(), 0);
        while let Some(&(classes, set)) =
            self.by_class.range((Classes { outline, lower }, SetId::LEAST)..).next()
            && classes.outline == outline
        {
            if is_compared(set) {
                group.push(set);
                lower = classes.lower + 1;
            } else {
                self.by_class.remove(&(classes, set));
                self.dismiss(set);
            }
        }
        group
    }

    fn dismiss(&mut self, set: SetId) {
        self.subjects.remove(&set);
        self.bounds.unpin(set);
    }

    fn doubt(&mut self, outline: u32) {
        self.unproved.insert(outline);
        for set in self.proofs.remove(&outline).into_iter().flatten() {
            self.uses.remove(&(set, outline));
        }
    }
}

/// Some sets whose elements show that no two of `group` are equal, whatever all others hold.
fn prove_different(
    group: &[SetId],
    (store, models): (&Store, &Models),
    reports: &[Arc<EqualityFacts>],
    budget: &mut usize,
) -> Option<Vec<SetId>> {
    let mut room = FIRST_EDGES;
    loop {
        let graph = PartialGraph::near(store, group, models, room);
        *budget = budget.checked_sub(graph.edges)?;
        let settles = |facts| OpenQuestions::on(&graph, &facts, store).wanted.is_empty();
        if settles(ClassFacts::default())
            || !reports.is_empty() && settles(ClassFacts::of(&graph, reports, store))
        {
            return Some(graph.opened().collect());
        }
        if graph.is_whole() {
            return None;
        }
        room = GROWTH * room.max(graph.edges);
    }
}
