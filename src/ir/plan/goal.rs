//! A literal that is still to be planned, and what it needs first.

use crate::ir::literal::shared_vars;
use crate::ir::{Literal, Operand, Program, Vars};

#[derive(Clone)]
pub(super) struct Goal<'a> {
    pub(super) literal: &'a Literal,
    /// Its variables that matter to the rest of the body.
    pub(super) vars: Vars,
    /// Those of them that it wants bound before it is read.
    pub(super) needs: Vars,
    /// Whether it can be decided on a row that has `vars`, without reading a relation.
    pub(super) is_test: bool,
    /// The tests and functions that need only this atom, and go before its join.
    pub(super) local: Vec<Self>,
}

impl<'a> Goal<'a> {
    /// The goals of `body`, whose variables in `outer` matter outside it.
    pub(super) fn of_body(program: &Program, body: &'a [Literal], outer: &Vars) -> Vec<Self> {
        let goal = |(literal, vars): (&'a Literal, Vars)| {
            let needs = match literal {
                Literal::Atom(..) => {
                    program.source_of(literal).and_then(Operand::var).into_iter().collect()
                }
                Literal::Or(bodies) => {
                    bodies.iter().flat_map(|body| needed_by(program, body, &vars)).collect()
                }
                Literal::Apply(_, arguments, _) => {
                    arguments.iter().filter_map(Operand::var).collect()
                }
                _ => vars.clone(),
            };
            let is_test = literal.is_pure() && literal.vars() == vars;
            Self { literal, vars, needs, is_test, local: Vec::new() }
        };
        let mut goals: Vec<_> = body.iter().zip(shared_vars(body, outer)).map(goal).collect();
        let is_scan = |literal: &&Literal| matches!(literal, Literal::Atom(relation, _) if program.selection(*relation).is_some());
        body.iter().filter(is_scan).for_each(|scan| Self::gather_local(scan, &mut goals, outer));
        goals
    }

    fn gather_local(scan: &Literal, goals: &mut Vec<Self>, outer: &Vars) {
        let position =
            |goals: &[Self]| goals.iter().position(|goal| std::ptr::eq(goal.literal, scan));
        let Some(mut known) = position(goals).map(|at| &goals[at].vars - &goals[at].needs) else {
            return;
        };
        let mut local = Vec::new();
        while let Some(at) = goals.iter().position(|goal| {
            (goal.is_test || matches!(goal.literal, Literal::Apply(..)))
                && !goal.needs.is_empty()
                && goal.needs.is_subset(&known)
        }) {
            known.extend(&goals[at].vars);
            local.push(goals.remove(at));
        }
        let Some(at) = position(goals) else { return };
        let others = goals.iter().filter(|goal| !std::ptr::eq(goal.literal, scan));
        let shared: Vars = others.flat_map(|goal| &goal.vars).chain(outer).copied().collect();
        goals[at].vars = &(&known & &shared) | &goals[at].needs;
        goals[at].local = local;
    }

    /// The variables that it gives a value, once `known` have theirs.
    fn yields(&self, known: &Vars) -> Option<Vars> {
        let is_known = |operand: &Operand| operand.var().is_none_or(|var| known.contains(&var));
        let ready = match self.literal {
            Literal::Same(left, right) => is_known(left) || is_known(right),
            _ => self.needs.is_subset(known),
        };
        ready.then(|| self.vars.clone())
    }
}

/// The variables of `outer` that `body` does not reach from the others.
fn needed_by(program: &Program, body: &[Literal], outer: &Vars) -> Vars {
    let mut goals = Goal::of_body(program, body, outer);
    let (mut needed, mut known) = (Vars::new(), Vars::new());
    loop {
        let before = goals.len();
        goals.retain(|goal| goal.yields(&known).map(|vars| known.extend(vars)).is_none());
        if goals.len() < before {
            continue;
        }
        let open = outer - &known;
        let wanted = |goal: &Goal| match goal.literal {
            Literal::Same(_, value) => value.var().filter(|var| open.contains(var)),
            _ => goal.needs.intersection(&open).next().copied(),
        };
        // A source that no other goal yields has to come from outside.
        let is_yielded = |var| {
            goals.iter().any(|goal| {
                goal.vars.contains(&var) && wanted(goal) != Some(var) && !goal.needs.contains(&var)
            })
        };
        let mut sources = goals.iter().filter_map(wanted);
        match sources.clone().find(|var| !is_yielded(*var)).or(sources.next()) {
            Some(var) => {
                needed.insert(var);
                known.insert(var);
            }
            None => return &needed | &open,
        }
    }
}
