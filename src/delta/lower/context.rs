//! What is known to hold around the subterm being lowered.
//!
//! A relation made for a subterm must be right wherever the enclosing generators and guards hold,
//! and may be anything elsewhere, since it is only ever read beside them. Its *demand* is the part
//! of them that bears on its variables.

use super::frames::{Frame, Task};
use super::lowering::Lowering;
use super::set::Set;
use crate::ir::{
    Body, Literal, Operand, RelationId, Rule, Var, Vars, relations_of, size_of, vars_of,
};

/// Bodies larger than this get a relation of their own before they are copied.
pub(super) const MAX_COPIED: usize = 200;

impl Lowering {
    /// Lowers where `body` holds. It generates its variables from `mark` on.
    pub(super) fn within<R>(
        &mut self,
        mark: Var,
        body: &Body,
        lower: impl FnOnce(&mut Self) -> R,
    ) -> R {
        let mut needs = vars_of(body);
        let binds = needs.split_off(&mark);
        self.framed(Frame { body: body.clone(), binds, needs, ..Frame::default() }, lower)
    }

    /// Likewise, for two bodies that share none of the variables that they generate.
    pub(super) fn beside<R>(
        &mut self,
        mark: Var,
        [one, other]: [&Body; 2],
        lower: impl FnOnce(&mut Self) -> R,
    ) -> R {
        self.within(mark, one, |this| this.within(mark, other, lower))
    }

    /// Lowers where `body` holds. Its variables from `mark` on are of no further interest.
    pub(super) fn guarded<R>(
        &mut self,
        mark: Var,
        body: &Body,
        lower: impl FnOnce(&mut Self) -> R,
    ) -> R {
        let needs = vars_of(body).range(..mark).copied().collect();
        self.framed(Frame { body: body.clone(), needs, ..Frame::default() }, lower)
    }

    fn framed<R>(&mut self, frame: Frame, lower: impl FnOnce(&mut Self) -> R) -> R {
        if frame.body.is_empty() {
            return lower(self);
        }
        self.context.0.push(frame);
        let lowered = lower(self);
        self.context.0.pop();
        lowered
    }

    /// Does `task`, or takes the outcome from an earlier time.
    pub(super) fn once(&mut self, task: Task, work: impl FnOnce(&mut Self) -> Set) -> Set {
        if let Some(done) = self.context.0.iter().find_map(|frame| frame.done.get(&task)) {
            return done.clone();
        }
        // Closed work reads no frame, so its outcome is good everywhere.
        let closed = task.is_closed();
        let checks = self.contextual_checks;
        let outcome = work(self);
        // Its checks are right only for the present frames.
        if self.contextual_checks > checks {
            return outcome;
        }
        let frame = if closed { 0 } else { self.context.0.len() - 1 };
        self.context.0[frame].done.insert(task, outcome.clone());
        outcome
    }

    /// A body that generates every value that `vars` can have here, and perhaps more.
    pub(super) fn demand(&self, vars: &Vars) -> Body {
        let (mut needed, mut bound) = (vars.clone(), Vars::new());
        let mut generators = Vec::new();
        for frame in self.context.0.iter().rev() {
            if !frame.binds.is_disjoint(&needed) {
                needed = &(&needed - &frame.binds) | &frame.needs;
                bound.extend(&frame.binds);
                generators.push(frame);
            }
        }
        let mut body: Body = generators.iter().rev().flat_map(|frame| frame.body.clone()).collect();
        // A guard from a deeper loop would drag the relation into that loop.
        let loops = self.program.loops_of(relations_of(&body));
        for guard in self.context.0.iter().filter(|frame| frame.binds.is_empty()) {
            if !guard.needs.is_empty()
                && guard.needs.is_subset(&bound)
                && self.program.loops_of(relations_of(&guard.body)).is_subset(&loops)
            {
                body.extend(guard.body.iter().cloned());
            }
        }
        body
    }

    /// The rule `(inputs, outputs) :- body`, for the values of `inputs` that are in demand.
    pub(super) fn demanded(
        &self,
        inputs: &Vars,
        outputs: impl IntoIterator<Item = Operand>,
        body: Body,
    ) -> Rule {
        Rule::new(columns(inputs, outputs), [self.demand(inputs), body].concat())
    }

    /// An atom that stands for `body`, whose free variables are `inputs`.
    pub(super) fn named(&mut self, name: &str, inputs: &Vars, outputs: &Vars, body: Body) -> Body {
        let rule = self.demanded(inputs, operands(outputs), body);
        let head = rule.head.clone();
        vec![Literal::Atom(self.program.rule(name, rule), head)]
    }

    /// The formula `body`, lowered since `mark`, in a form that is cheap to copy.
    pub(super) fn compact(&mut self, mark: Var, body: Body) -> Body {
        if size_of(&body) <= MAX_COPIED {
            return body;
        }
        let inputs = vars_of(&body).range(..mark).copied().collect();
        self.named("holds", &inputs, &Vars::new(), body)
    }
}

/// The columns of a relation made for a subterm: its variables, then what it yields.
pub(super) fn columns(inputs: &Vars, outputs: impl IntoIterator<Item = Operand>) -> Vec<Operand> {
    operands(inputs).chain(outputs).collect()
}

pub(super) fn lookup<const N: usize>(
    relation: RelationId,
    inputs: &Vars,
    outputs: [Operand; N],
) -> Literal {
    Literal::Atom(relation, columns(inputs, outputs))
}

pub(super) fn operands(vars: &Vars) -> impl Iterator<Item = Operand> {
    vars.iter().map(|var| Operand::Var(*var))
}
