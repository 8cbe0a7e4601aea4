//! Compiles queries and keeps their results current.

mod datalog;
mod demand;
mod partition;

use std::sync::Arc;

pub(crate) use datalog::{Deduced, Deduction, Derived, RuleProgram};
pub(crate) use demand::Demand;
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
use crate::rules::{self, Input};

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

impl Update {
    /// The one update that does what `updates` of one result do in turn.
    pub(crate) fn sum(updates: Vec<Self>) -> Option<Self> {
        let mut root = None;
        let mut changes = Vec::new();
        for update in updates.into_iter().rev() {
            let Self::Set { root: its_root, added, removed } = update else { return Some(update) };
            root.get_or_insert(its_root);
            changes.push(Change { added, removed, ..Change::default() });
        }
        let Change { added, removed, .. } = Change::sum(changes);
        Some(Self::Set { root: root?, added, removed })
    }
}

/// A running program. The ids of the sets that it builds mean nothing to another engine.
pub(crate) struct Engine {
    dataflow: Dataflow,
    /// Each answer, with its present truth or root.
    answers: Vec<(Answer, bool, SetId)>,
    demand: Demand,
}

impl Engine {
    /// `roots` are the ids of the program's names. If the brake may be pulled, epochs are run by
    /// [`Self::try_step`].
    pub(crate) fn start_with_brake(
        program: &Program,
        roots: &[SetId],
        labels: &Labels,
        settings: Settings,
        brake: Brake,
    ) -> Self {
        let dataflow = Dataflow::start_with_brake(&program.rules, roots, labels, settings, brake);
        let answers = program.answers.iter().map(|answer| (*answer, false, SetId::EMPTY)).collect();
        Self { dataflow, answers, demand: Demand::default() }
    }

    /// Where time and rows have gone, if the settings ask for that.
    pub(crate) fn profile(&self) -> Vec<(Origin, Cost)> {
        self.dataflow.profile()
    }

    /// Empty unless the engine is lazy.
    pub(crate) fn demand(&self) -> &Demand {
        &self.demand
    }

    /// Whether a lazy engine reads the elements of any of `sets`, none of which is a stub.
    pub(crate) fn reads_any(&mut self, sets: &[SetId]) -> bool {
        let missed = self.demand.missed().count();
        self.step(Arc::new(Change { stubbed: sets.to_vec(), ..Change::default() }));
        let reads_any = self.demand.missed().count() > missed;
        self.step(Arc::new(Change { unstubbed: sets.to_vec(), ..Change::default() }));
        reads_any
    }

    /// Runs one epoch. The first brings all the data, and is the only one unless the engine is live.
    pub(crate) fn step(&mut self, change: Arc<Change>) -> Vec<Update> {
        self.stage_stubs(&change);
        let outputs = self.dataflow.step(change);
        self.updates(&outputs)
    }

    /// Like [`Self::step`], but gives up soon after the brake is pulled.
    pub(crate) fn try_step(&mut self, change: Arc<Change>) -> Result<Vec<Update>, Halted> {
        self.stage_stubs(&change);
        self.dataflow.try_step(change).map(|outputs| self.updates(&outputs))
    }

    fn stage_stubs(&mut self, change: &Change) {
        for (sets, is_added) in [(&change.stubbed, true), (&change.unstubbed, false)] {
            for &set in sets {
                self.dataflow.stage(Input::Unread, &[set.into()], is_added);
            }
        }
    }

    fn updates(&mut self, outputs: &[Rows]) -> Vec<Update> {
        self.demand.record(self.dataflow.needs().rev().zip(outputs.iter().rev()));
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
