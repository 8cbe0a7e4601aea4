//! What the predefined queries mean, written in Rust and not from the product's Δ text.

use std::collections::BTreeSet;

use crate::ast::Sort;
use crate::judge::{Judge, Value};
use crate::universe::{Elements, Label, Set, Universe};

/// The kind of argument that makes a parameter's query do something.
#[derive(Clone, Copy)]
pub enum Argument {
    Set,
    Pair,
    Graph,
    Vertex,
    Label,
}

pub const QUERIES: [(&str, Sort, &[Argument]); 18] = {
    use Argument::{Graph, Label, Pair, Set, Vertex};
    [
        ("Pair", Sort::Set, &[Set, Set]),
        ("isPair", Sort::Boolean, &[Pair]),
        ("First", Sort::Set, &[Pair]),
        ("Second", Sort::Set, &[Pair]),
        ("CartProduct", Sort::Set, &[Set, Set]),
        ("Square", Sort::Set, &[Set]),
        ("LabelledPairs", Sort::Set, &[Set]),
        ("Nodes", Sort::Set, &[Graph]),
        ("Children", Sort::Set, &[Vertex, Graph]),
        ("Regroup", Sort::Set, &[Graph]),
        ("CanGraph", Sort::Set, &[Set]),
        ("Can", Sort::Set, &[Set]),
        ("TCPure", Sort::Set, &[Set]),
        ("HorizontalTC", Sort::Set, &[Graph]),
        ("TC_along_label", Sort::Set, &[Label, Set]),
        ("SuccessorPairs", Sort::Set, &[Graph]),
        ("Precedes5", Sort::Boolean, &[Graph, Label, Vertex, Label, Vertex]),
        ("StrictLinOrder_on_TC", Sort::Set, &[Set]),
    ]
};

pub fn call<'e>(judge: &mut Judge, name: &str, arguments: &[Value<'e>]) -> Option<Value<'e>> {
    let set = |index: usize| arguments[index].set();
    // The engine evaluates a definition, so the cost charged follows that and not this code.
    let size = |value: &Value<'_>| match value {
        Value::Set(set) => judge.universe.reachable(*set).len(),
        _ => 0,
    };
    let size: usize = arguments.iter().map(size).sum();
    judge.spend(match name {
        "Pair" | "isPair" | "First" | "Second" | "Precedes5" => 4,
        "StrictLinOrder_on_TC" => 8 * size.pow(3),
        _ => size * size,
    })?;

    let sets = &mut judge.universe;
    Some(Value::Set(match name {
        "isPair" => return Some(Value::Boolean(ends(sets, set(0)).is_some())),
        "Precedes5" => {
            let (l, m) = (arguments[1].label(), arguments[3].label());
            let links = |p| sets.holds(p, "fst", set(2)) && sets.holds(p, "snd", set(4));
            let linked = sets.labelled(set(0), "null").into_iter().any(links);
            return Some(Value::Boolean(l < m || (l == m && linked)));
        }
        "Pair" => pair(sets, set(0), set(1)),
        "First" => half(sets, set(0), "fst"),
        "Second" => half(sets, set(0), "snd"),
        "CartProduct" => relation(sets, product(&sets.members(set(0)), &sets.members(set(1)))),
        "Square" => relation(sets, product(&sets.members(set(0)), &sets.members(set(0)))),
        "LabelledPairs" => out_edges(sets, vec![set(0)]),
        "Nodes" => nodes(sets, set(0)),
        "Children" => children(sets, set(0), set(1)),
        "Regroup" => {
            let nodes = nodes(sets, set(0));
            let vertices = sets.members(nodes).into_iter();
            let groups = vertices.map(|vertex| (vertex, children(sets, vertex, set(0)))).collect();
            relation(sets, groups)
        }
        "CanGraph" => out_edges(sets, sets.reachable(set(0))),
        "Can" => set(0),
        "TCPure" => sets.set(sets.reachable(set(0)).into_iter().map(|set| ("null".into(), set))),
        "HorizontalTC" => horizontal_closure(sets, set(0)),
        "TC_along_label" => along(sets, &arguments[0].label(), set(1)),
        "SuccessorPairs" => successors(sets, set(0)),
        "StrictLinOrder_on_TC" => linear_order(sets, set(0)),
        _ => panic!("no predefined query is called {name}"),
    }))
}

type Pairs = BTreeSet<(Set, Set)>;

fn ends(sets: &Universe, pair: Set) -> Option<(Set, Set)> {
    match (&sets.labelled(pair, "fst")[..], &sets.labelled(pair, "snd")[..]) {
        (&[from], &[to]) => Some((from, to)),
        _ => None,
    }
}

pub fn edges(sets: &Universe, graph: Set) -> Vec<(Label, Set, Set)> {
    let edge = |(label, pair): &(Label, Set)| ends(sets, *pair).map(|(a, b)| (label.clone(), a, b));
    sets.elements(graph).iter().filter_map(edge).collect()
}

fn pair(sets: &mut Universe, first: Set, second: Set) -> Set {
    sets.set([("fst".into(), first), ("snd".into(), second)])
}

fn half(sets: &mut Universe, pair: Set, label: &str) -> Set {
    sets.union(sets.labelled(pair, label))
}

fn product(left: &BTreeSet<Set>, right: &BTreeSet<Set>) -> Pairs {
    left.iter().flat_map(|&a| right.iter().map(move |&b| (a, b))).collect()
}

fn relation(sets: &mut Universe, pairs: Pairs) -> Set {
    let elements: Elements =
        pairs.iter().map(|&(a, b)| ("null".into(), pair(sets, a, b))).collect();
    sets.set(elements)
}

/// Whether `graph` holds exactly the pair of `from` and `to`, labelled `'null'`.
fn steps(sets: &mut Universe, graph: Set, from: Set, to: Set) -> bool {
    let step = pair(sets, from, to);
    sets.holds(graph, "null", step)
}

fn out_edges(sets: &mut Universe, parents: Vec<Set>) -> Set {
    let mut edges = Elements::new();
    for parent in parents {
        for (label, child) in sets.elements(parent).iter() {
            edges.insert((label.clone(), pair(sets, parent, *child)));
        }
    }
    sets.set(edges)
}

fn nodes(sets: &mut Universe, graph: Set) -> Set {
    let mut pairs = sets.members(graph);
    pairs.retain(|&pair| ends(sets, pair).is_some());
    sets.union(pairs)
}

fn children(sets: &mut Universe, vertex: Set, graph: Set) -> Set {
    let leaving = edges(sets, graph).into_iter().filter(|&(_, from, _)| from == vertex);
    sets.set(leaving.map(|(label, _, to)| (label, to)))
}

fn horizontal_closure(sets: &mut Universe, graph: Set) -> Set {
    let nodes = nodes(sets, graph);
    let vertices = sets.members(nodes);
    let mut closure = product(&vertices, &vertices);
    closure.retain(|&(from, to)| from == to || steps(sets, graph, from, to));
    for &via in &vertices {
        for (from, to) in product(&vertices, &vertices) {
            if closure.contains(&(from, via)) && closure.contains(&(via, to)) {
                closure.insert((from, to));
            }
        }
    }
    relation(sets, closure)
}

fn along(sets: &mut Universe, label: &Label, start: Set) -> Set {
    let mut reached = Elements::from([("null".into(), start)]);
    let mut pending = vec![start];
    while let Some(set) = pending.pop() {
        let next = sets.labelled(set, label).into_iter();
        pending.extend(next.filter(|&next| reached.insert((label.clone(), next))));
    }
    sets.set(reached)
}

fn successors(sets: &mut Universe, order: Set) -> Set {
    let nodes = nodes(sets, order);
    let mut links = Elements::clone(&sets.elements(order));
    links.retain(|&(_, link)| {
        let (from, to) = (half(sets, link, "fst"), half(sets, link, "snd"));
        let mut between = sets.members(nodes).into_iter();
        !between.any(|via| steps(sets, order, from, via) && steps(sets, order, via, to))
    });
    sets.set(links)
}

fn linear_order(sets: &mut Universe, root: Set) -> Set {
    let all = sets.reachable(root).into_iter().collect();
    let mut order = Pairs::new();
    loop {
        type Element = (Label, Set);
        let below =
            |a: &Element, b: &Element| a.0 < b.0 || (a.0 == b.0 && order.contains(&(a.1, b.1)));
        let tied = |a: &Element, set: &Elements| set.iter().any(|b| !below(a, b) && !below(b, a));
        let mut next = product(&all, &all);
        next.retain(|&(x, y)| {
            let (low, high) = (sets.elements(x), sets.elements(y));
            let decides = |u: &Element| {
                let mut above = low.union(&high).filter(|w| below(u, w));
                !tied(u, &low) && above.all(|w| tied(w, &low) && tied(w, &high))
            };
            order.contains(&(x, y)) || (!order.contains(&(y, x)) && high.iter().any(decides))
        });
        if next == order {
            return relation(sets, order);
        }
        order = next;
    }
}
