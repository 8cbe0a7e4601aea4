//! The bisimulation of all stored sets, kept current by the operator that queries use.

use std::sync::Arc;

use super::Settings;
use crate::bisim::Summary;
use crate::data::Change;
use crate::dataflow::{Dataflow, Rows};
use crate::model::{Labels, SetId, Value};
use crate::plan::Purpose;
use crate::rules::{Literal, Operand, Program, RelationId, Rule, Var};

/// Follows the class of each set.
pub(crate) struct LiveClasses(Dataflow);

/// How one epoch changed the classes.
pub(crate) struct Reclassified(Rows);

impl LiveClasses {
    pub(crate) fn start(workers: usize) -> Self {
        let mut program = Program::new();
        program.outputs = vec![program.classes_of_all_sets()];
        Self(start(&program, workers))
    }

    pub(crate) fn step(&mut self, change: Arc<Change>) -> Reclassified {
        Reclassified(self.0.step(change).swap_remove(0))
    }
}

impl Reclassified {
    /// Each set with a class that it has entered (`true`) or left.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (SetId, Value, bool)> {
        self.0.iter().filter_map(|(row, is_added)| Some((row[0].as_set()?, row[1], is_added)))
    }
}

/// Follows the size of the graph and of its quotient.
pub(crate) struct LiveSummary {
    dataflow: Dataflow,
    summary: Summary,
}

impl LiveSummary {
    pub(crate) fn start(workers: usize) -> Self {
        let mut program = Program::new();
        let class = program.classes_of_all_sets();
        let [set, label, member, from, to] = variables();
        let set_class = Literal::Atom(class, vec![set.clone(), from.clone()]);
        let classes = Rule { head: vec![from.clone()], body: vec![set_class.clone()] };
        let body = vec![
            Literal::Atom(RelationId::EDGE, vec![set, label.clone(), member.clone()]),
            set_class,
            Literal::Atom(class, vec![member, to.clone()]),
        ];
        let quotient = Rule { head: vec![from, label, to], body };
        program.outputs =
            vec![class, program.rule("classes", classes), program.rule("quotient", quotient)];
        Self { dataflow: start(&program, workers), summary: Summary::default() }
    }

    pub(crate) fn step(&mut self, change: Arc<Change>) -> Summary {
        let Summary { sets, edges, classes, quotient_edges } = &mut self.summary;
        *edges = *edges + change.added.len() - change.removed.len();
        for (size, rows) in
            [sets, classes, quotient_edges].into_iter().zip(self.dataflow.step(change))
        {
            let growth = rows.iter().map(|(_, is_added)| if is_added { 1 } else { -1 });
            *size = size.saturating_add_signed(growth.sum());
        }
        self.summary
    }
}

fn start(program: &Program, workers: usize) -> Dataflow {
    let settings = Settings { workers, purpose: Purpose::Live, profile: false };
    Dataflow::start(program, &[], &Labels::default(), settings)
}

fn variables<const N: usize>() -> [Operand; N] {
    std::array::from_fn(|number| Operand::Var(Var(number as u32)))
}
