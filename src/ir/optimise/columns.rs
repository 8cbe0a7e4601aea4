//! Drops the columns that a relation carries for readers who turn out not to need them.
//!
//! An occurrence has many facets, and a query that reads none of its text or position must not pay
//! for them.

use foldhash::HashMap;

use super::analysis::{readers, rules_of};
use super::simplify;
use crate::ir::{Definition, Literal, Operand, Program, Reducer, RelationId, Var};

pub(super) fn drop_unread_columns(program: &mut Program) {
    // Readers first, since what they drop may be all that used a column.
    for id in program.live().into_iter().rev() {
        if let Some((holders, users)) = program[id].key.and_then(|_| holders_and_users(program, id))
        {
            let is_read = read_columns(program, id, &holders, &users);
            narrow(program, &holders, &users, &is_read);
        }
    }
}

/// The relations that hold rows of `id`, itself first, and those whose rules read them. `None` if
/// anything reads them whole.
fn holders_and_users(
    program: &Program,
    id: RelationId,
) -> Option<(Vec<RelationId>, Vec<RelationId>)> {
    let is_top = |id: &RelationId| {
        matches!(program[*id].definition, Definition::Reduce { reducer: Reducer::Top { .. }, .. })
    };
    let (tops, mut users): (Vec<_>, Vec<_>) = readers(program, id).into_iter().partition(is_top);
    users.extend(tops.iter().flat_map(|&top| readers(program, top)));
    users.sort_unstable();
    users.dedup();
    let holders = [vec![id], tops].concat();
    let is_private = users.iter().all(|&user| !rules_of(program, user).is_empty())
        && holders.iter().all(|holder| !program.outputs.contains(holder));
    is_private.then_some((holders, users))
}

fn read_columns(
    program: &Program,
    id: RelationId,
    holders: &[RelationId],
    users: &[RelationId],
) -> Vec<bool> {
    let mut is_read: Vec<_> =
        (0..program[id].arity).map(|column| Some(column) < program[id].key).collect();
    for rule in users.iter().flat_map(|&user| rules_of(program, user)) {
        let mut uses: HashMap<Var, u32> =
            rule.head_vars().into_iter().map(|var| (var, 1)).collect();
        rule.body
            .iter()
            .for_each(|literal| literal.each_var(&mut |var| *uses.entry(var).or_default() += 1));
        for literal in &rule.body {
            literal.visit(&mut |inner| {
                if let Literal::Atom(relation, operands) = inner
                    && holders.contains(relation)
                {
                    for (is_read, operand) in is_read.iter_mut().zip(operands) {
                        *is_read |= operand.var().is_none_or(|var| uses[&var] > 1);
                    }
                }
            });
        }
    }
    is_read
}

fn narrow(program: &mut Program, holders: &[RelationId], users: &[RelationId], is_read: &[bool]) {
    let keep = |operands: &mut Vec<Operand>| {
        let mut is_read = is_read.iter();
        operands.retain(|_| is_read.next() == Some(&true));
    };
    for &user in users {
        let Definition::Rules(rules) = program.definition_mut(user) else { continue };
        for literal in rules.iter_mut().flat_map(|rule| &mut rule.body) {
            literal.visit_mut(&mut |inner| match inner {
                Literal::Atom(relation, operands) if holders.contains(relation) => keep(operands),
                _ => {}
            });
        }
    }
    if let Definition::Rules(rules) = program.definition_mut(holders[0]) {
        rules.iter_mut().for_each(|rule| keep(&mut rule.head));
    }
    holders
        .iter()
        .for_each(|&holder| program.set_arity(holder, is_read.iter().filter(|it| **it).count()));
    simplify::relation(program, holders[0]);
}
