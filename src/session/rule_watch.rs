//! Rules that follow their data, and their own file.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::ops::Deref;
use std::path::PathBuf;

use super::{
    Advance, Database, MaintainedView, RuleRun, SessionError, Settings, Timings, read_rules,
};
use crate::datalog::{OutputMode, RuleProgram, compile_rules};
use crate::ir::ExecutionMode;
use crate::model::Location;
use crate::output::{NamedRows, RelationChanges, RelationViews, Spelling};
use crate::runtime::EngineError;
use crate::store::{Change, Store};

pub(crate) struct RuleWatch {
    database: Database,
    path: PathBuf,
    files: Vec<Location>,
    mode: OutputMode,
    settings: Settings,
    /// The last good rules, with their text.
    program: Option<(RuleProgram, String)>,
    /// Absent until there is data to start those rules on.
    run: Option<RuleRun>,
    /// Ended runs, whose labels are in the rows that are shown.
    retired: Vec<RuleRun>,
    views: RelationViews,
    /// The changes of names that the views have yet to hear of.
    unshown: Change,
}

impl RuleWatch {
    pub(crate) fn new(
        path: PathBuf,
        files: Vec<Location>,
        mode: OutputMode,
        mut settings: Settings,
    ) -> Self {
        (settings.data.live, settings.data.awaits_lines, settings.profile) = (true, true, false);
        let database = Database::new(settings.data.clone());
        let spelling =
            Spelling::new(database.labels().clone(), Location::within(&settings.directory));
        let (program, run, retired, unshown) = Default::default();
        let views = RelationViews::new(spelling);
        Self { database, path, files, mode, settings, program, run, retired, views, unshown }
    }

    pub(crate) fn write(
        &mut self,
        out: &mut impl Write,
        changes: RelationChanges,
    ) -> io::Result<()> {
        self.views.show(out, changes, &self.database.store)?;
        self.retired.clear();
        Ok(())
    }

    pub(crate) fn take_warnings(&mut self) -> Vec<String> {
        self.database.take_warnings()
    }

    /// An engine that fails is ended, and the rules start afresh in the next epoch.
    fn step(
        &mut self,
        mut change: Change,
        is_first_load: bool,
    ) -> Result<Vec<NamedRows>, EngineError> {
        let store = &self.database.store;
        let run = match (&mut self.run, &self.program) {
            (Some(run), _) => run,
            (None, Some((program, _))) => {
                change = if is_first_load { change } else { store.snapshot() };
                let settings = self.settings.engine(change.added.len(), ExecutionMode::Live);
                self.run.insert(RuleRun::start(program, store.labels(), settings)?)
            }
            (None, None) => return Ok(Vec::new()),
        };
        let relations = run.step(change, store).map(|()| run.take_relations());
        self.retired.extend(self.run.take_if(|_| relations.is_err()));
        relations
    }
}

impl MaintainedView for RuleWatch {
    type Output = RelationChanges;

    fn read_sources(
        &mut self,
        files: &mut Vec<Location>,
        timings: &mut Timings,
    ) -> Result<(), SessionError> {
        timings.measure("check", || {
            let rules = read_rules(&self.path, &self.settings, files)?;
            if self.program.as_ref().is_none_or(|(_, text)| text != rules.text()) {
                self.database.warnings.extend(rules.warnings().map(|warning| warning.to_string()));
                let program = compile_rules(&rules, self.mode, self.settings.optimise);
                self.program = Some((program, rules.text().to_owned()));
                self.retired.extend(self.run.take());
            }
            Ok(())
        })
    }

    fn advance(
        &mut self,
        changed: &[Location],
        timings: &mut Timings,
    ) -> Result<Advance<Self::Output>, SessionError> {
        let store = &mut self.database.store;
        let (is_first_load, is_whole) = (store.file_count() == 0, self.run.is_none());
        // Rows that are still shown keep their meaning.
        store.withhold_ids(is_whole);
        let change = timings.measure("load", || store.update(&[], &self.files, changed))?;
        let differs = is_whole || !change.is_empty();
        let names = Change {
            named: change.named.clone(),
            unnamed: change.unnamed.clone(),
            ..Change::default()
        };
        self.unshown = Change::sum([std::mem::take(&mut self.unshown), names]);
        let relations = timings.measure("update", || self.step(change, is_first_load))?;
        let Change { named, unnamed, .. } = std::mem::take(&mut self.unshown);
        Ok(Advance { output: RelationChanges { relations, is_whole, named, unnamed }, differs })
    }

    fn recycle(&mut self) {
        // Without a run, rows that are still shown may hold ids that have gone.
        if let Some(run) = &mut self.run {
            run.release_labels();
            self.database.store.recycle();
        }
    }

    fn store(&self) -> impl Deref<Target = Store> {
        &self.database.store
    }

    fn take_follow_changes(&mut self) -> BTreeSet<Location> {
        self.database.store.take_follow_changes()
    }
}
