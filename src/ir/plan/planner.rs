//! The state of planning one program.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::graph::OperatorGraph;
use super::{ExecutionMode, Need, NodeId};
use crate::ir::{Program, RelationId};

pub(super) struct Planner<'a> {
    pub(super) program: &'a Program,
    pub(super) graph: OperatorGraph,
    /// Each is free of repeats.
    pub(super) relations: HashMap<RelationId, NodeId>,
    pub(super) mode: ExecutionMode,
    pub(super) needs: BTreeSet<(Need, NodeId)>,
    /// The relations that only checks read, and whether one of them is being planned.
    pub(super) for_checks: (BTreeSet<RelationId>, bool),
}
