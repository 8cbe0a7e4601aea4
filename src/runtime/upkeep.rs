//! What a worker does between epochs, so that memory comes back.
//!
//! A trace merges its batches only as further ones come, and until then it holds a row that has gone
//! twice over. Here each operator in turn is run without input, in slices between which an epoch
//! can start.

use std::cell::Cell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use differential_dataflow::trace::ExertionLogic;
use timely::WorkerConfig;
use timely::worker::Worker;

use crate::model::{ReleaseTimer, release_free_pages};

const UPDATES_PER_SLICE: usize = 1 << 11;

/// A trace is merged once its largest batch is at most so many times the others, so that the
/// updates since the last merge pay for this one.
const PROPORTION: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Merging {
    Forbidden,
    Allowed,
    Underway,
}

thread_local! {
    /// Differential gives the logic of a trace no other way to its worker.
    static MERGING: Cell<Merging> = const { Cell::new(Merging::Forbidden) };
}

/// For workers whose traces [`Upkeep`] can merge.
pub(super) fn worker_config() -> WorkerConfig {
    let logic: ExertionLogic = Arc::new(|layers| {
        (MERGING.get() != Merging::Forbidden && is_worth_merging(layers)).then(|| {
            MERGING.set(Merging::Underway);
            UPDATES_PER_SLICE
        })
    });
    let mut config = WorkerConfig::default();
    config.set("differential/default_exert_logic".to_owned(), logic);
    config
}

/// Each layer has its level, and its numbers of batches and of updates.
fn is_worth_merging(layers: &[(usize, usize, usize)]) -> bool {
    let sizes = || layers.iter().map(|&(_, _, updates)| updates);
    let (all, largest) = (sizes().sum::<usize>(), sizes().max().unwrap_or(0));
    layers.iter().any(|&(_, batches, _)| batches > 1)
        || all > UPDATES_PER_SLICE && (all - largest) * PROPORTION >= largest
}

pub(super) struct Upkeep {
    timer: ReleaseTimer,
    scope: Vec<usize>,
    last_operator: usize,
    /// The operators up to this one are still to be run.
    remaining: usize,
    /// Whether the last of them has asked to be run again.
    is_merging: bool,
}

impl Upkeep {
    /// For the operators of one scope, given the address of the last.
    pub(super) fn new(address: &[usize]) -> Self {
        let (&last_operator, scope) = address.split_last().expect("an operator has an address");
        let (timer, scope) = (ReleaseTimer::default(), scope.to_vec());
        Self { timer, scope, last_operator, remaining: 0, is_merging: false }
    }

    pub(super) fn note_epoch(&mut self, took: Duration) {
        self.timer.note_work(took);
        self.is_merging = false;
    }

    /// Steps `worker`, with a slice of upkeep if any is due. Otherwise it may park until then.
    pub(super) fn step_or_park(&mut self, worker: &mut Worker) {
        if self.remaining == 0 {
            if !self.timer.take_due() {
                let due = self.timer.due();
                worker.step_or_park(due.map(|due| due.saturating_duration_since(Instant::now())));
                return;
            }
            self.remaining = self.last_operator;
        }
        if !self.is_merging {
            worker
                .activations()
                .borrow_mut()
                .activate(&[&self.scope[..], &[self.remaining]].concat());
        }
        MERGING.set(Merging::Allowed);
        worker.step();
        self.is_merging = MERGING.replace(Merging::Forbidden) == Merging::Underway;
        self.remaining -= usize::from(!self.is_merging);
        if self.remaining == 0 {
            release_free_pages();
        }
    }
}

#[cfg(test)]
mod tests {
    use differential_dataflow::input::Input;
    use differential_dataflow::trace::TraceReader;
    use timely::communication::allocator::{Allocator, Thread};
    use timely::dataflow::operators::Probe;
    use timely::progress::frontier::AntichainRef;

    use super::*;

    #[test]
    fn a_trace_drops_the_rows_that_have_gone_though_no_more_come() {
        let allocator = Allocator::Thread(Thread::default());
        let mut worker = Worker::new(worker_config(), allocator, Some(Instant::now()));
        let (mut input, probe, mut trace) = worker.dataflow::<u32, _, _>(|scope| {
            let (input, rows) = scope.new_collection::<u32, isize>();
            let arranged = rows.arrange_by_self();
            (input, arranged.stream.probe().0, arranged.trace)
        });
        for (epoch, rows, diff) in [(1, 0..40_000, 1), (2, 0..10_000, -1)] {
            rows.for_each(|row| input.update(row, diff));
            input.advance_to(epoch);
            input.flush();
            worker.step_while(|| probe.less_than(&epoch));
            trace.set_logical_compaction(AntichainRef::new(&[epoch]));
            trace.set_physical_compaction(AntichainRef::new(&[epoch]));
        }
        let mut upkeep = Upkeep::new(&trace.operator().address);
        let updates = || {
            let mut updates = 0;
            trace.map_spans(|span| updates += span.inner.as_ref().map_or(0, |it| it.updates));
            updates
        };
        assert_eq!(updates(), 50_000);
        upkeep.remaining = upkeep.last_operator;
        while upkeep.remaining > 0 {
            upkeep.step_or_park(&mut worker);
        }
        assert_eq!(updates(), 30_000);
    }
}
