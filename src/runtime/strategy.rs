//! Which implementation each node of a plan gets.

use serde::{Deserialize, Serialize};

use super::table::EdgeTable;
use crate::ir::{Index, Node, NodeId, Operator, Plan};

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Side {
    Left,
    Right,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Strategy {
    /// Its readers do its work.
    Skipped,
    Differential,
    /// By hash table; for a join, this side is the one that lies outside all loops.
    Once(Side),
    /// By looking rows up in the table of stored edges, which stands for this side.
    InTable(Side),
}

/// One for each node. Workers can share a table of edges only if they are all local.
pub(super) fn strategies(plan: &Plan, is_live: bool, is_local: bool) -> Vec<Strategy> {
    let retracts = retracting(plan);
    let choose = |(id, node): (NodeId, &Node)| match node.operator {
        _ if is_live => Strategy::Differential,
        Operator::Distinct(_) if !retracts[id.index()] => Strategy::Once(Side::Right),
        Operator::Limit { input, .. } if !retracts[input.index()] => Strategy::Once(Side::Right),
        Operator::Classes { .. } if is_local => Strategy::InTable(Side::Right),
        Operator::Antijoin { right, .. } if is_local && lookup_in(plan, right).is_some() => {
            Strategy::InTable(Side::Right)
        }
        Operator::Antijoin { right, .. } if plan.node(right).depth == 0 => {
            Strategy::Once(Side::Right)
        }
        Operator::Join { left, right, .. } => {
            let sides = [(Side::Right, right), (Side::Left, left)].into_iter();
            let lookups = sides.clone().filter_map(|(side, it)| Some((lookup_in(plan, it)?, side)));
            let in_table = lookups.min_by_key(|&(lookup, _)| lookup).filter(|_| is_local);
            let mut outside_loops = sides.filter(|&(_, index)| plan.node(index).depth == 0);
            match (in_table, outside_loops.next()) {
                (Some((_, side)), _) => Strategy::InTable(side),
                (None, Some((side, _))) => Strategy::Once(side),
                (None, None) => Strategy::Differential,
            }
        }
        _ => Strategy::Differential,
    };
    let chosen: Vec<_> = plan.iter().map(choose).collect();

    let mut strategies = vec![Strategy::Skipped; chosen.len()];
    let mut pending: Vec<_> = plan.sinks().collect();
    while let Some(id) = pending.pop() {
        if strategies[id.index()] == Strategy::Skipped {
            strategies[id.index()] = chosen[id.index()];
            pending.extend(read_by(plan, id, chosen[id.index()]));
            pending.extend(plan.feedback.get(&id));
        }
    }
    strategies
}

fn read_by(plan: &Plan, id: NodeId, strategy: Strategy) -> Vec<NodeId> {
    let rows_of = |index: &NodeId| plan.index(*index).input;
    match (&plan.node(id).operator, strategy) {
        (Operator::Classes { seeds, .. }, Strategy::InTable(_)) => vec![*seeds],
        (
            Operator::Join { left, .. } | Operator::Antijoin { left, .. },
            Strategy::InTable(Side::Right),
        ) => vec![rows_of(left)],
        (Operator::Join { right, .. }, Strategy::InTable(Side::Left)) => vec![rows_of(right)],
        (
            Operator::Join { left, right, .. } | Operator::Antijoin { left, right },
            Strategy::Once(_),
        ) => {
            vec![rows_of(left), rows_of(right)]
        }
        (operator, _) => operator.inputs(),
    }
}

/// What the table can look up, the likely largest first: that is the one not to scan.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stored {
    AllSets,
    Input,
    OneSet,
}

/// What `index` is of, if the table can stand for it: edges go by set, perhaps by label, and only
/// then by member.
fn lookup_in(plan: &Plan, index: NodeId) -> Option<Stored> {
    let Index { input, key, rest } = plan.index(index);
    let stored = match plan.node(*input).operator {
        Operator::Edges { set: None, .. } => Stored::AllSets,
        Operator::Edges { set: Some(_), .. } => Stored::OneSet,
        Operator::Input(input) if EdgeTable::INPUTS.contains(&input) && rest.is_empty() => {
            Stored::Input
        }
        _ => return None,
    };
    (!key.is_empty() && (0..key.len()).all(|column| key.contains(&column))).then_some(stored)
}

/// Whether each node can take a row back within a single epoch. Outside loops none can.
fn retracting(plan: &Plan) -> Vec<bool> {
    let mut retracts = vec![false; plan.nodes.len()];
    loop {
        let mut changed = false;
        for (id, node) in plan.iter().filter(|(_, node)| node.depth > 0) {
            let by_itself = retracts_by_itself(plan, node);
            let mut inputs =
                node.operator.inputs().into_iter().chain(plan.feedback.get(&id).copied());
            if !retracts[id.index()] && (by_itself || inputs.any(|input| retracts[input.index()])) {
                (retracts[id.index()], changed) = (true, true);
            }
        }
        if !changed {
            return retracts;
        }
    }
}

/// Whether a node in a loop can take a row back though its inputs only grow. There is no wildcard:
/// a new operator that passed for monotone by default would give wrong answers.
fn retracts_by_itself(plan: &Plan, node: &Node) -> bool {
    match node.operator {
        Operator::Count { .. }
        | Operator::Reduce { .. }
        | Operator::RangeCount(_)
        | Operator::Signature(_)
        | Operator::Bisimulation(_)
        | Operator::Classes { .. } => true,
        Operator::Antijoin { right, .. } => plan.node(right).depth > 0,
        // An inner loop starts afresh in each round of the outer one.
        Operator::Edges { .. }
        | Operator::Input(_)
        | Operator::Occurrences(_)
        | Operator::Facts(_)
        | Operator::Apply { .. }
        | Operator::RangeJoin(_)
        | Operator::Map { .. }
        | Operator::Index(_)
        | Operator::Join { .. }
        | Operator::Union(_)
        | Operator::Distinct(_)
        | Operator::Identify { .. }
        | Operator::Previous { .. }
        | Operator::Limit { .. } => node.depth > 1,
    }
}
