//! A plan: the graph of operators that a program becomes.

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::{Cell, MapFilterProject};
use crate::ir::program::LoopId;
use crate::ir::{Constant, Input, Reducer, RelationId, Test};
use crate::model::{Function, OccurrenceScan, Place};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct NodeId(pub(super) u32);

impl NodeId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Operator {
    /// The stored edges with this set and label, less the columns that are fixed.
    Edges {
        set: Option<Constant>,
        label: Option<Constant>,
    },
    Occurrences(OccurrenceScan<Constant>),
    Input(Input),
    Facts(Vec<Vec<Constant>>),
    /// Each row, and the function's result after it.
    Apply {
        input: NodeId,
        function: Function,
        arguments: Vec<Cell>,
    },
    Map {
        input: NodeId,
        shape: MapFilterProject,
    },
    Index(Index),
    /// Of two indexes. `shape` sees the key, the rest of the left row, and the rest of the right.
    Join {
        left: NodeId,
        right: NodeId,
        shape: MapFilterProject,
    },
    /// The rows of one index, key first, whose key is not in another that has no repeats.
    Antijoin {
        left: NodeId,
        right: NodeId,
    },
    /// The key, the rest of the left row, and the rest of the right.
    RangeJoin(RangeJoin),
    /// Each left row that has matches, and how many. It has one bound, of a total order.
    RangeCount(RangeJoin),
    Union(Vec<NodeId>),
    Distinct(NodeId),
    Identify {
        input: NodeId,
        site: u32,
    },
    Signature(NodeId),
    Bisimulation(NodeId),
    /// The bisimulation of those stored `edges` that are reachable from `seeds`.
    Classes {
        seeds: NodeId,
        edges: NodeId,
        /// Whether all that is reached gets a row, or only the seeds.
        beneath: bool,
    },
    Count {
        input: NodeId,
        group: usize,
    },
    Reduce {
        input: NodeId,
        group: usize,
        reducer: Reducer,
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

/// The columns `key` and `rest` of `input`, to be looked up by the former.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Index {
    pub(crate) input: NodeId,
    pub(crate) key: Vec<usize>,
    pub(crate) rest: Vec<usize>,
}

/// Matches rows that agree in their first `key` columns, and meet all `bounds`. Both sides lie
/// outside all loops, and have no repeats.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct RangeJoin {
    pub(crate) left: NodeId,
    pub(crate) right: NodeId,
    pub(crate) key: usize,
    /// Columns of the left row, each with how it must stand to `bounded`.
    pub(crate) bounds: Vec<(usize, Test)>,
    /// A column of the right row.
    pub(crate) bounded: usize,
}

/// How a plan will be run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum ExecutionMode {
    /// For one epoch.
    Once,
    Live,
    /// Live, over data of which some files are unread. The plan reports what it misses.
    Lazy,
    /// Likewise, but for one epoch.
    LazyOnce,
}

impl ExecutionMode {
    /// Whether epochs follow the first.
    pub(crate) fn is_live(self) -> bool {
        matches!(self, Self::Live | Self::Lazy)
    }

    pub(crate) fn is_lazy(self) -> bool {
        matches!(self, Self::Lazy | Self::LazyOnce)
    }
}

/// What a lazy plan does with a set that the loaded files may not settle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) enum Need {
    /// It reads the elements of a set that is unread.
    Elements,
    /// It compares the set, read or not, with others that have this need.
    Class,
}

impl Operator {
    pub(super) fn inputs_mut(&mut self) -> Vec<&mut NodeId> {
        match self {
            Self::Edges { .. }
            | Self::Occurrences(_)
            | Self::Input(_)
            | Self::Facts(_)
            | Self::Previous { .. } => Vec::new(),
            Self::Join { left, right, .. } | Self::Antijoin { left, right } => vec![left, right],
            Self::RangeJoin(range) | Self::RangeCount(range) => {
                vec![&mut range.left, &mut range.right]
            }
            Self::Classes { seeds, edges, .. } => vec![seeds, edges],
            Self::Union(inputs) => inputs.iter_mut().collect(),
            Self::Map { input, .. }
            | Self::Index(Index { input, .. })
            | Self::Distinct(input)
            | Self::Identify { input, .. }
            | Self::Signature(input)
            | Self::Bisimulation(input)
            | Self::Count { input, .. }
            | Self::Apply { input, .. }
            | Self::Reduce { input, .. }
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

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Node {
    pub(crate) operator: Operator,
    pub(crate) arity: usize,
    /// How many loops it lies in.
    pub(crate) depth: usize,
    pub(crate) place: Option<Place>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Plan {
    /// Each after its inputs.
    pub(crate) nodes: Vec<Node>,
    /// For each `Previous` node, the node that holds its next round, without repeats.
    pub(crate) feedback: HashMap<NodeId, NodeId>,
    /// One for each output of the program, without repeats.
    pub(crate) outputs: Vec<NodeId>,
    /// Nodes of sets, perhaps inside loops and with repeats. Empty unless the plan is lazy.
    pub(crate) needs: Vec<(Need, NodeId)>,
    /// How many built sets have their ids from the program.
    pub(crate) built: u32,
}

impl Plan {
    /// The outputs, then the needs.
    pub(crate) fn sinks(&self) -> impl Iterator<Item = NodeId> {
        self.outputs.iter().chain(self.needs.iter().map(|(_, node)| node)).copied()
    }

    pub(crate) fn constants(&self) -> Vec<Constant> {
        let mut constants = Vec::new();
        for node in &self.nodes {
            match &node.operator {
                Operator::Apply { arguments, .. } => {
                    constants.extend(arguments.iter().filter_map(|cell| match cell {
                        Cell::Constant(constant) => Some(constant.clone()),
                        Cell::Column(_) => None,
                    }))
                }
                Operator::Edges { set, label }
                | Operator::Occurrences(OccurrenceScan { source: set, label, .. }) => {
                    constants.extend(set.iter().chain(label).cloned())
                }
                Operator::Facts(rows) => constants.extend(rows.iter().flatten().cloned()),
                Operator::Map { shape, .. } | Operator::Join { shape, .. } => {
                    shape.with_cells(|cell| {
                        if let Cell::Constant(constant) = cell {
                            constants.push(constant.clone());
                        }
                        cell.clone()
                    });
                }
                _ => {}
            }
        }
        constants
    }

    pub(crate) fn index(&self, id: NodeId) -> &Index {
        match &self.node(id).operator {
            Operator::Index(index) => index,
            _ => unreachable!("joins read only indexes"),
        }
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
            Operator::Index(Index { key, rest, .. }) => key.len().max(rest.len()),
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
