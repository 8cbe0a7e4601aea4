//! Where a dataflow spends its time and its rows, from timely's own log.

use std::cell::RefCell;
use std::fmt;
use std::ops::AddAssign;
use std::rc::Rc;
use std::time::Duration;

use timely::logging::{StartStop, TimelyEvent, TimelyEventBuilder};
use timely::worker::Worker;

use crate::ir::Node;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cost {
    /// Summed over the workers.
    pub(crate) time: Duration,
    /// How many rows its operators received.
    pub(crate) rows: u64,
}

impl AddAssign for Cost {
    fn add_assign(&mut self, other: Self) {
        self.time += other.time;
        self.rows += other.rows;
    }
}

/// What a cost is put down to.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum CostCentre {
    /// A `file:line:column` of a query or rule.
    Source(String),
    StoredClasses,
}

impl CostCentre {
    pub(super) fn of(node: &Node) -> Self {
        node.place.as_ref().map_or(Self::StoredClasses, |place| Self::Source(place.to_string()))
    }
}

impl fmt::Display for CostCentre {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Source(place) => place,
            Self::StoredClasses => "bisimulation of the stored sets",
        })
    }
}

#[derive(Default)]
struct Ledger {
    /// Operators and channels are numbered as they are made. These are the numbers that each
    /// node's lie below.
    ends: Vec<usize>,
    first: usize,
    costs: Vec<Cost>,
    started: Duration,
}

/// The costs of one worker, by node of the plan.
#[derive(Default)]
pub(super) struct Profiler(Rc<RefCell<Ledger>>);

impl Profiler {
    /// Must come before the dataflow is built.
    pub(super) fn listen(&self, worker: &Worker) {
        let ledger = self.0.clone();
        if let Some(mut register) = worker.log_register() {
            register.insert::<TimelyEventBuilder, _>("timely", move |_, events| {
                let mut ledger = ledger.borrow_mut();
                events.iter().flatten().for_each(|(at, event)| ledger.record(*at, event));
            });
        }
    }

    pub(super) fn start_nodes(&self, worker: &Worker) {
        self.0.borrow_mut().first = worker.peek_identifier();
    }

    pub(super) fn end_node(&self, worker: &Worker) {
        let mut ledger = self.0.borrow_mut();
        ledger.ends.push(worker.peek_identifier());
        ledger.costs.push(Cost::default());
    }

    /// The costs since the last call.
    pub(super) fn take(&self, worker: &Worker) -> Vec<Cost> {
        if let Some(mut register) = worker.log_register() {
            register.flush();
        }
        self.0.borrow_mut().costs.iter_mut().map(std::mem::take).collect()
    }
}

impl Ledger {
    fn record(&mut self, at: Duration, event: &TimelyEvent) {
        let (id, cost) = match event {
            TimelyEvent::Schedule(event) if event.start_stop == StartStop::Start => {
                return self.started = at;
            }
            TimelyEvent::Schedule(event) => {
                (event.id, Cost { time: at.saturating_sub(self.started), rows: 0 })
            }
            TimelyEvent::Messages(event) if !event.is_send => (
                event.channel,
                Cost { time: Duration::ZERO, rows: event.record_count.unsigned_abs() },
            ),
            _ => return,
        };
        let node = self.ends.partition_point(|end| *end <= id);
        if let Some(total) = self.costs.get_mut(node).filter(|_| id >= self.first) {
            *total += cost;
        }
    }
}
