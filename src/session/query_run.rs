//! A batch of queries on its engine.

use std::sync::Arc;

use foldhash::HashSet;

use super::findings::{Findings, ValueError};
use super::{Database, SessionError, Settings};
use crate::delta::{AnswerOutputs, CellForm, QueryProgram};
use crate::ir::ExecutionMode;
use crate::model::{Labels, SetId, Value};
use crate::output::Update;
use crate::runtime::{CancellationToken, Engine, EngineError, EngineSettings, IndexedData};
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

    /// Starts an engine that suits this many `edges` of `database`.
    pub(super) fn suited_to(
        (program, mode): (&QueryProgram, ExecutionMode),
        edges: usize,
        database: &Database,
        (settings, token): (&Settings, &CancellationToken),
    ) -> Result<Self, SessionError> {
        let roots = program.rules.names.iter().map(|name| database.resolve(name));
        let roots: Vec<_> = roots.collect::<Result<_, _>>()?;
        Ok(Self::start(program, &roots, database.labels(), settings.engine(edges, mode), token)?)
    }

    /// As [`Engine::step_over`].
    pub(crate) fn step_over(&mut self, data: IndexedData) -> Result<(), EngineError> {
        self.edges = data.edges.len();
        self.engine.step_over(data).map(|()| self.findings.take_in(&mut self.engine))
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

    /// Whether the updates that have yet to be taken can still be written after the store has made
    /// `change`, given that it reuses no id. `opens_sets` says that stored sets are written out.
    pub(crate) fn outlasts(&self, change: &Change, opens_sets: bool) -> bool {
        let edited = change.added.iter().chain(&change.removed).map(|edge| edge.set);
        let lost = change.unnamed.iter().copied().chain(edited.take_while(|_| opens_sets));
        let lost: HashSet<_> = lost.map(Value::from).collect();
        let mentions_lost = |output: &usize| {
            let mut cells = self.engine.output(*output).iter().flat_map(|(row, _)| row);
            !lost.is_empty() && cells.any(|cell| lost.contains(cell))
        };
        self.answers.iter().all(|answer| match answer {
            AnswerOutputs::Boolean(_) => true,
            AnswerOutputs::Set { root, edges } => ![root, edges].into_iter().any(mentions_lost),
            AnswerOutputs::Table(table) => {
                let mut cells = table.columns.iter().flat_map(|column| &column.outputs);
                change.is_empty() || cells.all(|cell| matches!(cell.form, CellForm::Text(_)))
            }
        })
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
