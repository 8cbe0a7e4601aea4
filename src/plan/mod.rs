//! Chooses the order of joins, and turns rules into a graph of operators.
//!
//! Equal operators are one node, so subplans and indexes are shared within a query and across a
//! batch. A node lies inside a loop only if it reads that loop's previous round.

mod conjunction;
mod finish;
mod goal;
mod graph;
mod part;
mod relations;
mod shape;

use foldhash::HashMap;

use crate::check::tree::Place;
use crate::rules::{Constant, LoopId, Program, RelationId};
pub(crate) use shape::{Cell, Predicate, Shape};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(u32);

impl NodeId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    /// The stored edges with this set and label, less the columns that are fixed.
    Edges {
        set: Option<Constant>,
        label: Option<Constant>,
    },
    Named,
    Facts(Vec<Vec<Constant>>),
    Map {
        input: NodeId,
        shape: Shape,
    },
    /// The columns `key` and `rest` of `input`, to be looked up by the former.
    Index {
        input: NodeId,
        key: Vec<usize>,
        rest: Vec<usize>,
    },
    /// Of two indexes. `shape` sees the key, the rest of the left row, and the rest of the right.
    Join {
        left: NodeId,
        right: NodeId,
        shape: Shape,
    },
    /// The rows of one index, key first, whose key is not in another that has no repeats.
    Antijoin {
        left: NodeId,
        right: NodeId,
    },
    Union(Vec<NodeId>),
    Distinct(NodeId),
    Identify {
        input: NodeId,
        site: u32,
    },
    Signature(NodeId),
    Bisimulation(NodeId),
    Count {
        input: NodeId,
        group: usize,
    },
    Previous {
        cycle: LoopId,
        relation: RelationId,
    },
    Limit {
        cycle: LoopId,
        input: NodeId,
    },
}

impl Operator {
    fn inputs_mut(&mut self) -> Vec<&mut NodeId> {
        match self {
            Self::Edges { .. } | Self::Named | Self::Facts(_) | Self::Previous { .. } => Vec::new(),
            Self::Join { left, right, .. } | Self::Antijoin { left, right } => vec![left, right],
            Self::Union(inputs) => inputs.iter_mut().collect(),
            Self::Map { input, .. }
            | Self::Index { input, .. }
            | Self::Distinct(input)
            | Self::Identify { input, .. }
            | Self::Signature(input)
            | Self::Bisimulation(input)
            | Self::Count { input, .. }
            | Self::Limit { input, .. } => vec![input],
        }
    }

    pub(crate) fn inputs(&self) -> Vec<NodeId> {
        if matches!(self, Self::Facts(_)) {
            return Vec::new();
        }
        self.clone().inputs_mut().into_iter().map(|input| *input).collect()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) operator: Operator,
    pub(crate) arity: usize,
    /// How many loops it lies in.
    pub(crate) depth: usize,
    pub(crate) place: Option<Place>,
}

#[derive(Clone, Debug)]
pub(crate) struct Plan {
    /// Each after its inputs.
    pub(crate) nodes: Vec<Node>,
    /// For each `Previous` node, the node that holds its next round, without repeats.
    pub(crate) feedback: HashMap<NodeId, NodeId>,
    /// One for each output of the program, without repeats.
    pub(crate) outputs: Vec<NodeId>,
    /// How many built sets have their ids from the program.
    pub(crate) built: u32,
}

impl Plan {
    pub(crate) fn of(program: &Program) -> Self {
        relations::Planner::new(program).plan()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (NodeId, &Node)> {
        (0..).map(NodeId).zip(&self.nodes)
    }

    pub(crate) fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }

    /// The most columns that a row, a key or the rest of an indexed row has.
    pub(crate) fn width(&self) -> usize {
        let width = |node: &Node| match &node.operator {
            Operator::Index { key, rest, .. } => key.len().max(rest.len()),
            _ => node.arity,
        };
        self.nodes.iter().map(width).max().unwrap_or(0)
    }

    /// How deep loops nest. A bisimulation inside a loop is a loop itself.
    pub(crate) fn depth(&self) -> usize {
        let depth = |node: &Node| match node.operator {
            Operator::Bisimulation(_) if node.depth > 0 => node.depth + 1,
            _ => node.depth,
        };
        self.nodes.iter().map(depth).max().unwrap_or(0)
    }
}
