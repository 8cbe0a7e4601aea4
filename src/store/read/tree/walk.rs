//! The order in which a graph of values is written: each container once, and elsewhere a link to it.

use std::slice;

use super::events::Scalar;
use super::graph::{Entry, NodeId, TextId, Value, ValueGraph};
use super::references::References;
use crate::store::chunk::Shape;
use crate::store::error::Fault;

#[derive(Clone, Copy)]
pub(super) enum Step {
    Key(TextId),
    Scalar(TextId, Scalar),
    Link(NodeId),
    /// With the node, unless it is an array under a key, which is no set.
    Open(Shape, Option<NodeId>),
    Close,
}

/// A container whose entries are being visited.
struct Frame<'g> {
    entries: slice::Iter<'g, Entry>,
    shape: Shape,
    /// Where the alias or reference stands that has them repeated, if one does.
    repeated_at: Option<usize>,
    /// Whether it is an array of references.
    refers: bool,
}

/// For each node, whether it is a set at the place where the file has it. An array under a key is
/// not, nor is a mapping that is only merged or is a key.
pub(super) fn homes(graph: &ValueGraph<'_>) -> Vec<bool> {
    let mut has_home = vec![false; graph.nodes.len()];
    let mut pending = Vec::from_iter(graph.roots().iter().map(|root| (root.node, Shape::Array)));
    while let Some((node, outer)) = pending.pop() {
        let Some(shape) = graph.shape(node) else { continue };
        has_home[node] = is_set(shape, outer);
        let own = graph.entries(node).iter().filter(|entry| entry.is_own);
        pending.extend(own.map(|entry| (entry.node, shape)));
    }
    has_home
}

fn is_set(shape: Shape, outer: Shape) -> bool {
    (shape, outer) != (Shape::Array, Shape::Object)
}

/// Shows `visit` each step with its offset. A set without a home is written where it is first needed.
pub(super) fn walk(
    graph: &ValueGraph<'_>,
    references: &References,
    has_home: &[bool],
    mut visit: impl FnMut(Step, usize) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let (mut is_placed, mut budget) = (has_home.to_vec(), graph.budget);
    let (entries, shape) = (graph.roots().iter(), Shape::Array);
    let mut frames = vec![Frame { entries, shape, repeated_at: None, refers: false }];
    while let Some(frame) = frames.last_mut() {
        let Some(entry) = frame.entries.next() else {
            frames.pop();
            if !frames.is_empty() {
                visit(Step::Close, 0)?;
            }
            continue;
        };
        let offset = frame.repeated_at.unwrap_or(entry.offset);
        budget.spend(usize::from(frame.repeated_at.is_some()), offset)?;
        let mut refers = frame.refers;
        if frame.shape == Shape::Object {
            visit(Step::Key(entry.label), offset)?;
            refers = references.keys.contains(&entry.label);
        }
        let target = refers.then(|| references.targets.get(&entry.node)).flatten();
        let is_here = entry.is_own && target.is_none() && frame.repeated_at.is_none();
        let node = target.copied().unwrap_or(entry.node);
        let shape = match graph.nodes[node].value {
            Value::Container(shape, _) => shape,
            Value::Scalar(text, kind) => {
                visit(Step::Scalar(text, kind), offset)?;
                continue;
            }
        };
        let set = is_set(shape, frame.shape).then_some(node);
        if set.is_some() && !is_here && std::mem::replace(&mut is_placed[node], true) {
            visit(Step::Link(node), offset)?;
            continue;
        }
        visit(Step::Open(shape, set), offset)?;
        frames.push(Frame {
            entries: graph.entries(node).iter(),
            shape,
            repeated_at: (!is_here).then_some(offset),
            refers: refers && set.is_none() && target.is_none(),
        });
    }
    Ok(())
}
