//! Unfolds a view of a loop into its only reader, whose conditions can then restrict the loop.

use foldhash::HashMap;

use super::analysis::rules_of;
use crate::ir::{Definition, Literal, Program, RelationId, Rule, Var, relations_of, same, vars_of};

pub(super) fn views_of_loops(program: &mut Program) {
    let live = program.live();
    let mut reads: HashMap<RelationId, u32> = HashMap::default();
    let read_by_all = live.iter().flat_map(|id| program[*id].definition.reads());
    read_by_all.chain(program.outputs.clone()).for_each(|id| *reads.entry(id).or_default() += 1);

    for reader in live {
        let mut rules = rules_of(program, reader).to_vec();
        let mut changed = false;
        for rule in &mut rules {
            let mut unused = vars_of(&rule.body).last().map_or(0, |var| var.0 + 1);
            for literal in std::mem::take(&mut rule.body) {
                match &literal {
                    Literal::Atom(view, operands)
                        if reads[view] == 1 && is_view(program, *view, reader) =>
                    {
                        let Rule { head, body } = apart(&rules_of(program, *view)[0], &mut unused);
                        rule.body.extend(
                            head.into_iter()
                                .zip(operands)
                                .flat_map(|(own, given)| same(own, given.clone())),
                        );
                        rule.body.extend(body);
                        changed = true;
                    }
                    _ => rule.body.push(literal),
                }
            }
        }
        if changed {
            *program.definition_mut(reader) = Definition::Rules(rules);
        }
    }
}

/// Whether `view` is one rule over the limit of a loop, in the same loops as its reader.
fn is_view(program: &Program, view: RelationId, reader: RelationId) -> bool {
    let is_limit = |id: &RelationId| {
        matches!(program[*id].definition, Definition::Limit { .. }) && program[*id].arity > 1
    };
    matches!(rules_of(program, view), [rule] if relations_of(&rule.body).iter().any(is_limit))
        && !program[view].is_pinned
        && program[view].loops == program[reader].loops
}

/// `rule` with variables from `unused` on.
fn apart(rule: &Rule, unused: &mut u32) -> Rule {
    let (mut rule, first) = (rule.clone(), *unused);
    rule.change_operands(&mut |operand| {
        if let Some(Var(number)) = operand.var() {
            *operand = Var(first + number).into();
            *unused = (*unused).max(first + number + 1);
        }
    });
    rule
}
