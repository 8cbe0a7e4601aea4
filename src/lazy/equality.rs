//! Reads files until it is settled which of the compared sets are equal.

use super::picture::Picture;
use super::walk::Walk;
use crate::data::{Change, DataError, Store};
use crate::model::SetId;

/// For this many rounds, and for ever on a picture this small, not one file is read on a guess.
const EXACT_ROUNDS: usize = 8;
const SMALL_PICTURE: usize = 2_000;
/// Otherwise a picture grows by this share of itself before it is taken again, which keeps a long
/// chain of files from costing quadratic time.
const GROWTH: usize = 8;

#[derive(Default)]
pub(super) struct Equality {
    /// Absent when nothing is known to be settled.
    settled: Option<Settled>,
}

/// What the last verdict rests on. Changes elsewhere cannot touch it.
struct Settled {
    /// At least all that the compared sets reach, once it has taken in `additions`.
    region: Walk,
    additions: Vec<SetId>,
    /// Whether the region is free of stubs. While it stays so, no change in it matters either.
    is_closed: bool,
}

impl Equality {
    pub(super) fn forget(&mut self) {
        self.settled = None;
    }

    pub(super) fn observe(&mut self, change: &Change) {
        let Some(Settled { region, additions, is_closed }) = &mut self.settled else { return };
        let is_within = |set: &SetId| region.seen.contains(set);
        let is_shaken = if *is_closed {
            let added = change.added.iter().filter(|edge| is_within(&edge.set));
            additions.extend(added.map(|edge| edge.member));
            change.stubbed.iter().any(is_within)
        } else {
            change.added.iter().chain(&change.removed).any(|edge| is_within(&edge.set))
        };
        if is_shaken {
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

    /// Adds what it reads to `changes`. It gives the stubs that it needs and cannot read.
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
        let compared = compared();
        for round in 0.. {
            let mut region = Walk::default();
            let stubs = region.stubs_beneath(store, compared.clone());
            let picture = (!stubs.is_empty()).then(|| Picture::of(store, &compared));
            let mut wanted = picture.as_ref().map_or_else(Vec::new, |it| it.wanted(store));
            if wanted.is_empty() {
                let is_closed = stubs.is_empty();
                region.seen.extend(stubs);
                self.settled = Some(Settled { region, additions: Vec::new(), is_closed });
                break;
            }
            if !wanted.iter().any(|&stub| store.can_read(stub)) {
                return Ok(wanted);
            }
            let size = picture.map_or(0, |picture| picture.edges);
            let is_exact = round < EXACT_ROUNDS || size < SMALL_PICTURE;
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
}
