//! The inflationary fixpoint.

use super::context::columns;
use super::elements::{bindings, operands, wanted_label};
use super::mentions::Mentions;
use super::set::{Branch, Set};
use super::{Binding, Lowering};
use crate::check::tree::Recursion;
use crate::rules::{Literal, RelationId, Rule, Vars};

impl Lowering {
    /// The recursive relation holds the variables that make up an element of the range, so a
    /// recursion over pairs is a binary relation and builds no pair.
    pub(super) fn recursion(&mut self, recursion: &Recursion) -> Set {
        let range = self.term(&recursion.binder.range);
        let inputs = range.free() | &self.free_in(recursion);
        let mark = self.mark();
        let Some(element) = self.only_branch(&range, wanted_label(&recursion.binder).as_ref())
        else {
            return Set::empty();
        };
        let row = columns(&inputs, operands(&(&element.element_vars() - &inputs)));
        let held_by = |relation: RelationId| {
            vec![Branch { body: vec![Literal::Atom(relation, row.clone())], ..element.clone() }]
        };

        let cycle = self.program.new_loop();
        let previous = self.program.previous("recursion", row.len(), cycle);
        let so_far = self.set_of(mark, held_by(previous));
        let mut scope = bindings(&recursion.binder, &element);
        scope.push((recursion.set, Binding::Set(so_far)));
        let condition = self.within(mark, &element.body, |this| {
            this.bound(scope, |this| this.formula(&recursion.condition))
        });

        let step = [self.demand(&inputs), element.body.clone(), condition].concat();
        let kept = vec![Literal::Atom(previous, row.clone())];
        let rules = [step, kept].map(|body| Rule::new(row.clone(), body));
        let limit = self.program.close(previous, rules.into());
        self.set_of(mark, held_by(limit))
    }

    /// The rule variables that the condition takes from outside.
    fn free_in(&self, recursion: &Recursion) -> Vars {
        let mut mentions = Mentions::default();
        mentions.formula(&recursion.condition);
        let mut free = Vars::new();
        for binding in mentions.vars.into_iter().filter_map(|var| self.binding(var)) {
            match binding {
                Binding::Set(set) => free.extend(set.free()),
                Binding::Label(label) => free.extend(label.var()),
            }
        }
        free
    }
}
