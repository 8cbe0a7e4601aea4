//! Loops of one relation that only its own rules read.

use super::analysis::{readers, rules_of};
use crate::ir::{Definition, Literal, Program, RelationId, Rule, relations_of};

#[derive(Clone, Copy)]
pub(super) struct SimpleLoop {
    pub(super) previous: RelationId,
    pub(super) next: RelationId,
    pub(super) limit: RelationId,
}

/// Outer loops come first.
pub(super) fn simple_loops(program: &Program) -> Vec<SimpleLoop> {
    let live = program.live();
    let simple = |&limit: &RelationId| {
        let Definition::Limit { cycle, next } = program[limit].definition else { return None };
        let is_round = |id: &&RelationId| matches!(program[**id].definition, Definition::Previous { cycle: own, .. } if own == cycle);
        let [&previous] = *live.iter().filter(is_round).collect::<Vec<_>>() else { return None };
        let is_own =
            program[previous].definition == Definition::Previous { cycle, next: Some(next) };
        let is_private = is_own && readers(program, previous).iter().all(|reader| *reader == next);
        is_private.then_some(SimpleLoop { previous, next, limit })
    };
    live.iter().rev().filter_map(simple).collect()
}

/// A monotone step finds again whatever it found before, so no rule need carry that over.
pub(super) fn drop_needless_carrying(program: &mut Program) {
    for SimpleLoop { previous, next, .. } in simple_loops(program) {
        let mut rules = rules_of(program, next).to_vec();
        let mut is_monotone = true;
        for literal in rules.iter().flat_map(|rule| &rule.body) {
            literal.visit(&mut |inner| {
                is_monotone &= !matches!(inner, Literal::Not(body) if relations_of(body).contains(&previous));
            });
        }
        if is_monotone {
            rules.retain(|Rule { head, body }| *body != [Literal::Atom(previous, head.clone())]);
            *program.definition_mut(next) = Definition::Rules(rules);
        }
    }
}
