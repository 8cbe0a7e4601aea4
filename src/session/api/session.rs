//! A library and the data that its queries have read.

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::time::SystemTime;

use super::{Answer, Error, Options, Queries, Watch};
use crate::delta::Reach;
use crate::delta::check::Library;
use crate::ir::paths_reached;
use crate::model::{SetName, with_deep_stack};
use crate::runtime::{CancellationToken, Engine};
use crate::session::cached::CachedDatabase;
use crate::session::once::{evaluate, whole_result};
use crate::session::{QueryRun, QueryWatch, RunReport, Script, ScriptInput, SessionError, Timings};
use crate::store::OutputFormat;

/// A library of declarations, and the files that queries have read.
///
/// No data is read until a query needs it. It then stays loaded for later queries, and is read
/// again when it has changed. An error leaves the session fit for further use.
pub struct Session {
    options: Options,
    library: Library,
    cached: CachedDatabase,
    token: CancellationToken,
    timings: Timings,
    /// The engine of the last run, for its profile. A process about to end need not take it apart.
    last: Option<QueryRun>,
}

impl Session {
    /// Checks the options, and reads the libraries that they name.
    pub fn open(options: Options) -> Result<Self, Error> {
        let (options, mut timings) = (options.resolved().map_err(Error)?, Timings::default());
        let read = || with_deep_stack(|| Script::library(&options.settings));
        let library = timings.measure("check", read).map_err(Error)?;
        Ok(Self { timings, ..Self::with_library(options, library) })
    }

    pub(crate) fn with_library(options: Options, library: Library) -> Self {
        let (cached, (token, timings, last)) =
            (CachedDatabase::new(&options.settings), Default::default());
        Self { options, library, cached, token, timings, last }
    }

    /// Compiles the commands of `text`, up to any `exit`.
    ///
    /// What `library add` and `library load` declare holds for later texts too, unless this fails.
    pub fn compile(&mut self, text: &str) -> Result<Queries, Error> {
        self.compile_inputs(&[ScriptInput::Text {
            name: "<text>".to_owned(),
            text: text.to_owned(),
        }])
    }

    /// Like [`compile`](Self::compile), but relative set names start from the file.
    pub fn compile_file(&mut self, path: impl AsRef<Path>) -> Result<Queries, Error> {
        self.compile_inputs(&[ScriptInput::File(path.as_ref().to_owned())])
    }

    pub(crate) fn compile_inputs(&mut self, inputs: &[ScriptInput]) -> Result<Queries, Error> {
        let Self { options: Options { settings, .. }, library, timings, .. } = self;
        let compile = || {
            let mut extended = library.clone();
            let script =
                timings.measure("check", || Script::read_with(inputs, &mut extended, settings))?;
            let program =
                timings.measure("compile", || settings.compile(&script.queries, Reach::Built))?;
            *library = extended;
            Ok(Queries { script, program })
        };
        with_deep_stack(compile).map_err(Error)
    }

    /// Gives one answer for each query, from the files as they are now.
    pub fn run(&mut self, queries: &Queries) -> Result<Vec<Answer>, Error> {
        if queries.script.queries.is_empty() {
            return Ok(Vec::new());
        }
        if queries.program.rules.reads_occurrences() {
            self.cached.database.store.track_occurrences();
        }
        // Where further queries are to come, they should find their data there.
        if !self.options.settings.data.live {
            let paths = with_deep_stack(|| paths_reached([&queries.program.rules]));
            self.cached.database.store.project(&Arc::new(paths));
        }
        let names = &queries.program.rules.names;
        with_deep_stack(|| self.with_data(names, |session| session.answer(queries)))
    }

    /// Answers the queries, and stays ready to follow changes of the data.
    ///
    /// The watch reads its own copy of the files, and does not depend on the session.
    pub fn watch(&self, queries: &Queries) -> Result<Watch, Error> {
        let Options { settings, naming, .. } = self.options.clone();
        let watch = QueryWatch::new(Vec::new(), settings, naming, OutputFormat::Text.into());
        with_deep_stack(|| Watch::start(watch, queries.script.queries.clone())).map_err(Error)
    }

    /// What has seemed wrong since the last call, such as a label that occurs nowhere in the data.
    pub fn take_warnings(&mut self) -> Vec<String> {
        self.cached.database.take_warnings()
    }

    pub(crate) fn library(&self) -> &Library {
        &self.library
    }

    /// Starts a command that the returned token can stop, and whose costs are counted anew.
    pub(crate) fn begin_command(&mut self) -> CancellationToken {
        (self.token, self.timings) = Default::default();
        self.token.clone()
    }

    pub(crate) fn take_report(&mut self) -> RunReport {
        let engine = self.last.as_mut().map(|run| &mut run.engine);
        RunReport {
            timings: std::mem::take(&mut self.timings),
            statistics: self.cached.database.statistics(),
            workers: engine.as_ref().map(|engine| engine.workers()),
            profile: engine.map(Engine::take_profile).unwrap_or_default(),
        }
    }

    /// The texts of the loaded atoms, or else the labels of all other loaded sets.
    pub(crate) fn vocabulary(&self, of_atoms: bool) -> Vec<String> {
        let database = &self.cached.database;
        let table = database.table();
        let labels: foldhash::HashSet<_> = match of_atoms {
            true => table.atoms().collect(),
            false => table.labels(false).chain(table.labels(true)).collect(),
        };
        labels.into_iter().map(|label| database.labels().text(label)).collect()
    }

    /// Reads the files of the set constants that the options declare.
    pub(crate) fn preload(&mut self) -> Result<(), Error> {
        let names: Vec<_> = self.options.settings.sets.iter().map(|(_, set)| set.clone()).collect();
        self.with_data(&names, |_| Ok(()))
    }

    fn with_data<R>(
        &mut self,
        names: &[SetName],
        work: impl FnOnce(&mut Self) -> Result<R, SessionError>,
    ) -> Result<R, Error> {
        let started = SystemTime::now();
        self.last = None;
        let loaded = self.timings.measure("load", || self.cached.refresh(names));
        let done = loaded.and_then(|()| work(self));
        if self.options.settings.data.live {
            self.last.take_if(|_| !self.options.settings.profile);
            self.cached.stamp(started);
        }
        done.map_err(Error)
    }

    fn answer(&mut self, queries: &Queries) -> Result<Vec<Answer>, SessionError> {
        let Self { options: Options { settings, naming, .. }, timings, token, .. } = self;
        let (database, queries) =
            (&mut self.cached.database, (&queries.script.queries[..], &queries.program));
        let mut run = evaluate(queries, database, (settings, token), timings)?;
        let answer = |(query, update)| {
            Ok(Answer { query, value: whole_result(update, database, naming, timings)? })
        };
        let answers = run.take_updates().into_iter().enumerate().map(answer).collect();
        self.last = Some(run);
        answers
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Session").field("options", &self.options).finish_non_exhaustive()
    }
}
