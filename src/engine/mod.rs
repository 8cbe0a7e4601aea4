//! Compiles queries and keeps their results current.

mod datalog;
mod partition;

use std::sync::Arc;

pub(crate) use datalog::{Deduced, Deduction, Derived, RuleProgram};
pub(crate) use partition::{LiveClasses, LiveSummary, Reclassified};

use crate::check::tree::Query;
use crate::data::Change;
pub(crate) use crate::dataflow::{Brake, Cost, Halted, Origin, Settings};
use crate::dataflow::{Dataflow, Rows};
use crate::lower::{self, Answer};
pub(crate) use crate::lower::{Reach, TooLarge as CompileError};
use crate::model::{Edge, Labels, SetId, SetName};
use crate::optimise::{Sets, optimise};
pub(crate) use crate::plan::Purpose;
use crate::rules;

/// How many terms and formulas a query may have once its calls are expanded.
pub(crate) const DEFAULT_MAX_SIZE: usize = 200_000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct CompileOptions {
    pub(crate) optimise: bool,
    pub(crate) reach: Reach,
    pub(crate) max_size: usize,
}

/// A compiled batch of queries.
pub(crate) struct Program {
    rules: rules::Program,
    answers: Vec<Answer>,
}

pub(crate) fn compile(queries: &[Query], options: CompileOptions) -> Result<Program, CompileError> {
    let CompileOptions { optimise: fuse, reach, max_size } = options;
    let (mut rules, answers) = lower::lower(queries, lower::Options { fuse, reach, max_size })?;
    if options.optimise {
        optimise(&mut rules, Sets::FromNames);
    }
    Ok(Program { rules, answers })
}

impl Program {
    /// The sets that must be loaded.
    pub(crate) fn names(&self) -> &[SetName] {
        &self.rules.names
    }

    pub(crate) fn explain(&self) -> String {
        self.rules.to_string()
    }
}

/// The state of one result after an epoch.
#[derive(Clone, Debug)]
pub(crate) enum Update {
    Boolean(bool),
    /// The edges are the net change since the epoch before.
    Set {
        root: SetId,
        added: Vec<Edge>,
        removed: Vec<Edge>,
    },
}

/// A running program. The ids of the sets that it builds mean nothing to another engine.
pub(crate) struct Engine {
    dataflow: Dataflow,
    /// Each answer, with its present truth or root.
    answers: Vec<(Answer, bool, SetId)>,
}

impl Engine {
    /// `roots` are the ids of the program's names.
    pub(crate) fn start(
        program: &Program,
        roots: &[SetId],
        labels: &Labels,
        settings: Settings,
    ) -> Self {
        Self::start_with_brake(program, roots, labels, settings, Brake::default())
    }

    /// An engine that can be stopped. Its epochs are run by [`Self::try_step`].
    pub(crate) fn start_with_brake(
        program: &Program,
        roots: &[SetId],
        labels: &Labels,
        settings: Settings,
        brake: Brake,
    ) -> Self {
        let dataflow = Dataflow::start_with_brake(&program.rules, roots, labels, settings, brake);
        let answers = program.answers.iter().map(|answer| (*answer, false, SetId::EMPTY)).collect();
        Self { dataflow, answers }
    }

    /// Where time and rows have gone, if the settings ask for that.
    pub(crate) fn profile(&self) -> Vec<(Origin, Cost)> {
        self.dataflow.profile()
    }

    /// Runs one epoch. The first brings all the data, and is the only one unless the engine is live.
    pub(crate) fn step(&mut self, change: Arc<Change>) -> Vec<Update> {
        let outputs = self.dataflow.step(change);
        self.updates(&outputs)
    }

    /// Like [`Self::step`], but gives up soon after the brake is pulled.
    pub(crate) fn try_step(&mut self, change: Arc<Change>) -> Result<Vec<Update>, Halted> {
        self.dataflow.try_step(change).map(|outputs| self.updates(&outputs))
    }

    fn updates(&mut self, outputs: &[Rows]) -> Vec<Update> {
        let update = |(answer, holds, present_root): &mut (Answer, bool, SetId)| match *answer {
            Answer::Boolean(output) => {
                outputs[output].iter().for_each(|(_, is_added)| *holds = is_added);
                Update::Boolean(*holds)
            }
            Answer::Set { root, edges } => {
                let new_root = outputs[root]
                    .iter()
                    .find_map(|(row, is_added)| row[0].as_set().filter(|_| is_added));
                *present_root = new_root.unwrap_or(*present_root);
                let [added, removed] =
                    [true, false].map(|is_added| edges_of(&outputs[edges], is_added));
                Update::Set { root: *present_root, added, removed }
            }
        };
        self.answers.iter_mut().map(update).collect()
    }
}

fn edges_of(rows: &Rows, wanted: bool) -> Vec<Edge> {
    let rows = rows.iter().filter(|(_, is_added)| *is_added == wanted);
    rows.filter_map(|(row, _)| {
        Some(Edge { set: row[0].as_set()?, label: row[1].as_label()?, member: row[2].as_set()? })
    })
    .collect()
}
