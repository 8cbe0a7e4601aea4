//! The order in which relations can be computed.

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

use super::{Condition, Relation, RelationIndex};
use crate::datalog::syntax::Mistakes;

/// Relations that all depend on each other, or one that is on no cycle.
pub(crate) struct Component {
    /// In order.
    pub(crate) members: Vec<RelationIndex>,
    pub(crate) is_recursive: bool,
}

/// Each component comes after those that it reads.
pub(crate) fn components(relations: &[Relation]) -> Vec<Component> {
    let mut reads = DiGraphMap::<RelationIndex, ()>::new();
    for (index, relation) in relations.iter().enumerate() {
        reads.add_node(index);
        relation
            .clauses
            .iter()
            .for_each(|it| it.each_read(|read, _, _| _ = reads.add_edge(index, read, ())));
        for clause in relation.subsumptions() {
            clause.each_read(|read, _, _| {
                _ = (read != index).then(|| reads.add_edge(index, read, ()))
            });
        }
    }
    let component = |mut members: Vec<RelationIndex>| {
        members.sort_unstable();
        Component {
            is_recursive: members.len() > 1 || reads.contains_edge(members[0], members[0]),
            members,
        }
    };
    kosaraju_scc(&reads).into_iter().map(component).collect()
}

/// For each relation, whether it is one of `pending` or is read by one, however indirectly.
pub(crate) fn needed_by(relations: &[Relation], mut pending: Vec<RelationIndex>) -> Vec<bool> {
    let mut is_needed = vec![false; relations.len()];
    while let Some(index) = pending.pop() {
        if !std::mem::replace(&mut is_needed[index], true) {
            relations[index]
                .all_clauses()
                .for_each(|it| it.each_read(|read, _, _| pending.push(read)));
        }
    }
    is_needed
}

/// Reports what needs a relation to be complete while that is still being computed.
pub(crate) fn check_strata(component: &Component, relations: &[Relation], mistakes: &mut Mistakes) {
    for relation in component.members.iter().map(|&at| &relations[at]) {
        for clause in relation.all_clauses() {
            let mut is_recursive = false;
            clause.each_read(|read, span, outer| {
                let is_member = component.members.binary_search(&read).is_ok();
                is_recursive |= is_member;
                let (noun, done, verb) = match outer.filter(|_| is_member) {
                    None => return,
                    Some(Condition::Aggregate(_)) => ("aggregation", "aggregated", "aggregate"),
                    Some(_) => ("negation", "negated", "negate"),
                };
                let (name, head) = (&relations[read].name, &relation.name);
                let message = match name == head {
                    true => format!("{noun} through recursion: `{name}` is {done} in its own rule"),
                    false => {
                        format!("{noun} through recursion: `{name}` itself depends on `{head}`")
                    }
                };
                mistakes.advise(
                    span,
                    message,
                    format!("a relation must be complete before a rule can {verb} it"),
                );
            });
            if let Some(span) = clause.counter().filter(|_| is_recursive) {
                mistakes.report(span, "`autoinc` cannot stand in a recursive rule");
            }
        }
    }
}
