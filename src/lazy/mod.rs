//! Decides which files of a lazy store have to be read before results are final.
//!
//! Engines run over stubs and report what they did with them. A stub whose elements were read is
//! fetched. Sets that were compared need more only while the files at hand leave open which of
//! them are equal, and neither approximations nor the Oracle close the gap.

mod advice;
mod equality;
mod knowledge;
mod verdict;
mod walk;

use foldhash::HashSet;

pub(crate) use self::advice::{Oracle, Sources};
use self::equality::Equality;
use self::walk::Walk;
use crate::data::{Change, DataError, Store};
use crate::engine::Demand;
use crate::model::{Location, SetId};

/// Stands between a store and its engines, which must get every change from here, in order.
pub(crate) struct Loader {
    equality: Equality,
    /// Whether further files were tried or relied on since this was last taken.
    pub(crate) has_read: bool,
}

impl Loader {
    pub(crate) fn new(sources: Sources) -> Self {
        Self { equality: Equality::new(sources), has_read: false }
    }

    /// Starts an epoch, before the store is told of the `changed` files.
    pub(crate) fn begin(&mut self, store: &mut Store, changed: &[Location]) {
        self.has_read |= changed.iter().any(|file| store.relies_on(file));
        self.equality.begin(store, changed);
    }

    /// What engines are to be told of an update of the store.
    pub(crate) fn pass(&mut self, change: Change) -> Change {
        self.equality.observe(&change);
        Change::sum([change].into_iter().chain(self.equality.unmask()))
    }

    /// What an engine that starts now is to be told.
    pub(crate) fn snapshot(&self, store: &Store) -> Change {
        Change::sum([store.snapshot(), self.equality.masks.clone()])
    }

    /// The next change for the engines that have `demands`, or `None` if their results are final.
    ///
    /// A dead link is an error only if nothing else is left to read, since until then the need of
    /// it may come from a wrong guess about another stub.
    pub(crate) fn next(
        &mut self,
        store: &mut Store,
        demands: &[&Demand],
    ) -> Result<Option<Change>, DataError> {
        if !store.has_stubs() {
            self.equality.forget();
            return Ok(None);
        }
        demands.iter().for_each(|demand| self.equality.compare(demand.newly_compared()));
        let mut needed: Vec<_> = demands.iter().flat_map(|demand| demand.missed()).collect();
        let (mut changes, witnesses) = (Vec::new(), store.witness_count());
        let outcome = if needed.iter().any(|&stub| store.can_read(stub)) {
            store.read_stubs(&needed).map(|change| changes.push(self.pass(change)))
        } else {
            let compared = || demands.iter().flat_map(|demand| demand.compared()).collect();
            self.equality.settle(store, compared, &mut changes).map(|dead| needed.extend(dead))
        };
        self.has_read |= !changes.is_empty() || store.witness_count() != witnesses;
        if !changes.is_empty() {
            // The engines must not miss these. An error will come again.
            return Ok(Some(Change::sum(changes)));
        }
        outcome?;
        blame(store, &needed).map(|()| None)
    }
}

/// Reads all that `sets` reach.
pub(crate) fn read_beneath(store: &mut Store, mut sets: Vec<SetId>) -> Result<(), DataError> {
    let mut walk = Walk::default();
    while store.has_stubs() && !sets.is_empty() {
        sets = walk.stubs_beneath(store, sets);
        read(store, &sets)?;
    }
    Ok(())
}

/// Reads the equations of `sets`.
pub(crate) fn read(store: &mut Store, sets: &[SetId]) -> Result<(), DataError> {
    if sets.iter().any(|&set| store.can_read(set)) {
        store.read_stubs(sets)?;
    }
    blame(store, sets)
}

/// Reads every file that links lead to, and tells of each link that leads nowhere.
pub(crate) fn find_dead_links(store: &mut Store) -> Result<Vec<DataError>, DataError> {
    let mut stubs: Vec<_> = store.stubs().collect();
    while !stubs.is_empty() {
        stubs = store.read_stubs(&stubs)?.stubbed;
    }
    Ok(store.dead_links(|_| true).collect())
}

/// Fails if one of `sets` is a stub that cannot be read.
fn blame(store: &Store, sets: &[SetId]) -> Result<(), DataError> {
    let stubs: HashSet<_> = sets.iter().filter(|&&set| store.is_stub(set)).collect();
    if stubs.is_empty() {
        return Ok(());
    }
    store.dead_links(|set| stubs.contains(&set)).next().map_or(Ok(()), Err)
}
