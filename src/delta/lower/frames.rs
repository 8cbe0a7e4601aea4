//! The stack of generators and guards around the subterm being lowered.

use foldhash::HashMap;

use super::set::Set;
use crate::ir::{Body, Operand, Vars};

/// Work whose outcome can be used again.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Task {
    pub(super) kind: TaskKind,
    pub(super) sets: Vec<Set>,
    pub(super) labels: Vec<Operand>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum TaskKind {
    /// A call of the definition at this address.
    Call(usize),
    Name,
    Identify,
    Closure,
}

impl Task {
    pub(super) fn on(kind: TaskKind, set: &Set) -> Self {
        Self { kind, sets: vec![set.clone()], labels: Vec::new() }
    }

    pub(super) fn is_closed(&self) -> bool {
        self.sets.iter().all(|set| set.free().is_empty())
            && self.labels.iter().all(|label| label.var().is_none())
    }
}

#[derive(Default)]
pub(super) struct Frame {
    pub(super) body: Body,
    /// Empty for a guard.
    pub(super) binds: Vars,
    pub(super) needs: Vars,
    /// Outcomes that are right as long as this frame holds.
    pub(super) done: HashMap<Task, Set>,
}

/// A stack of generators and guards, over one frame that always holds.
pub(super) struct Context(pub(super) Vec<Frame>);

impl Context {
    pub(super) fn new() -> Self {
        Self(vec![Frame::default()])
    }
}
