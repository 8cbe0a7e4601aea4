//! The planner's two guesses: when to walk down in a new part, and which parts to join first.

use std::cmp::Reverse;

use super::conjunction::{Conjunction, others};
use super::goal::Goal;
use super::graph::OperatorGraph;
use crate::ir::{Constant, Literal, Operand, Var, Vars};
use crate::model::Facet;

/// How good a join is. Earlier fields count first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct JoinScore {
    cannot_grow: bool,
    /// Fields of one record are few, and together make a better key than either alone.
    gathers_fields: bool,
    key_width: usize,
    is_related: bool,
    /// A variable that many parts hold is likely the whole in which they all lie.
    key_holders: Reverse<Option<usize>>,
    width: Reverse<usize>,
    /// Outside a loop a join is done once, but only a narrow one is safe to do blindly.
    is_hoisted: bool,
    loops: usize,
    /// Many sets can share a class.
    classes_in_key: Reverse<usize>,
}

impl Conjunction<'_> {
    /// The variables of a part from which `goal` had better be read in a part of its own.
    ///
    /// That is so when what it yields only has to exist, or is later compared with the rest of
    /// the part: either way, pairing it with each of the part's rows would be wasted.
    pub(super) fn fork(&self, goal: &Goal, index: usize) -> Option<Vars> {
        let part = &self.parts[index];
        let held = part.var_set();
        let read = &held & &goal.vars;
        let is_plain_lookup =
            matches!(goal.literal, Literal::Atom(..)) && goal.literal.vars() == read;
        if is_plain_lookup || part.is_keyed_by(&read) {
            return None;
        }
        let linked = self.linked(&goal.vars - &held, &read, index);
        if linked.is_disjoint(&held) && linked.is_disjoint(&self.wanted) {
            return Some(read);
        }
        // The sets that it lies in stay with it, to narrow the later comparison.
        let kept = &held & &self.with_ancestors(read);
        let is_compared = !self.linked(&goal.vars - &held, &kept, index).is_disjoint(&held);
        (is_compared && !part.is_keyed_by(&kept)).then_some(kept)
    }

    /// `vars` and all that goals and other parts tie them to, other than through `cut`.
    fn linked(&self, mut vars: Vars, cut: &Vars, part: usize) -> Vars {
        let mut links: Vec<Vars> = self.goals.iter().map(|goal| &goal.vars - cut).collect();
        links.extend(others(&self.parts, Some(part)).map(|other| &other.var_set() - cut));
        while let Some(link) = links.iter().position(|link| !link.is_disjoint(&vars)) {
            vars.extend(links.swap_remove(link));
        }
        vars
    }

    /// In every relation, a set and the variables that it depends on stand before its members.
    fn with_ancestors(&self, mut vars: Vars) -> Vars {
        loop {
            let before = vars.len();
            for literal in self.rule {
                literal.visit(&mut |inner| {
                    let Literal::Atom(_, operands) = inner else { return };
                    let is_known =
                        |operand: &Operand| operand.var().is_some_and(|var| vars.contains(&var));
                    let last = operands.iter().rposition(is_known).unwrap_or(0);
                    vars.extend(operands[..last].iter().filter_map(Operand::var));
                });
            }
            if vars.len() == before {
                return vars;
            }
        }
    }

    /// The labels under which `vars` are members of sets in `records`, or the keys of such members.
    fn field_labels(&self, vars: &Vars, records: &Vars) -> Option<Vec<&Constant>> {
        let (mut fields, mut keys) = (Vec::new(), Vec::new());
        for literal in self.rule {
            literal.visit(&mut |inner| match inner {
                Literal::Atom(_, operands) => match operands.as_slice() {
                    [Operand::Var(set), Operand::Constant(label), Operand::Var(member)]
                        if records.contains(set) =>
                    {
                        fields.push((*member, label));
                    }
                    [Operand::Var(set), Operand::Constant(label), facets @ ..]
                        if records.contains(set) && facets.len() + 2 == Facet::ALL.len() =>
                    {
                        fields.extend(facets.iter().filter_map(|it| Some((it.var()?, label))));
                    }
                    [Operand::Var(set), Operand::Var(key)] => keys.push((*set, *key)),
                    _ => {}
                },
                Literal::Apply(_, arguments, Operand::Var(key)) => {
                    keys.extend(arguments.iter().filter_map(|it| Some((it.var()?, *key))))
                }
                Literal::Same(Operand::Var(left), Operand::Var(right)) => {
                    keys.extend([(*left, *right), (*right, *left)])
                }
                _ => {}
            });
        }
        let label_of = |var: &Var| {
            let is_it = |(member, _): &&(Var, _)| member == var || keys.contains(&(*member, *var));
            fields.iter().find(is_it).map(|(_, label)| *label)
        };
        vars.iter().map(label_of).collect()
    }

    pub(super) fn score(&self, graph: &OperatorGraph, (a, b): (usize, usize)) -> JoinScore {
        let (left, right) = (&self.parts[a], &self.parts[b]);
        let (ours, theirs) = (left.var_set(), right.var_set());
        let key = &ours & &theirs;
        let holders = |var: &Var| self.parts.iter().filter(|part| part.has(*var)).count();
        let is_live = |var: &&Var| {
            holders(var) > 1 + usize::from(key.contains(var))
                || self.wanted.contains(var)
                || self.goals.iter().any(|goal| goal.vars.contains(var))
        };
        let relates =
            |goal: &Goal| !goal.vars.is_disjoint(&ours) && !goal.vars.is_disjoint(&theirs);
        let loops = graph.loops(left.node).len().max(graph.loops(right.node).len());
        JoinScore {
            cannot_grow: left.is_keyed_by(&key) || right.is_keyed_by(&key),
            gathers_fields: match [&ours, &theirs]
                .map(|vars| self.field_labels(&(vars - &key), &key))
            {
                [Some(ours), Some(theirs)] => ours.iter().all(|label| !theirs.contains(label)),
                _ => false,
            },
            key_width: key.len(),
            is_related: !key.is_empty() || self.goals.iter().any(relates),
            key_holders: Reverse(key.iter().map(holders).min()),
            width: Reverse(ours.union(&theirs).filter(is_live).count()),
            is_hoisted: loops == 0 && left.freedom().min(right.freedom()) <= 1,
            loops,
            classes_in_key: Reverse(
                left.derived.iter().filter(|(var, _)| key.contains(var)).count(),
            ),
        }
    }
}
