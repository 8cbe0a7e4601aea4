//! The order in which relations can be computed.

use std::collections::BTreeSet;

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

use super::ast::{Clause, Literal, Name, Relations};

/// Relations that all depend on each other, or one that is on no cycle.
pub(super) struct Component {
    pub(super) members: BTreeSet<String>,
    pub(super) is_recursive: bool,
}

/// Each component comes after those that it reads.
pub(super) fn components(relations: &Relations) -> Vec<Component> {
    let mut reads = DiGraphMap::<&str, ()>::new();
    for (name, clauses) in relations {
        reads.add_node(name);
        let read = clauses.iter().flat_map(Clause::atoms).map(|atom| &atom.relation.text);
        for read in read.filter(|read| relations.contains_key(*read)) {
            reads.add_edge(name, read, ());
        }
    }
    let component = |members: Vec<&str>| Component {
        is_recursive: members.len() > 1 || reads.contains_edge(members[0], members[0]),
        members: members.into_iter().map(str::to_owned).collect(),
    };
    kosaraju_scc(&reads).into_iter().map(component).collect()
}

/// Each member that a member's rule negates, after the name of the latter.
pub(super) fn negations_within<'a>(
    component: &'a Component,
    relations: &'a Relations,
) -> impl Iterator<Item = (&'a str, &'a Name)> {
    component.members.iter().flat_map(move |head| {
        let literals = relations[head].iter().flat_map(|clause| &clause.body);
        literals.filter_map(move |literal| match literal {
            Literal::Fails(atom) if component.members.contains(&atom.relation.text) => {
                Some((head.as_str(), &atom.relation))
            }
            _ => None,
        })
    })
}
