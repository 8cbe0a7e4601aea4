//! Rules that follow their data and facts, and their own files.

use std::collections::BTreeSet;
use std::ops::Deref;
use std::path::PathBuf;

use super::facts::FactBase;
use super::run::{RuleRun, roots};
use super::{RuleOptions, Upkeep};
use crate::datalog::{CheckedRules, RuleProgram};
use crate::ir::ExecutionMode;
use crate::model::Location;
use crate::output::{NamedRows, RelationChanges, RelationViews, Spelling};
use crate::session::{Advance, Database, MaintainedView, SessionError, Settings, Timings};
use crate::store::{Change, Store};

pub(crate) struct RuleWatch {
    database: Database,
    path: PathBuf,
    options: RuleOptions,
    settings: Settings,
    /// The last good rules.
    current: Option<Current>,
    /// Ended runs, whose labels are in the rows that are shown.
    retired: Vec<(Option<RuleRun>, FactBase)>,
    views: RelationViews,
    /// Whether the views have the outputs of every step of the present run.
    is_shown: bool,
    /// Whether they have any.
    has_shown_run: bool,
    /// The changes of names that the views have yet to hear of.
    unshown: Change,
    /// Saved files that the store has not been told of, since a bad fact came first.
    unread: BTreeSet<Location>,
    /// The files of facts that have come or gone since the driver last asked.
    follow_changes: BTreeSet<Location>,
}

struct Current {
    program: RuleProgram,
    /// Of its files.
    texts: Vec<String>,
    facts: FactBase,
    /// Absent until there is data to start on.
    run: Option<RuleRun>,
}

impl RuleWatch {
    /// `path` is where [`MaintainedView::read_sources`] finds the rules.
    pub(crate) fn new(path: PathBuf, options: RuleOptions, mut settings: Settings) -> Self {
        (settings.data.live, settings.data.awaits_lines, settings.profile) =
            (true, options.upkeep == Upkeep::Watch, false);
        let database = Database::new(settings.data.clone());
        let views = RelationViews::new(Spelling::new(
            database.labels().clone(),
            Location::within(&settings.directory),
        ));
        let (current, retired, is_shown, has_shown_run, unshown, unread, follow_changes) =
            Default::default();
        Self {
            database,
            path,
            options,
            settings,
            current,
            retired,
            views,
            is_shown,
            has_shown_run,
            unshown,
            unread,
            follow_changes,
        }
    }

    /// Has the next epoch start afresh with `rules`, unless they are the present ones.
    pub(crate) fn revise(&mut self, rules: &CheckedRules) {
        let texts = rules.texts();
        if self.current.as_ref().is_some_and(|it| it.texts == texts) {
            return;
        }
        self.database.warnings.extend(rules.warnings().iter().map(ToString::to_string));
        let program = self.options.compile(rules, self.settings.optimise);
        let facts = FactBase::new(&program, self.database.labels(), &self.options, &self.settings);
        self.follow_changes.extend(facts.files().cloned());
        if let Some(Current { facts, run, .. }) =
            self.current.replace(Current { program, texts, facts, run: None })
        {
            self.follow_changes.extend(facts.files().cloned());
            self.retired.push((run, facts));
        }
    }

    /// Reads the `changed` files of facts, and those that are still to be read.
    pub(crate) fn read_facts(&mut self, changed: &[Location]) -> Result<(), SessionError> {
        let Some(current) = &mut self.current else { return Ok(()) };
        Ok(current.facts.read(changed, &self.settings, &mut self.database.warnings)?)
    }

    /// Inserts a fact or removes it, in the next epoch. An error tells why `texts` are no such fact.
    pub(crate) fn set_fact(
        &mut self,
        relation: &str,
        texts: &[impl AsRef<str>],
        is_present: bool,
    ) -> Result<(), String> {
        let max_depth = self.settings.data.limits.max_depth;
        self.current
            .as_mut()
            .map_or(Ok(()), |it| it.facts.set(relation, texts, is_present, max_depth))
    }

    /// Lets `report` see the views as an epoch has changed them.
    pub(crate) fn show<R>(
        &mut self,
        changes: RelationChanges,
        report: impl FnOnce(&RelationViews, &Store) -> R,
    ) -> R {
        self.views.update(changes, &self.database.store);
        let reported = report(&self.views, &self.database.store);
        self.views.forget_differences();
        self.retired.clear();
        self.release_labels();
        reported
    }

    /// As of the last epoch that was shown.
    pub(crate) fn views(&self) -> (&RelationViews, &Store) {
        (&self.views, &self.database.store)
    }

    pub(crate) fn take_warnings(&mut self) -> Vec<String> {
        self.database.take_warnings()
    }

    fn release_labels(&mut self) {
        if let Some(Current { facts, run: Some(run), .. }) =
            self.current.as_mut().filter(|_| self.is_shown)
        {
            run.release_labels();
            facts.release_labels();
        }
    }

    /// The rules start afresh in the next epoch, and read their facts again.
    fn retire(&mut self) {
        let Some(Current { program, facts, run, .. }) = &mut self.current else { return };
        let fresh = FactBase::new(program, self.database.labels(), &self.options, &self.settings);
        self.retired.push((run.take(), std::mem::replace(facts, fresh)));
    }

    fn step(
        &mut self,
        mut change: Change,
        is_first_load: bool,
    ) -> Result<Vec<NamedRows>, SessionError> {
        let database = &mut self.database;
        let Some(Current { program, facts, run, .. }) = &mut self.current else {
            return Ok(Vec::new());
        };
        let run = match run {
            Some(run) if run.roots != roots(program, database)? => {
                self.retire();
                return self.read_facts(&[]).and_then(|()| self.step(change, false));
            }
            Some(run) => run,
            None => {
                change = if is_first_load { change } else { database.store.snapshot() };
                self.has_shown_run = false;
                run.insert(RuleRun::start(
                    (program, ExecutionMode::Live),
                    (&change, facts),
                    database,
                    &self.settings,
                )?)
            }
        };
        let relations = run.step(change, facts, database).map(|()| run.take_relations());
        // A stream cannot give its facts again, so its engine stays, and so does the error.
        if matches!(relations, Err(SessionError::Engine(_))) && self.options.upkeep == Upkeep::Watch
        {
            self.retire();
        }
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
            self.options.read(&self.path, &self.settings, files).map(|rules| self.revise(&rules))
        })
    }

    fn advance(
        &mut self,
        changed: &[Location],
        timings: &mut Timings,
    ) -> Result<Advance<Self::Output>, SessionError> {
        let has_run = self.current.as_ref().is_some_and(|it| it.run.is_some());
        let is_first_load = self.database.store.file_count() == 0;
        // Rows that are still shown keep their meaning.
        self.database.store.withhold_ids(!has_run || !self.is_shown);
        self.unread.extend(changed.iter().cloned());
        let change = timings.measure("load", || {
            self.read_facts(changed)?;
            let names = Vec::from_iter(self.settings.sets.iter().map(|(_, set)| set.clone()));
            let unread = Vec::from_iter(std::mem::take(&mut self.unread));
            self.database
                .store
                .update(&names, &self.options.data, &unread)
                .map_err(SessionError::from)
        })?;
        let has_facts = self.current.as_ref().is_some_and(|it| it.facts.pending() > 0);
        let differs = !has_run || has_facts || !change.is_empty();
        let names = Change {
            named: change.named.clone(),
            unnamed: change.unnamed.clone(),
            ..Change::default()
        };
        self.unshown = Change::sum([std::mem::take(&mut self.unshown), names]);
        self.is_shown = false;
        let relations = timings.measure("update", || self.step(change, is_first_load))?;
        let Change { named, unnamed, .. } = std::mem::take(&mut self.unshown);
        let is_whole = !std::mem::replace(&mut self.has_shown_run, true);
        self.is_shown = true;
        Ok(Advance { output: RelationChanges { relations, is_whole, named, unnamed }, differs })
    }

    fn recycle(&mut self) {
        // Otherwise rows that are still shown may hold ids that have gone.
        if self.is_shown && self.current.as_ref().is_some_and(|it| it.run.is_some()) {
            self.database.store.recycle();
        }
    }

    fn store(&self) -> impl Deref<Target = Store> {
        &self.database.store
    }

    fn follows_beside_store(&self, file: &Location) -> bool {
        self.current.iter().flat_map(|it| it.facts.files()).any(|own| own == file)
    }

    fn take_follow_changes(&mut self) -> BTreeSet<Location> {
        &self.database.store.take_follow_changes() | &std::mem::take(&mut self.follow_changes)
    }
}
