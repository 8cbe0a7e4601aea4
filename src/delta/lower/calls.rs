//! Calls, which are expanded in place, once for the same arguments.

use std::sync::Arc;

use super::binding::Binding;
use super::frames::{Task, TaskKind};
use super::lowering::Lowering;
use super::set::{Branch, Set};
use crate::delta::check::tree::{Argument, Call, Formula, Term};
use crate::ir::{Body, Operand, any_of};

impl Lowering {
    pub(super) fn call_term(&mut self, call: &Call<Term>) -> Set {
        self.call(call, Self::term)
    }

    pub(super) fn call_formula(&mut self, call: &Call<Formula>) -> Body {
        // Kept as a set that has an element when the formula holds.
        let indicator = self.call(call, |this, formula| {
            let mark = this.mark();
            let body = this.formula(formula);
            let body = this.compact(mark, body);
            Set::listed(vec![Branch { body, label: Operand::NOTHING, member: Set::empty() }], mark)
        });
        any_of(self.branches(&indicator).into_iter().map(|branch| branch.body))
    }

    fn call<B>(&mut self, call: &Call<B>, lower: fn(&mut Self, &B) -> Set) -> Set {
        let definition = &call.definition;
        let kind = TaskKind::Call(Arc::as_ptr(definition).addr());
        let mut task = Task { kind, sets: Vec::new(), labels: Vec::new() };
        let mut scope = Vec::new();
        for (parameter, argument) in definition.parameters.iter().zip(&call.arguments) {
            let binding = match argument {
                Argument::Set(term) => Binding::Set(task.sets.push_mut(self.term(term)).clone()),
                Argument::Label(label) => {
                    Binding::Label(task.labels.push_mut(self.label(label)).clone())
                }
            };
            scope.push((*parameter, binding));
        }
        self.once(task, |this| {
            let caller = std::mem::replace(&mut this.scope, scope);
            let value = lower(this, &definition.body);
            this.scope = caller;
            value
        })
    }
}
