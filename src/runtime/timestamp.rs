//! Timestamps: an epoch, and the round of each enclosing loop.

use std::cell::Cell;
use std::rc::Rc;

use differential_dataflow::VecCollection;
use differential_dataflow::dynamic::feedback_summary;
use differential_dataflow::dynamic::pointstamp::{PointStamp, PointStampSummary};
use differential_dataflow::lattice::Lattice;
use serde::{Deserialize, Serialize};
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::CapabilitySet;
use timely::dataflow::operators::generic::OutputBuilder;
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;
use timely::order::{PartialOrder, Product};
use timely::progress::timestamp::Refines;
use timely::progress::{Antichain, PathSummary};

pub(super) type Epoch = u32;

/// The first epoch that is not known to be complete on all workers.
#[derive(Clone, Default)]
pub(super) struct OpenEpoch(Rc<Cell<Epoch>>);

impl OpenEpoch {
    pub(super) fn get(&self) -> Epoch {
        self.0.get()
    }

    /// `None` if all are.
    pub(super) fn set(&self, epoch: Option<Epoch>) {
        self.0.set(epoch.unwrap_or(Epoch::MAX));
    }
}

pub(super) trait Timestamp:
    timely::progress::Timestamp
    + Lattice
    + Refines<Epoch>
    + differential_dataflow::ExchangeData
    + std::hash::Hash
{
    /// Whether the times of one epoch are totally ordered, even inside loops.
    const IS_FLAT: bool;

    /// Goes once round the loop at `depth`.
    fn next_round(depth: usize) -> Self::Summary;

    /// Leaves the loop at `depth`.
    fn exit(depth: usize) -> Self::Summary;

    fn epoch(&self) -> Epoch;

    /// The same rounds in epoch 0.
    fn rounds(&self) -> Self;

    /// Its place among the times of its epoch. It must be flat, or lie outside loops.
    fn round(&self) -> u32;

    /// The time at that place in the same epoch.
    fn in_round(&self, round: u32) -> Self;
}

/// For plans whose loops nest.
pub(super) type Nested = Product<Epoch, PointStamp<u32, 4>>;

impl Timestamp for Nested {
    const IS_FLAT: bool = false;

    fn next_round(depth: usize) -> Self::Summary {
        Product::new(0, feedback_summary::<u32>(depth, 1))
    }

    fn exit(depth: usize) -> Self::Summary {
        Product::new(0, PointStampSummary { retain: Some(depth - 1), actions: Vec::new() })
    }

    fn epoch(&self) -> Epoch {
        self.outer
    }

    fn rounds(&self) -> Self {
        Product::new(0, self.inner.clone())
    }

    fn round(&self) -> u32 {
        0
    }

    fn in_round(&self, _: u32) -> Self {
        self.clone()
    }
}

/// For plans with no loop inside another: a quarter of the size of [`Nested`].
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub(super) struct Flat {
    epoch: Epoch,
    round: u32,
}

/// Perhaps back to round 0, and then some rounds on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct FlatStep {
    resets: bool,
    rounds: u32,
}

impl Timestamp for Flat {
    const IS_FLAT: bool = true;

    fn next_round(_: usize) -> FlatStep {
        FlatStep { resets: false, rounds: 1 }
    }

    fn exit(_: usize) -> FlatStep {
        FlatStep { resets: true, rounds: 0 }
    }

    fn epoch(&self) -> Epoch {
        self.epoch
    }

    fn rounds(&self) -> Self {
        Self { epoch: 0, ..*self }
    }

    fn round(&self) -> u32 {
        self.round
    }

    fn in_round(&self, round: u32) -> Self {
        Self { round, ..*self }
    }
}

impl timely::progress::Timestamp for Flat {
    type Summary = FlatStep;

    fn minimum() -> Self {
        Self::default()
    }
}

impl PartialOrder for Flat {
    #[inline]
    fn less_equal(&self, other: &Self) -> bool {
        self.epoch <= other.epoch && self.round <= other.round
    }
}

impl Lattice for Flat {
    #[inline]
    fn join(&self, other: &Self) -> Self {
        Self { epoch: self.epoch.max(other.epoch), round: self.round.max(other.round) }
    }

    #[inline]
    fn meet(&self, other: &Self) -> Self {
        Self { epoch: self.epoch.min(other.epoch), round: self.round.min(other.round) }
    }
}

impl Refines<Epoch> for Flat {
    fn to_inner(epoch: Epoch) -> Self {
        Self { epoch, round: 0 }
    }

    fn to_outer(self) -> Epoch {
        self.epoch
    }

    fn summarize(_: FlatStep) -> Epoch {
        0
    }
}

impl PartialOrder for FlatStep {
    fn less_equal(&self, other: &Self) -> bool {
        self.resets >= other.resets && self.rounds <= other.rounds
    }
}

impl PathSummary<Flat> for FlatStep {
    fn results_in(&self, time: &Flat) -> Option<Flat> {
        let start = if self.resets { 0 } else { time.round };
        Some(Flat { epoch: time.epoch, round: start.checked_add(self.rounds)? })
    }

    fn followed_by(&self, next: &Self) -> Option<Self> {
        if next.resets {
            return Some(*next);
        }
        Some(Self { rounds: self.rounds.checked_add(next.rounds)?, ..*self })
    }
}

/// The sum of all rounds of the loop at `depth`.
pub(super) fn leave<'scope, T: Timestamp, D: Clone + 'static>(
    rows: Collection<'scope, T, D>,
    depth: usize,
) -> Collection<'scope, T, D> {
    let exit = T::exit(depth);
    let mut builder = OperatorBuilder::new("Leave".to_owned(), rows.scope());
    let (output, stream) = builder.new_output();
    let mut output = OutputBuilder::from(output);
    let mut input = builder.new_input_connection(
        rows.inner,
        Pipeline,
        [(0, Antichain::from_elem(exit.clone()))],
    );
    builder.build(move |_| {
        move |_| {
            let outside = |time: &T| exit.results_in(time).expect("leaving a loop cannot overflow");
            let mut output = output.activate();
            input.for_each(|stamp, updates| {
                let times: CapabilitySet<T> =
                    stamp.stamp().iter().map(|time| stamp.delayed(&outside(time), 0)).collect();
                updates.iter_mut().for_each(|(_, time, _)| *time = outside(time));
                output.session(&times).give_container(updates);
            });
        }
    });
    Collection::new(stream)
}

/// How often a row occurs, or by how much that changes.
pub(super) type Diff = i64;

pub(super) type Updates<T, D> = Vec<(D, T, Diff)>;

pub(super) type Collection<'scope, T, D> = VecCollection<'scope, T, D, Diff>;
