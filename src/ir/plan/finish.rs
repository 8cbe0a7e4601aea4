//! The last steps of planning: unused operators go, maps fuse into joins, loops get their depths.

use foldhash::HashMap;

use super::graph::OperatorGraph;
use super::{Need, NodeId, Operator, Plan};
use crate::ir::program::{LoopId, Loops};

type Feedback = HashMap<NodeId, NodeId>;

pub(super) fn finish(
    mut graph: OperatorGraph,
    feedback: Feedback,
    outputs: Vec<NodeId>,
    needs: Vec<(Need, NodeId)>,
    built: u32,
) -> Plan {
    let sinks: Vec<_> = outputs.iter().chain(needs.iter().map(|(_, node)| node)).copied().collect();
    let readers = count_readers(&graph, &feedback, &sinks);
    fuse_maps(&mut graph, &readers);
    set_depths(&mut graph);
    let readers = count_readers(&graph, &feedback, &sinks);

    let mut renumbered = HashMap::default();
    let mut nodes = Vec::new();
    for (index, mut node) in
        graph.nodes.into_iter().enumerate().filter(|(index, _)| readers[*index] > 0)
    {
        node.operator.inputs_mut().into_iter().for_each(|input| *input = renumbered[input]);
        renumbered.insert(NodeId(index as u32), NodeId(nodes.len() as u32));
        nodes.push(node);
    }
    let kept = |(previous, next)| Some((*renumbered.get(&previous)?, renumbered[&next]));
    let feedback = feedback.into_iter().filter_map(kept).collect();
    let needs = needs.into_iter().map(|(need, node)| (need, renumbered[&node])).collect();
    Plan {
        nodes,
        feedback,
        needs,
        outputs: outputs.iter().map(|id| renumbered[id]).collect(),
        built,
    }
}

fn count_readers(graph: &OperatorGraph, feedback: &Feedback, outputs: &[NodeId]) -> Vec<u32> {
    let mut readers = vec![0; graph.nodes.len()];
    let mut pending = outputs.to_vec();
    while let Some(id) = pending.pop() {
        readers[id.index()] += 1;
        if readers[id.index()] == 1 {
            pending.extend(graph.nodes[id.index()].operator.inputs());
            pending.extend(feedback.get(&id));
        }
    }
    readers
}

fn fuse_maps(graph: &mut OperatorGraph, readers: &[u32]) {
    for index in (0..graph.nodes.len()).filter(|&index| readers[index] > 0) {
        if let Operator::Map { input, shape: then } = &graph.nodes[index].operator
            && let Operator::Join { left, right, shape } = &graph.nodes[input.index()].operator
            && readers[input.index()] == 1
            && !then.reads_texts()
        {
            graph.nodes[index].operator =
                Operator::Join { left: *left, right: *right, shape: shape.then(then) };
        }
    }
}

fn set_depths(graph: &mut OperatorGraph) {
    let mut enclosing: HashMap<LoopId, Loops> = HashMap::default();
    for (node, loops) in graph.nodes.iter().zip(&graph.loops) {
        if let Operator::Limit { cycle, .. } = node.operator {
            enclosing.entry(cycle).or_default().extend(loops);
        }
    }
    let mut depths = HashMap::default();
    for (node, loops) in graph.nodes.iter_mut().zip(&graph.loops) {
        node.depth = depth_of(loops, &enclosing, &mut depths);
    }
}

fn depth_of(
    loops: &Loops,
    enclosing: &HashMap<LoopId, Loops>,
    depths: &mut HashMap<LoopId, usize>,
) -> usize {
    let mut deepest = 0;
    for cycle in loops {
        if !depths.contains_key(cycle) {
            let outer = enclosing.get(cycle).map_or(0, |outer| depth_of(outer, enclosing, depths));
            depths.insert(*cycle, outer + 1);
        }
        deepest = deepest.max(depths[cycle]);
    }
    deepest
}
