//! Magic sets: a loop computes only the rows that its readers can use.
//!
//! For one column, the *seeds* are the values that the readers' other conditions allow. They are
//! closed under what a row can depend on: every read of the previous round, negated or not. Rows
//! in that closure then appear in just the rounds that they did before, so this is also right for
//! a recursion that is not monotone.

use super::SetAccess;
use super::analysis::{readers, rules_of};
use super::loops::{SimpleLoop, simple_loops};
use crate::ir::literal::shared_vars;
use crate::ir::{
    Constant, Definition, Literal, Operand, Program, RelationId, Rule, Vars, relations_of, vars_of,
};

pub(super) fn restrict_loops(program: &mut Program, sets: SetAccess) {
    for simple in simple_loops(program) {
        let arity = program[simple.limit].arity;
        // One column is as small as its demand would be.
        for column in (0..arity).filter(|_| arity > 1) {
            let restriction = Restriction { program, sets, simple, column };
            if let Some((seeds, steps)) = restriction.seeds().zip(restriction.steps()) {
                restrict(program, simple.next, column, seeds, steps);
            }
        }
    }
}

/// A row whose column holds `from` may depend on one whose column holds the head of `rule`.
struct Step {
    from: Operand,
    rule: Rule,
}

fn restrict(
    program: &mut Program,
    next: RelationId,
    column: usize,
    mut seeds: Vec<Rule>,
    steps: Vec<Step>,
) {
    program.place = program[next].place.clone();
    let wanted = if steps.is_empty() {
        program.rules("wanted", 1, seeds)
    } else {
        let cycle = program.new_loop();
        let previous = program.previous("wanted", 1, cycle);
        for Step { from, mut rule } in steps {
            rule.body.insert(0, Literal::atom(previous, [from]));
            seeds.push(rule);
        }
        program.close(previous, seeds)
    };
    if let Definition::Rules(rules) = program.definition_mut(next) {
        for rule in rules {
            rule.body.insert(0, Literal::atom(wanted, [rule.head[column].clone()]));
        }
    }
}

struct Restriction<'a> {
    program: &'a Program,
    sets: SetAccess,
    simple: SimpleLoop,
    column: usize,
}

/// An atom, and the literals that hold wherever it matters, with the variables that each shares.
struct Occurrence<'a> {
    operands: &'a [Operand],
    around: Vec<(&'a Literal, Vars)>,
}

impl Restriction<'_> {
    /// Rules for the values that the readers can use, if each reader narrows them down.
    fn seeds(&self) -> Option<Vec<Rule>> {
        let SimpleLoop { limit, next, .. } = self.simple;
        let mut readers = readers(self.program, limit);
        readers.dedup();
        let is_read_whole = |reader: &RelationId| rules_of(self.program, *reader).is_empty();
        if self.program.outputs.contains(&limit) || readers.iter().any(is_read_whole) {
            return None;
        }
        let own: Vec<_> = rules_of(self.program, next)
            .iter()
            .flat_map(|rule| &rule.body)
            .flat_map(kinds)
            .collect();
        let rules = readers.iter().flat_map(|reader| rules_of(self.program, *reader));
        let seed = |occurrence: Occurrence| {
            let value = &occurrence.operands[self.column];
            let body = self.conditions_on(value, &occurrence, None)?;
            // Conditions that the loop has too merely restate its range.
            let is_new = |literal: &Literal| kinds(literal).iter().any(|kind| !own.contains(kind));
            (value.var().is_none() || body.iter().any(is_new))
                .then(|| Rule::new([value.clone()], body))
        };
        rules.flat_map(|rule| occurrences(rule, limit)).map(seed).collect()
    }

    /// How the column of each row that the loop reads follows from that of the row it derives.
    fn steps(&self) -> Option<Vec<Step>> {
        let mut steps = Vec::new();
        for rule in rules_of(self.program, self.simple.next) {
            let from = &rule.head[self.column];
            for occurrence in occurrences(rule, self.simple.previous) {
                let to = &occurrence.operands[self.column];
                if to != from {
                    let body = self.conditions_on(to, &occurrence, Some(from))?;
                    let is_bound_by_head =
                        from.var().is_some_and(|var| vars_of(&body).contains(&var));
                    if to.var().is_some() && !is_bound_by_head {
                        return None;
                    }
                    steps.push(Step { from: from.clone(), rule: Rule::new([to.clone()], body) });
                }
            }
        }
        Some(steps)
    }

    /// A safe body that binds `value`, made of the literals around an atom that bear on it and do
    /// not depend on the loop. `given` is bound already.
    fn conditions_on(
        &self,
        value: &Operand,
        occurrence: &Occurrence,
        given: Option<&Operand>,
    ) -> Option<Vec<Literal>> {
        let Some(var) = value.var() else { return Some(Vec::new()) };
        let SimpleLoop { previous, limit, .. } = self.simple;
        let is_independent = |literal: &Literal| {
            let read = relations_of([literal]);
            self.program.loops_of(read.clone()).is_subset(&self.program[limit].loops)
                && self.program.needed_by(read).is_disjoint(&[previous, limit].into())
        };
        let usable = occurrence.around.iter().filter(|(literal, _)| is_independent(literal));
        let (mut atoms, filters): (Vec<_>, Vec<_>) =
            usable.partition(|(literal, _)| matches!(literal, Literal::Atom(..)));

        if self.sets == SetAccess::FromNames {
            let mut known: Vars = given.and_then(Operand::var).into_iter().collect();
            let is_reached = |literal, known: &Vars| {
                self.program
                    .source_of(literal)
                    .and_then(Operand::var)
                    .is_none_or(|source| known.contains(&source))
            };
            let mut unreached = std::mem::take(&mut atoms);
            while let Some(at) =
                unreached.iter().position(|(literal, _)| is_reached(literal, &known))
            {
                known.extend(unreached[at].0.vars());
                atoms.push(unreached.remove(at));
            }
        }
        let (mut body, mut bound) = (Vec::new(), Vars::from([var]));
        while let Some(at) = atoms.iter().position(|(atom, _)| !atom.vars().is_disjoint(&bound)) {
            bound.extend(atoms[at].0.vars());
            body.push(atoms.remove(at).0.clone());
        }
        if body.is_empty() {
            return None;
        }
        let applies =
            |(_, shared): &&&(&Literal, Vars)| !shared.is_empty() && shared.is_subset(&bound);
        body.extend(filters.iter().filter(applies).map(|(literal, _)| (*literal).clone()));
        Some(body)
    }
}

fn occurrences(rule: &Rule, relation: RelationId) -> Vec<Occurrence<'_>> {
    let mut found = Vec::new();
    find(&rule.body, &rule.head_vars(), &[], relation, &mut found);
    found
}

fn find<'a>(
    body: &'a [Literal],
    outer: &Vars,
    around: &[(&'a Literal, Vars)],
    relation: RelationId,
    found: &mut Vec<Occurrence<'a>>,
) {
    let shared = shared_vars(body, outer);
    for (at, literal) in
        body.iter().enumerate().filter(|(_, literal)| relations_of([*literal]).contains(&relation))
    {
        let beside = body.iter().zip(shared.clone()).enumerate().filter(|(other, _)| *other != at);
        let around: Vec<_> = around.iter().cloned().chain(beside.map(|(_, pair)| pair)).collect();
        match literal {
            Literal::Atom(_, operands) => found.push(Occurrence { operands, around }),
            Literal::Not(inner) => find(inner, &shared[at], &around, relation, found),
            Literal::Or(bodies) => {
                bodies.iter().for_each(|inner| find(inner, &shared[at], &around, relation, found))
            }
            Literal::Same(..) | Literal::Test(..) | Literal::Apply(..) => {}
        }
    }
}

/// What the atoms and tests in `literal` ask, whatever their variables.
fn kinds(literal: &Literal) -> Vec<Literal> {
    let mut blank = literal.clone();
    blank.change_operands(&mut |operand| {
        if operand.var().is_some() {
            *operand = Constant::Nothing.into();
        }
    });
    let mut kinds = Vec::new();
    blank.visit(&mut |inner| {
        if !matches!(inner, Literal::Not(_) | Literal::Or(_)) {
            kinds.push(inner.clone());
        }
    });
    kinds
}
