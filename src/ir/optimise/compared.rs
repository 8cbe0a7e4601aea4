//! Finds which stored sets can reach a comparison, so that only those get classes.
//!
//! Each argument of `class` is traced back to the labels and names through which it can come.
//! This is decided before the run: asking at run time would make classes depend on the very
//! comparisons that read them.

use foldhash::HashSet;

use super::analysis::rules_of;
use crate::ir::program::Compared;
use crate::ir::{
    Access, Constant, Definition, Literal, Operand, Program, Reducer, RelationId, Var,
};
use crate::model::Facet;

pub(super) fn restrict_classes(program: &mut Program) {
    let mut pending = Vec::new();
    for relation in program.live() {
        for (rule, body) in rules_of(program, relation).iter().map(|rule| &rule.body).enumerate() {
            for literal in body {
                literal.visit(&mut |inner| {
                    if let Literal::Atom(RelationId::CLASS, operands) = inner {
                        pending.push(Flow::of(relation, rule, &operands[0]));
                    }
                });
            }
        }
    }
    let mut compared = Compared::default();
    let mut seen = HashSet::default();
    while let Some(flow) = pending.pop() {
        if seen.insert(flow.clone()) {
            trace(program, flow, &mut pending, &mut compared);
        }
    }
    *program.definition_mut(RelationId::CLASS) = Definition::Class(Some(compared));
}

/// A place through which compared sets pass.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Flow {
    Constant(Constant),
    Var { relation: RelationId, rule: usize, var: Var },
    Column(RelationId, usize),
}

impl Flow {
    fn of(relation: RelationId, rule: usize, operand: &Operand) -> Self {
        match operand {
            Operand::Var(var) => Self::Var { relation, rule, var: *var },
            Operand::Constant(constant) => Self::Constant(constant.clone()),
        }
    }
}

fn trace(program: &Program, flow: Flow, pending: &mut Vec<Flow>, compared: &mut Compared) {
    match flow {
        Flow::Constant(name @ Constant::Name(_)) => _ = compared.sets.insert(name),
        Flow::Constant(_) => {}
        Flow::Column(relation, column) => match &program[relation].definition {
            Definition::Facts(rows) => {
                pending.extend(rows.iter().map(|row| Flow::Constant(row[column].clone())))
            }
            Definition::Rules(rules) => {
                pending.extend(
                    rules
                        .iter()
                        .enumerate()
                        .map(|(at, rule)| Flow::of(relation, at, &rule.head[column])),
                );
            }
            Definition::Previous { next: Some(rows), .. }
            | Definition::Limit { next: rows, .. }
            | Definition::Reduce { rows, reducer: Reducer::Top { .. }, .. } => {
                pending.push(Flow::Column(*rows, column));
            }
            Definition::Identify { rows, .. }
            | Definition::Count { rows, .. }
            | Definition::Reduce { rows, .. }
                if column + 1 < program[relation].arity =>
            {
                pending.push(Flow::Column(*rows, column));
            }
            _ => {}
        },
        Flow::Var { relation, rule, var } => {
            let (it, here) = (Operand::Var(var), |operand| Flow::of(relation, rule, operand));
            for literal in &rules_of(program, relation)[rule].body {
                literal.visit(&mut |inner| match inner {
                    Literal::Atom(read, edge)
                        if members(program, *read).iter().any(|&at| edge[at] == it) =>
                    {
                        match (edge[0].constant(), edge[1].constant()) {
                            // Members get classes along with their set.
                            (None, None) => pending.push(here(&edge[0])),
                            (set, label) => {
                                _ = compared.members.insert((set.cloned(), label.cloned()))
                            }
                        }
                    }
                    Literal::Atom(read, operands) if program[*read].access != Access::Function => {
                        let columns =
                            operands.iter().enumerate().filter(|(_, operand)| **operand == it);
                        pending.extend(columns.map(|(column, _)| Flow::Column(*read, column)));
                    }
                    Literal::Same(left, right) if *left == it || *right == it => {
                        pending.extend([here(left), here(right)])
                    }
                    _ => {}
                });
            }
        }
    }
}

/// The columns that hold members, in a relation whose first two are a set and a label.
fn members(program: &Program, relation: RelationId) -> &'static [usize] {
    match program[relation].definition {
        Definition::Edge => &[2],
        Definition::Occurrences(_) => &[Facet::Target as usize, Facet::Member as usize],
        _ => &[],
    }
}
