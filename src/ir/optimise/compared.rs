//! Finds which stored sets can reach a comparison, so that only those get classes.
//!
//! Each argument of `class` is traced back to the labels and names through which it can come.
//! This is decided before the run: asking at run time would make classes depend on the very
//! comparisons that read them.

use foldhash::HashSet;

use super::analysis::rules_of;
use crate::ir::program::{Compared, SetSource};
use crate::ir::{
    Access, Constant, Definition, Literal, Operand, Program, Reducer, RelationId, Var,
};
use crate::model::Facet;

/// Past this many steps along any label, as in a loop, all that lies beneath gets a class.
const MAX_STEPS: usize = 3;

pub(super) fn restrict_classes(program: &mut Program) {
    let mut pending = Vec::new();
    for relation in program.live() {
        for (rule, body) in rules_of(program, relation).iter().map(|rule| &rule.body).enumerate() {
            for literal in body {
                literal.visit(&mut |inner| {
                    if let Literal::Atom(RelationId::CLASS, operands) = inner {
                        pending.push((0, Flow::of(relation, rule, &operands[0])));
                    }
                });
            }
        }
    }
    let mut compared = Compared::default();
    let mut seen = HashSet::default();
    let mut is_deep = false;
    while let Some((steps, flow)) = pending.pop() {
        if seen.insert((steps, flow.clone())) {
            let Traced { flows, holders, sources, is_inexact } = trace(program, flow);
            is_deep |= steps == MAX_STEPS && !holders.is_empty();
            pending.extend(flows.into_iter().map(|flow| (steps, flow)));
            pending.extend(holders.into_iter().map(|flow| (MAX_STEPS.min(steps + 1), flow)));
            compared.sources.extend(sources.into_iter().map(|source| (steps, source)));
            compared.beneath |= is_inexact;
        }
    }
    if is_deep {
        let sources = compared.sources.into_iter().map(|(_, source)| (0, source)).collect();
        compared = Compared { sources, beneath: true };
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

/// Where the sets of a flow come from.
#[derive(Default)]
struct Traced {
    flows: Vec<Flow>,
    /// Flows of sets that they are members of, under any label.
    holders: Vec<Flow>,
    sources: Vec<SetSource>,
    /// Whether they may also lie beneath those sets.
    is_inexact: bool,
}

fn trace(program: &Program, flow: Flow) -> Traced {
    let mut traced = Traced::default();
    let Traced { flows, holders, sources, is_inexact } = &mut traced;
    match flow {
        Flow::Constant(name @ Constant::Name(_)) => sources.push(SetSource::Set(name)),
        Flow::Constant(_) => {}
        Flow::Column(relation, column) => match &program[relation].definition {
            Definition::Facts(rows) => {
                flows.extend(rows.iter().map(|row| Flow::Constant(row[column].clone())))
            }
            Definition::Rules(rules) => {
                flows.extend(
                    rules
                        .iter()
                        .enumerate()
                        .map(|(at, rule)| Flow::of(relation, at, &rule.head[column])),
                );
            }
            Definition::Previous { next: Some(rows), .. }
            | Definition::Limit { next: rows, .. }
            | Definition::Reduce { rows, reducer: Reducer::Top { .. }, .. } => {
                flows.push(Flow::Column(*rows, column));
            }
            Definition::Identify { rows, .. }
            | Definition::Count { rows, .. }
            | Definition::Reduce { rows, .. }
                if column + 1 < program[relation].arity =>
            {
                flows.push(Flow::Column(*rows, column));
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
                        // An occurrence may lead past the member of its edge.
                        let is_edge = *read == RelationId::EDGE;
                        *is_inexact |= !is_edge;
                        match (edge[0].constant(), edge[1].constant()) {
                            (None, None) if is_edge => holders.push(here(&edge[0])),
                            (None, None) => flows.push(here(&edge[0])),
                            (set, label) => {
                                sources.push(SetSource::Members(set.cloned(), label.cloned()))
                            }
                        }
                    }
                    Literal::Atom(read, operands) if program[*read].access != Access::Function => {
                        let columns =
                            operands.iter().enumerate().filter(|(_, operand)| **operand == it);
                        flows.extend(columns.map(|(column, _)| Flow::Column(*read, column)));
                    }
                    Literal::Same(left, right) if *left == it || *right == it => {
                        flows.extend([here(left), here(right)])
                    }
                    _ => {}
                });
            }
        }
    }
    traced
}

/// The columns that hold members, in a relation whose first two are a set and a label.
fn members(program: &Program, relation: RelationId) -> &'static [usize] {
    match program[relation].definition {
        Definition::Edge => &[2],
        Definition::Occurrences(_) => &[Facet::Target as usize, Facet::Member as usize],
        _ => &[],
    }
}
