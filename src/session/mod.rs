//! Ties the library, the store and the engine together. Nothing here prints.
//!
//! A [`Script`] is checked text. [`evaluate`] answers its queries once; a [`Live`] goes on
//! answering them as files change.

mod absent;
mod census;
mod database;
mod deduce;
mod kept;
mod live;
mod minimal;
mod once;
mod run;
mod script;
mod timings;
mod vigil;

use std::num::NonZeroUsize;
use std::path::PathBuf;

pub(crate) use census::Census;
pub(crate) use database::Database;
pub(crate) use deduce::{RuleFollower, deduce, read_rules};
pub(crate) use kept::Kept;
pub(crate) use live::{Advance, Live};
pub(crate) use minimal::minimal_graph;
pub(crate) use once::{Answer, Evaluation, evaluate};
pub(crate) use script::{Input, Script, Step, open_root};
pub(crate) use timings::Timings;
pub(crate) use vigil::{Due, Vigil, note_error};

use crate::check::Diagnostics;
use crate::check::tree::Query;
use crate::data::{self, DataError};
use crate::engine::{self, CompileError, CompileOptions, Halted, Program, Purpose, Reach};
use crate::lazy;
use crate::model::SetName;
use crate::watch::WatchError;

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
    pub(crate) libraries: Vec<PathBuf>,
    pub(crate) max_query_depth: usize,
    pub(crate) max_query_size: usize,
    pub(crate) optimise: bool,
    /// Whether engines measure where their time goes.
    pub(crate) profile: bool,
    /// Chosen by the size of the data when absent.
    pub(crate) workers: Option<NonZeroUsize>,
    pub(crate) data: data::Options,
    /// Whether queries wait for every linked file, needed or not.
    pub(crate) eager: bool,
    pub(crate) facts: lazy::Sources,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    /// A query or library file that the user named cannot be read, or the name makes no sense.
    #[error("{0}")]
    Unreadable(String),
    /// The mistakes of each source that has any.
    #[error("{}", render(.0, false).trim_end())]
    Invalid(Vec<Diagnostics>),
    #[error(transparent)]
    Compile(#[from] CompileError),
    #[error(transparent)]
    Data(#[from] DataError),
    /// The store accepted a name and then had no set for it.
    #[error("there is no set {0}")]
    NoSuchSet(SetName),
    #[error(transparent)]
    Watch(#[from] WatchError),
    #[error(transparent)]
    Halted(#[from] Halted),
}

pub(crate) fn render(diagnostics: &[Diagnostics], colour: bool) -> String {
    diagnostics.iter().map(|diagnostics| diagnostics.render(colour)).collect()
}

impl Settings {
    /// The one program that answers all of `queries` once.
    pub(crate) fn compile(&self, queries: &[Query]) -> Result<Program, Error> {
        self.compile_for(queries, Reach::Built)
    }

    pub(crate) fn compile_for(&self, queries: &[Query], reach: Reach) -> Result<Program, Error> {
        let options =
            CompileOptions { optimise: self.optimise, reach, max_size: self.max_query_size };
        Ok(engine::compile(queries, options)?)
    }

    pub(crate) fn engine(&self, workers: usize, purpose: Purpose) -> engine::Settings {
        engine::Settings { workers, purpose, profile: self.profile && !self.data.live }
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
