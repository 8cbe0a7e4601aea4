//! Evaluates a file of rules over whole data files, once or as they and the rules change.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use super::script::read_file;
use super::vigil::{Due, Reloaded, Vigil};
use super::{Database, Error, Settings, Timings};
use crate::data::Change;
use crate::datalog::{self, Checked, Report};
use crate::engine::{Deduced, Deduction, Derived, Purpose, RuleProgram};
use crate::model::Location;

/// Rules range over all the data and often pair it up, so further workers pay sooner than in Δ.
const EXPECTED_GROWTH: usize = 10;

pub(crate) fn read_rules(path: &Path, settings: &Settings) -> Result<Checked, Error> {
    let source = read_file(path, settings, &mut Vec::new())?;
    datalog::check(&source, settings.max_query_depth).map_err(|all| Error::Invalid(vec![all]))
}

/// The relations, and what derived them. `data` is all that `database` holds.
pub(crate) fn deduce(
    program: &RuleProgram,
    database: &Database,
    data: Change,
    settings: &Settings,
) -> (Vec<Derived>, Deduction) {
    let workers = settings.workers_for(data.added.len() * EXPECTED_GROWTH);
    let engine = settings.engine(workers, Purpose::Once);
    let mut deduction = Deduction::start(program, None, &database.labels, engine);
    (deduction.step(Arc::new(data), &database.store), deduction)
}

/// An endless series of epochs, the first of which loads everything.
pub(crate) struct RuleFollower {
    pub(crate) database: Database,
    path: PathBuf,
    files: Vec<Location>,
    report: Report,
    settings: Settings,
    vigil: Vigil,
    due: Option<Due>,
    /// The text of the last good rules.
    text: Option<String>,
    /// Those rules, until there is data to start them on.
    waiting: Option<RuleProgram>,
    deduction: Option<Deduction>,
    data_error: Option<String>,
}

impl RuleFollower {
    pub(crate) fn new(
        path: &Path,
        files: Vec<Location>,
        report: Report,
        mut settings: Settings,
        poll: Duration,
    ) -> Result<Self, Error> {
        settings.data.live = true;
        let mut vigil = Vigil::new(poll)?;
        vigil.sources = vec![Location::from_path(path, &settings.directory).into_path()];
        Ok(Self {
            database: Database::new(settings.data.clone()),
            path: path.to_owned(),
            files,
            report,
            settings,
            vigil,
            due: Some(Due { script: true, certain: true, ..Due::default() }),
            text: None,
            waiting: None,
            deduction: None,
            data_error: None,
        })
    }

    /// Waits for the next change. After an inner error, the relations before it still stand.
    pub(crate) fn next_epoch(&mut self) -> Result<(Result<Deduced, Error>, Timings), Error> {
        loop {
            let due = match self.due.take() {
                Some(due) => due,
                None => self.vigil.wait(&self.database.store, self.data_error.is_some())?,
            };
            let (read_from, mut timings) = (SystemTime::now(), Timings::default());
            if due.script
                && let Err(error) = timings.measure("check", || self.revise())
            {
                self.vigil.watch(&self.database.store, read_from, true)?;
                // The data gets an epoch of its own, with the former rules.
                self.due = (!due.data.is_empty()).then_some(Due { script: false, ..due });
                return Ok((Err(error), timings));
            }
            let (store, error) = (&mut self.database.store, &mut self.data_error);
            let reloaded = timings.measure("load", || {
                self.vigil.reload(store, &self.files, &due, read_from, error)
            })?;
            match reloaded {
                Some(Reloaded { change, is_news })
                    if is_news || change.is_ok() && self.waiting.is_some() =>
                {
                    let epoch =
                        change.map(|change| timings.measure("update", || self.step(change)));
                    return Ok((epoch, timings));
                }
                _ => {}
            }
        }
    }

    fn revise(&mut self) -> Result<(), Error> {
        let rules = read_rules(&self.path, &self.settings)?;
        if self.text.as_deref() != Some(rules.text()) {
            self.database.warnings.extend(rules.warnings().map(|warning| warning.to_string()));
            self.waiting = Some(RuleProgram::compile(&rules, self.report, self.settings.optimise));
            self.text = Some(rules.text().to_owned());
        }
        Ok(())
    }

    fn step(&mut self, mut change: Change) -> Deduced {
        let Database { store, labels, .. } = &self.database;
        let (named, unnamed) = (change.named.clone(), change.unnamed.clone());
        let is_whole = self.waiting.is_some();
        if let Some(program) = self.waiting.take() {
            if self.deduction.is_some() {
                change = store.snapshot();
            }
            let workers = self.settings.workers_for(change.added.len());
            let engine = self.settings.engine(workers, Purpose::Live);
            self.deduction =
                Some(Deduction::start(&program, self.deduction.take(), labels, engine));
        }
        let step = |deduction: &mut Deduction| deduction.step(Arc::new(change), store);
        let relations = self.deduction.as_mut().map(step).unwrap_or_default();
        Deduced { relations, is_whole, named, unnamed }
    }
}
