//! The inflationary fixpoint.

use super::binding::Binding;
use super::context::{columns, operands};
use super::elements::bindings;
use super::lowering::Lowering;
use super::set::{Branch, Set};
use crate::delta::check::tree::Recursion;
use crate::ir::{Body, Literal, Operand, RelationId, Rule, Vars, relations_of};

impl Lowering {
    /// The recursive relation holds the variables that make up an element of the range, so a
    /// recursion over pairs is a binary relation and builds no pair.
    pub(super) fn recursion(&mut self, recursion: &Recursion) -> Set {
        let range = self.term(&recursion.binder.range);
        let inputs = range.free() | &self.free_in(recursion);
        let mark = self.mark();
        let Some(element) = self.only_branch(&range, self.wanted_label(&recursion.binder).as_ref())
        else {
            return Set::empty();
        };
        let row = columns(&inputs, operands(&(&element.element_vars() - &inputs)));

        let cycle = self.program.new_loop();
        let previous = self.program.previous("recursion", row.len(), cycle);
        let body = vec![Literal::Atom(previous, row.clone())];
        let so_far = self.set_of(mark, vec![Branch { body, ..element.clone() }]);
        let mut scope = bindings(&recursion.binder, &element);
        scope.push((recursion.set, Binding::Set(so_far)));
        let seen = (self.occurrence_reads, self.checks.len());
        let condition = self.within(mark, &element.body, |this| {
            this.bound(scope, |this| this.formula(&recursion.condition))
        });

        let mut step = [self.demand(&inputs), element.body.clone(), condition].concat();
        let (mut row, mut classes) = (row, Body::new());
        // Occurrences can tell equal sets apart, and a check reads the rows as they are.
        let is_pure = seen == (self.occurrence_reads, self.checks.len());
        for (column, cell) in row.iter_mut().enumerate().skip(inputs.len()).filter(|_| is_pure) {
            if self.read_as_classes(previous, column, &mut step) {
                let class = Operand::Var(self.fresh());
                classes.push(Literal::atom(
                    RelationId::CLASS,
                    [std::mem::replace(cell, class.clone()), class],
                ));
            }
        }
        step.extend(classes.iter().cloned());
        let kept = vec![Literal::Atom(previous, row.clone())];
        let limit = self
            .program
            .close(previous, [step, kept].map(|body| Rule::new(row.clone(), body)).into());

        let mut body =
            if classes.is_empty() { classes } else { [element.body.clone(), classes].concat() };
        body.push(Literal::Atom(limit, row));
        self.set_of(mark, vec![Branch { body, ..element }])
    }

    /// If `step` reads a column of `previous` only to take its class, has it read the class there.
    ///
    /// No formula can tell equal sets apart, so the recursion holds all of a class or none of it.
    fn read_as_classes(&self, previous: RelationId, column: usize, step: &mut Body) -> bool {
        let (mut read, mut classed) = (Vec::new(), Vec::new());
        for literal in step.iter() {
            literal.visit(&mut |inner| match inner {
                Literal::Atom(relation, row) if *relation == previous => {
                    read.extend(row[column].var())
                }
                Literal::Atom(RelationId::CLASS, row) => classed.extend(row[0].var()),
                _ => {}
            });
        }
        classed.retain(|var| read.contains(var));
        let mut mentions = 0;
        step.iter().for_each(|literal| {
            literal.each_var(&mut |var| mentions += usize::from(read.contains(&var)))
        });
        let others = relations_of(&*step).into_iter().filter(|relation| *relation != previous);
        let is_private = self.program.loops_of(others).is_disjoint(&self.program[previous].loops);
        if !is_private || classed.is_empty() || mentions > read.len() + classed.len() {
            return false;
        }
        for literal in step {
            literal.visit_mut(&mut |inner| {
                if let Literal::Atom(RelationId::CLASS, row) = inner
                    && row[0].var().is_some_and(|var| read.contains(&var))
                {
                    *inner = Literal::Same(row[1].clone(), row[0].clone());
                }
            });
        }
        true
    }

    /// The rule variables that the condition takes from outside.
    fn free_in(&self, recursion: &Recursion) -> Vars {
        recursion
            .mentions
            .iter()
            .filter_map(|var| self.binding(*var))
            .flat_map(Binding::vars)
            .collect()
    }
}
