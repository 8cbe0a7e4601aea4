//! A library and the data that its queries have read.

use std::fmt;
use std::path::Path;
use std::time::SystemTime;

use super::{Answer, Error, Options, Watch, with_deep_stack};
use crate::check::Library;
use crate::data::Change;
use crate::engine::{Brake, Program};
use crate::model::SetName;
use crate::output::{Format, Layout, Whole};
use crate::session::{self, Evaluation, Input, Kept, Script, Timings};

/// A library of declarations, and the files that queries have read.
///
/// No data is read until a query needs it. It then stays loaded for later queries, and is read
/// again when it has changed. An error leaves the session fit for further use.
pub struct Session {
    options: Options,
    pub(crate) library: Library,
    pub(crate) kept: Kept,
    /// Stops a run. It has to be replaced once it has been pulled.
    pub(crate) brake: Brake,
    pub(crate) timings: Timings,
    /// The engine of the only run of a process, which need not take it apart.
    pub(crate) last: Option<Evaluation>,
}

/// The checked and compiled queries of one text, to be run any number of times.
pub struct Queries {
    pub(crate) script: Script,
    program: Program,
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
        let (kept, (brake, timings, last)) = (Kept::new(&options.settings), Default::default());
        Self { options, library, kept, brake, timings, last }
    }

    /// Compiles the commands of `text`, up to any `exit`.
    ///
    /// What `library add` and `library load` declare holds for later texts too, unless this fails.
    pub fn compile(&mut self, text: &str) -> Result<Queries, Error> {
        self.compile_inputs(&[Input::Text { name: "<text>".to_owned(), text: text.to_owned() }])
    }

    /// Like [`compile`](Self::compile), but relative set names start from the file.
    pub fn compile_file(&mut self, path: impl AsRef<Path>) -> Result<Queries, Error> {
        self.compile_inputs(&[Input::File(path.as_ref().to_owned())])
    }

    pub(crate) fn compile_inputs(&mut self, inputs: &[Input]) -> Result<Queries, Error> {
        let Self { options: Options { settings, .. }, library, timings, .. } = self;
        let compile = || {
            let mut extended = library.clone();
            let script =
                timings.measure("check", || Script::read_with(inputs, &mut extended, settings))?;
            let program = timings.measure("compile", || settings.compile(&script.queries))?;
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
        let names = queries.program.names();
        with_deep_stack(|| self.with_data(names, |session, data| session.answer(queries, data)))
    }

    /// Answers the queries, and stays ready to follow changes of the data.
    ///
    /// The watch reads its own copy of the files, and does not depend on the session.
    pub fn watch(&self, queries: &Queries) -> Result<Watch, Error> {
        let mut watch = Watch::new(self.options.clone(), Format::Text);
        let start =
            || watch.revise(queries.script.queries.clone()).and_then(|()| watch.advance(&[]));
        with_deep_stack(start).map_err(Error)?;
        Ok(watch)
    }

    /// What has seemed wrong since the last call, such as a label that occurs nowhere in the data.
    pub fn take_warnings(&mut self) -> Vec<String> {
        self.kept.database.take_warnings()
    }

    /// Reads the files of the set constants that the options declare.
    pub(crate) fn preload(&mut self) -> Result<(), Error> {
        let names: Vec<_> = self.options.settings.sets.iter().map(|(_, set)| set.clone()).collect();
        self.with_data(&names, |_, _| Ok(()))
    }

    fn with_data<R>(
        &mut self,
        names: &[SetName],
        work: impl FnOnce(&mut Self, Change) -> Result<R, session::Error>,
    ) -> Result<R, Error> {
        let started = SystemTime::now();
        let data = self.timings.measure("load", || self.kept.refresh(names));
        let done = data.and_then(|data| work(self, data));
        if self.options.settings.data.live {
            self.last = None;
            self.kept.stamp(started);
        }
        done.map_err(Error)
    }

    fn answer(&mut self, queries: &Queries, data: Change) -> Result<Vec<Answer>, session::Error> {
        let Self { options: Options { settings, naming, .. }, timings, brake, .. } = self;
        let (database, queries) =
            (&mut self.kept.database, (&queries.script.queries[..], &queries.program));
        let evaluation = session::evaluate(queries, data, database, (settings, brake), timings)?;
        timings.measure("load", || evaluation.open(database, naming))?;
        let answer = |(query, answer): (usize, &session::Answer)| {
            let value = match answer {
                &session::Answer::Boolean(value) => Whole::Boolean(value),
                session::Answer::Set(set) => {
                    Whole::Set(Layout::new(&set.snapshot(database, naming), &database.labels))
                }
            };
            Answer { query, value }
        };
        let answers = timings
            .measure("write", || evaluation.answers.iter().enumerate().map(answer).collect());
        self.last = Some(evaluation);
        Ok(answers)
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Session").field("options", &self.options).finish_non_exhaustive()
    }
}

impl fmt::Debug for Queries {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Queries").finish_non_exhaustive()
    }
}
