//! A batch of queries on its engine.

use std::sync::Arc;

use super::findings::{Findings, ValueError};
use super::{Database, SessionError, Settings};
use crate::delta::{AnswerOutputs, QueryProgram};
use crate::ir::ExecutionMode;
use crate::model::{Labels, SetId};
use crate::output::Update;
use crate::runtime::{CancellationToken, Engine, EngineError, EngineSettings};
use crate::store::{Change, Store};

pub(crate) struct QueryRun {
    pub(super) engine: Engine,
    answers: Vec<AnswerOutputs>,
    findings: Findings,
    /// How many edges the engine has been given.
    edges: usize,
}

impl QueryRun {
    /// `roots` are the ids of the program's names.
    pub(crate) fn start(
        program: &QueryProgram,
        roots: &[SetId],
        labels: &Labels,
        settings: EngineSettings,
        token: &CancellationToken,
    ) -> Result<Self, EngineError> {
        let engine = Engine::start(&program.rules, roots, labels, settings, token)?;
        Ok(Self {
            engine,
            answers: program.answers.clone(),
            findings: Findings::new(program.checks.clone()),
            edges: 0,
        })
    }

    /// Starts an engine that suits `data`, which is all that `database` holds, and steps it once.
    pub(super) fn over(
        (program, mode): (&QueryProgram, ExecutionMode),
        data: Arc<Change>,
        database: &Database,
        (settings, token): (&Settings, &CancellationToken),
    ) -> Result<Self, SessionError> {
        let roots = program.rules.names.iter().map(|name| database.resolve(name));
        let roots: Vec<_> = roots.collect::<Result<_, _>>()?;
        let settings = settings.engine(data.added.len(), mode);
        let mut run = Self::start(program, &roots, database.labels(), settings, token)?;
        run.step(data)?;
        Ok(run)
    }

    pub(crate) fn step(&mut self, change: Arc<Change>) -> Result<(), EngineError> {
        self.edges += change.added.len();
        self.engine.step(change).map(|()| self.findings.take_in(&mut self.engine))
    }

    /// As [`Findings::judge`]. The results must be final.
    pub(crate) fn judge(
        &mut self,
        store: &Store,
        is_asked: impl Fn(usize) -> bool,
        warnings: &mut Vec<String>,
    ) -> Result<(), ValueError> {
        self.findings.judge(store, is_asked, warnings)
    }

    /// The net update of each query since the last call.
    pub(crate) fn take_updates(&mut self) -> Vec<Update> {
        let mut outputs = self.engine.take_outputs();
        self.answers.iter().map(|answer| Update::of(answer, &mut outputs)).collect()
    }

    /// How many edges, rows and values all the results have.
    pub(crate) fn result_size(&self) -> usize {
        self.answers
            .iter()
            .flat_map(AnswerOutputs::bulk)
            .map(|output| self.engine.sizes()[output])
            .sum()
    }

    /// Whether `change` makes the data large enough for more workers.
    pub(super) fn is_outgrown_by(&self, change: &Change, settings: &Settings) -> bool {
        settings.workers_for(self.edges + change.added.len()) > self.engine.workers()
    }

    /// Whether a lazy engine reads the elements of any of `sets`, none of which is a stub.
    pub(super) fn reads_any(&mut self, sets: &[SetId]) -> Result<bool, EngineError> {
        let missed = self.engine.demand().missed().count();
        self.step(Arc::new(Change { stubbed: sets.to_vec(), ..Change::default() }))?;
        let reads_any = self.engine.demand().missed().count() > missed;
        self.step(Arc::new(Change { unstubbed: sets.to_vec(), ..Change::default() }))?;
        Ok(reads_any)
    }
}
