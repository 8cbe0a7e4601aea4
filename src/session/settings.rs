//! Everything that shapes a session but the queries themselves.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use super::SessionError;
use crate::delta::check::tree::Query;
use crate::delta::{LowerOptions, QueryProgram, Reach, compile_queries};
use crate::ir::ExecutionMode;
use crate::links::FactSources;
use crate::model::{SetName, with_deep_stack};
use crate::runtime::EngineSettings;
use crate::store::ReadOptions;

/// Below this many edges, exchanging records between workers costs more than it saves.
const PARALLEL_EDGES: usize = 50_000;

const MAX_DEFAULT_WORKERS: usize = 8;

pub(crate) const DEFAULT_MAX_QUERY_DEPTH: usize = 500;

/// Everything that shapes a session but the queries themselves.
#[derive(Clone)]
pub(crate) struct Settings {
    /// The base of relative names in text that no file holds.
    pub(crate) directory: PathBuf,
    pub(crate) sets: Vec<(String, SetName)>,
    /// Text constants, each after its name.
    pub(crate) arguments: Vec<(String, String)>,
    pub(crate) libraries: Vec<PathBuf>,
    pub(crate) max_query_depth: usize,
    pub(crate) max_query_size: usize,
    pub(crate) optimise: bool,
    /// Whether engines measure where their time goes.
    pub(crate) profile: bool,
    /// The most rows that the joins of one epoch may make.
    pub(crate) max_rows: Option<u64>,
    /// The longest that one epoch may take.
    pub(crate) max_time: Option<Duration>,
    /// Chosen by the size of the data when absent.
    pub(crate) workers: Option<NonZeroUsize>,
    pub(crate) data: ReadOptions,
    /// Whether queries wait for every linked file, needed or not.
    pub(crate) eager: bool,
    pub(crate) facts: FactSources,
}

impl Settings {
    /// The one program that answers all of `queries`.
    pub(crate) fn compile<'a>(
        &self,
        queries: impl IntoIterator<Item = &'a Query> + Send,
        reach: Reach,
    ) -> Result<QueryProgram, SessionError> {
        let options =
            LowerOptions { optimise: self.optimise, reach, max_size: self.max_query_size };
        Ok(with_deep_stack(|| compile_queries(queries, options))?)
    }

    /// For an engine that suits data of this many edges.
    pub(crate) fn engine(&self, edges: usize, mode: ExecutionMode) -> EngineSettings {
        let Self { profile, max_rows, max_time, .. } = *self;
        EngineSettings { workers: self.workers_for(edges), mode, profile, max_rows, max_time }
    }

    pub(crate) fn workers_for(&self, edges: usize) -> usize {
        match self.workers {
            Some(workers) => workers.get(),
            None if edges < PARALLEL_EDGES => 1,
            None => std::thread::available_parallelism()
                .map_or(1, |cores| cores.get().min(MAX_DEFAULT_WORKERS)),
        }
    }
}
