//! Hands out an id for each distinct key, and takes it back when the key is gone.

use std::cell::RefCell;
use std::rc::Rc;

use differential_dataflow::Hashable;
use foldhash::HashMap;
use smallvec::SmallVec;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::Operator;

use crate::model::{SetId, Shrink, Value};
use crate::runtime::EngineError;
use crate::runtime::budget::Budget;
use crate::runtime::row::Row;
use crate::runtime::timestamp::{Collection, Diff, Epoch, OpenEpoch, Timestamp};

/// One worker's share of the ids of built sets. No two workers need to agree on anything.
#[derive(Clone)]
pub(crate) struct IdPool(Rc<RefCell<Pool>>);

struct Pool {
    next: u32,
    stride: u32,
    free: Vec<Value>,
    budget: Budget,
    open: OpenEpoch,
}

impl IdPool {
    pub(crate) fn new(
        reserved: u32,
        worker: usize,
        workers: usize,
        budget: Budget,
        open: OpenEpoch,
    ) -> Self {
        Self(Rc::new(RefCell::new(Pool {
            next: reserved + worker as u32,
            stride: workers as u32,
            free: Vec::new(),
            budget,
            open,
        })))
    }
}

impl Pool {
    fn take(&mut self) -> Value {
        self.free.pop().unwrap_or_else(|| {
            if self.next >= SetId::LIMIT {
                self.budget.fail(EngineError::OutOfIds);
                return Value::NONE;
            }
            self.next += self.stride;
            SetId::built(self.next - self.stride).into()
        })
    }
}

/// The count of a row by round, summed over the epochs.
pub(super) struct History<T>(SmallVec<[(T, Diff); 1]>);

struct Entry<T> {
    id: Value,
    /// Once this is empty, so is everything that was derived from the id.
    history: History<T>,
}

struct IdTable<T, R> {
    entries: HashMap<R, Entry<T>>,
    /// The keys whose history has been empty in `epoch`.
    emptied: Vec<R>,
    epoch: Epoch,
}

impl<T: Timestamp, R: Row> IdTable<T, R> {
    /// Takes back the ids that have gone in earlier epochs, all of which must be complete.
    #[inline]
    fn advance_to(&mut self, epoch: Epoch, pool: &mut Pool) {
        if epoch <= self.epoch {
            return;
        }
        self.epoch = epoch;
        for key in std::mem::take(&mut self.emptied) {
            if self.entries.get(&key).is_some_and(|entry| entry.history.is_empty()) {
                pool.free.extend(self.entries.remove(&key).map(|entry| entry.id));
            }
        }
        self.entries.shrink_if_sparse();
    }
}

/// For each pair of a key and a row, the row's first `arity` cells and the key's id.
pub(crate) fn identify<'scope, T: Timestamp, R: Row>(
    keyed: Collection<'scope, T, (R, R)>,
    arity: usize,
    ids: IdPool,
) -> Collection<'scope, T, R> {
    let by_key = Exchange::new(|((key, _), _, _): &((R, R), T, Diff)| key.hashed());
    Collection::new(keyed.inner.unary(by_key, "Identify", |_, _| {
        let mut table = IdTable { entries: HashMap::default(), emptied: Vec::new(), epoch: 0 };
        move |input, output| {
            let mut pool = ids.0.borrow_mut();
            table.advance_to(pool.open.get(), &mut pool);
            input.for_each(|stamp, updates| {
                let mut session = output.session(&stamp);
                for ((key, row), time, diff) in updates.drain(..) {
                    // An epoch starts only when the one before is complete.
                    table.advance_to(time.epoch(), &mut pool);
                    let entry = table
                        .entries
                        .entry(key.clone())
                        .or_insert_with(|| Entry { id: pool.take(), history: History::default() });
                    entry.history.record(&time, diff);
                    session.give((row.with(arity, entry.id), time, diff));
                    table.emptied.extend(entry.history.is_empty().then_some(key));
                }
            });
        }
    }))
}

impl<T> Default for History<T> {
    fn default() -> Self {
        Self(SmallVec::new())
    }
}

impl<T: Timestamp> History<T> {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn record(&mut self, time: &T, diff: Diff) {
        let rounds = time.rounds();
        match self.0.binary_search_by(|(known, _)| known.cmp(&rounds)) {
            Ok(at) if self.0[at].1 == -diff => _ = self.0.remove(at),
            Ok(at) => self.0[at].1 += diff,
            Err(at) => self.0.insert(at, (rounds, diff)),
        }
    }
}
