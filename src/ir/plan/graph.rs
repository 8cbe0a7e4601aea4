//! The operators made so far, with equal ones shared.

use foldhash::HashMap;

use super::{Index, MapFilterProject, Node, NodeId, Operator};
use crate::ir::program::Loops;
use crate::model::Place;

#[derive(Default)]
pub(super) struct OperatorGraph {
    /// Depths are filled in at the end, when the nesting of the loops is known.
    pub(super) nodes: Vec<Node>,
    pub(super) loops: Vec<Loops>,
    by_operator: HashMap<(Operator, usize), NodeId>,
    pub(super) place: Option<Place>,
    /// How many dropped variables the input of a join may have repeats from.
    pub(super) max_hidden: u32,
}

impl OperatorGraph {
    pub(super) fn arity(&self, node: NodeId) -> usize {
        self.nodes[node.index()].arity
    }

    pub(super) fn loops(&self, node: NodeId) -> &Loops {
        &self.loops[node.index()]
    }

    pub(super) fn operator(&self, node: NodeId) -> &Operator {
        &self.nodes[node.index()].operator
    }

    pub(super) fn add(&mut self, operator: Operator, arity: usize) -> NodeId {
        let key = (operator, arity);
        if let Some(&known) = self.by_operator.get(&key) {
            return known;
        }
        let operator = key.0.clone();
        let mut loops: Loops =
            operator.inputs().into_iter().flat_map(|input| self.loops(input)).copied().collect();
        match &operator {
            Operator::Previous { cycle, .. } => _ = loops.insert(*cycle),
            Operator::Limit { cycle, .. } => _ = loops.remove(cycle),
            _ => {}
        }
        let id = NodeId(self.nodes.len() as u32);
        self.nodes.push(Node { operator, arity, depth: 0, place: self.place.clone() });
        self.loops.push(loops);
        self.by_operator.insert(key, id);
        id
    }

    /// One row without columns.
    pub(super) fn unit(&mut self) -> NodeId {
        self.add(Operator::Facts(vec![Vec::new()]), 0)
    }

    pub(super) fn map(&mut self, input: NodeId, shape: MapFilterProject) -> NodeId {
        let (input, shape) = match self.operator(input) {
            Operator::Map { input, shape: first } => (*input, first.then(&shape)),
            _ => (input, shape),
        };
        if shape == MapFilterProject::columns(0..self.arity(input)) {
            return input;
        }
        let arity = shape.cells.len();
        self.add(Operator::Map { input, shape }, arity)
    }

    pub(super) fn index(
        &mut self,
        mut input: NodeId,
        mut key: Vec<usize>,
        mut rest: Vec<usize>,
    ) -> NodeId {
        // A projection of a join is fused into the join instead, which keeps its rows narrow.
        if let Operator::Map { input: source, shape } = self.operator(input)
            && !matches!(self.operator(*source), Operator::Join { .. })
            && let Some(columns) = shape.as_columns()
        {
            input = *source;
            key.iter_mut().chain(&mut rest).for_each(|column| *column = columns[*column]);
        }
        let arity = key.len() + rest.len();
        self.add(Operator::Index(Index { input, key, rest }), arity)
    }

    pub(super) fn distinct(&mut self, input: NodeId) -> NodeId {
        match self.operator(input) {
            Operator::Distinct(_) => input,
            _ => self.add(Operator::Distinct(input), self.arity(input)),
        }
    }

    pub(super) fn union(&mut self, mut inputs: Vec<NodeId>, arity: usize) -> NodeId {
        inputs.sort();
        inputs.dedup();
        match inputs.as_slice() {
            [] => self.add(Operator::Facts(Vec::new()), arity),
            [only] => *only,
            _ => self.add(Operator::Union(inputs), arity),
        }
    }
}
