//! The timely operators that the nodes of a plan become.

pub(crate) mod aggregates;
mod apply;
mod best;
pub(crate) mod classes;
mod differential_join;
mod fitted;
mod gather;
mod graph_change;
mod identify;
mod joins;
mod lookups;
mod merge_join;
mod needs;
pub(crate) mod once;
mod per_epoch;
mod ranges;
mod reachable;
mod reduce;
mod runs;
mod sorted_rows;
pub(super) mod stored_classes;
mod traces;

pub(crate) use self::apply::Application;
pub(crate) use self::differential_join::differential_join;
pub(crate) use self::identify::{IdPool, identify};
pub(crate) use self::joins::{Combiner, antijoin_once, keyed};
pub(crate) use self::lookups::Lookup;
pub(crate) use self::merge_join::{Pairing, SortedIndex, merge_join, sorted_index};
pub(crate) use self::needs::in_any_round;
pub(crate) use self::ranges::{range_count, range_join};
pub(crate) use self::reduce::Reduction;
pub(crate) use self::traces::{Arrangement, arrange};
