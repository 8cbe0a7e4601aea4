//! The simple names of the containers that have ids or anchors, or that links lead to.

use foldhash::HashMap;

use super::graph::{NodeId, ValueGraph};
use super::references::References;
use crate::store::chunk::Shape;

/// Of each part of a made-up name, in bytes, since many names may share one.
const LONGEST_PART: usize = 100;
/// An inherited array's object lies two steps below an anchor.
const MOST_STEPS: usize = 3;

/// Ids stay as they are. Any other name that is taken gets `~2`, `~3` and so on.
pub(super) fn names(
    graph: &ValueGraph<'_>,
    references: &References,
    is_linked: &[bool],
) -> HashMap<NodeId, String> {
    let ids = references.ids.iter().map(|(&id, &node)| (node, graph.texts.get(id).to_owned()));
    let mut names: HashMap<_, _> = ids.collect();
    let mut uses: HashMap<_, _> = names.values().map(|id| (id.clone(), 1_usize)).collect();
    for (node, &is_linked) in is_linked.iter().enumerate() {
        if !(is_linked || graph.anchors.contains_key(&node)) || names.contains_key(&node) {
            continue;
        }
        let wanted = given(graph, references, node)
            .map_or_else(|| path_to(graph, references, node), str::to_owned);
        let mut name = wanted.clone();
        while uses.contains_key(&name) {
            let count = uses.entry(wanted.clone()).or_default();
            *count += 1;
            name = format!("{wanted}~{count}");
        }
        uses.insert(name.clone(), 1);
        names.insert(node, name);
    }
    names
}

fn given<'a>(
    graph: &'a ValueGraph<'_>,
    references: &'a References,
    node: NodeId,
) -> Option<&'a str> {
    let name = graph.anchors.get(&node).or_else(|| references.pointers.get(&node));
    name.map(String::as_str).filter(|name| !name.is_empty())
}

/// As `base/ports/0`, from the nearest container that has a name.
fn path_to(graph: &ValueGraph<'_>, references: &References, mut node: NodeId) -> String {
    let part = |text: &str| text[..text.floor_char_boundary(LONGEST_PART)].to_owned();
    let mut path = String::new();
    for _ in 0..MOST_STEPS {
        let own = &graph.nodes[node];
        let step = match graph.shape(own.parent) {
            Some(Shape::Object) if own.parent != node => part(graph.texts.get(own.label)),
            _ => own.position.to_string(),
        };
        path = format!("/{step}{path}");
        if own.parent == node {
            break;
        }
        node = own.parent;
        if let Some(name) = given(graph, references, node) {
            return part(name) + &path;
        }
    }
    path
}
