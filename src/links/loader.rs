//! Reads the linked files that engines turn out to need.

use foldhash::HashSet;

use super::FactSources;
use super::equality::Equality;
use super::read_ahead::ReadAhead;
use super::walk::Walk;
use crate::model::{Location, SetId};
use crate::runtime::Demand;
use crate::store::{Change, DataError, Store};

/// Stands between a store and its engines, which must get every change from here, in order.
pub(crate) struct LinkLoader {
    equality: Equality,
    reader: ReadAhead,
}

impl LinkLoader {
    pub(crate) fn new(sources: FactSources) -> Self {
        Self { equality: Equality::new(sources, false), reader: ReadAhead::default() }
    }

    /// One that prepares for further epochs, so that each costs about its change.
    pub(crate) fn for_edits(sources: FactSources) -> Self {
        Self { equality: Equality::new(sources, true), reader: ReadAhead::default() }
    }

    /// Starts an epoch, before the store is told of the `changed` files.
    pub(crate) fn begin(&mut self, store: &mut Store, changed: &[Location]) {
        self.reader = ReadAhead::default();
        self.equality.begin(store, changed);
    }

    /// What engines are to be told of an update of the store.
    pub(crate) fn pass(&mut self, change: Change) -> Change {
        self.equality.observe(&change);
        Change::sum([change].into_iter().chain(self.equality.unmask()))
    }

    /// What an engine that starts now is to be told.
    pub(crate) fn snapshot(&self, store: &Store) -> Change {
        Change::sum([store.snapshot(), self.masks().clone()])
    }

    /// How the edges that engines have been given differ from those of the store.
    pub(crate) fn masks(&self) -> &Change {
        &self.equality.masks
    }

    /// The change that would take those off.
    pub(crate) fn unmasking(&self) -> Change {
        self.equality.unmasking()
    }

    /// Takes in what an engine's last step has brought. Each step must be followed by this, or by
    /// [`Self::next`].
    pub(crate) fn note(&mut self, demand: &Demand) {
        self.equality.compare(demand.newly_compared());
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
        if !store.has_stubs() && !self.equality.is_tracked() {
            self.equality.forget();
            return Ok(None);
        }
        demands.iter().for_each(|demand| self.note(demand));
        let mut needed: Vec<_> = demands.iter().flat_map(|demand| demand.missed()).collect();
        let mut changes = Vec::new();
        let outcome = if needed.iter().any(|&stub| store.can_read(stub)) {
            self.reader.read(store, &needed).map(|change| changes.push(self.pass(change)))
        } else {
            let settled = self.equality.settle((store, &mut self.reader), demands, &mut changes);
            settled.map(|dead| needed.extend(dead))
        };
        if !changes.is_empty() {
            // The engines must not miss these. An error will come again.
            return Ok(Some(Change::sum(changes)));
        }
        outcome?;
        blame(store, &needed).map(|()| None)
    }
}

/// Reads all that `sets` reach, and adds what that brings to `changes`.
pub(crate) fn read_beneath(
    store: &mut Store,
    mut sets: Vec<SetId>,
    changes: &mut Vec<Change>,
) -> Result<(), DataError> {
    let mut walk = Walk::default();
    while store.has_stubs() && !sets.is_empty() {
        sets = walk.stubs_beneath(store, sets);
        read_equations(store, &sets, changes)?;
    }
    Ok(())
}

/// Reads the equations of `sets`, and adds what that brings to `changes`.
pub(crate) fn read_equations(
    store: &mut Store,
    sets: &[SetId],
    changes: &mut Vec<Change>,
) -> Result<(), DataError> {
    if sets.iter().any(|&set| store.can_read(set)) {
        changes.push(store.read_stubs(sets)?);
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
