//! Δ queries that follow their files.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::ops::Deref;

use super::live::LiveQueries;
use super::{
    Advance, MaintainedView, RunReport, Script, ScriptInput, SessionError, Settings, Timings,
    open_root,
};
use crate::delta::Reach;
use crate::delta::check::tree::Query;
use crate::model::Location;
use crate::output::{Outcome, ResultViews, Style};
use crate::store::{Naming, OutputFormat, Store};

pub(crate) struct QueryWatch {
    inputs: Vec<ScriptInput>,
    pub(super) live: LiveQueries,
    pub(super) views: ResultViews,
    style: Style,
    /// Whether results open the named sets of the data.
    expands: bool,
    /// What the `library list` commands gave when the queries were last read, until it is taken.
    listings: Vec<String>,
}

impl QueryWatch {
    pub(crate) fn new(
        inputs: Vec<ScriptInput>,
        mut settings: Settings,
        naming: Naming,
        style: Style,
    ) -> Self {
        (settings.data.live, settings.data.awaits_lines) = (true, true);
        let expands = matches!(naming, Naming::Expand);
        Self {
            inputs,
            live: LiveQueries::new(settings, if expands { Reach::All } else { Reach::Unnamed }),
            views: ResultViews::new(naming),
            style,
            expands,
            listings: Vec::new(),
        }
    }

    /// Makes `queries` the ones to answer from the next epoch on.
    pub(super) fn revise(&mut self, mut queries: Vec<Query>) -> Result<(), SessionError> {
        if !self.expands {
            queries
                .iter_mut()
                .for_each(|query| open_root(query, self.style.format != OutputFormat::Json));
        }
        self.live.revise(queries)
    }

    /// Writes the results that an epoch has changed, and gives their indices.
    pub(crate) fn write(
        &mut self,
        out: &mut impl Write,
        epoch: u64,
        outcomes: Vec<Outcome>,
    ) -> io::Result<Vec<usize>> {
        self.views.write_epoch(out, (self.style, epoch), outcomes, &self.live.database.store)
    }

    pub(crate) fn take_listings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.listings)
    }

    pub(crate) fn take_warnings(&mut self) -> Vec<String> {
        self.live.database.take_warnings()
    }

    pub(crate) fn take_report(&mut self, timings: Timings) -> RunReport {
        let (statistics, profile) = (self.live.database.statistics(), self.live.take_profile());
        RunReport { timings, statistics, workers: None, profile }
    }
}

impl MaintainedView for QueryWatch {
    type Output = Vec<Outcome>;

    fn read_sources(
        &mut self,
        files: &mut Vec<Location>,
        timings: &mut Timings,
    ) -> Result<(), SessionError> {
        timings.measure("check", || {
            let script = Script::read_noting_files(&self.inputs, &self.live.settings, files)?;
            let listings = script.listings().map(str::to_owned).collect();
            self.revise(script.queries).map(|()| self.listings = listings)
        })
    }

    fn advance(
        &mut self,
        changed: &[Location],
        timings: &mut Timings,
    ) -> Result<Advance<Self::Output>, SessionError> {
        timings.measure("update", || self.live.advance(changed))
    }

    fn recycle(&mut self) {
        self.live.recycle();
    }

    fn store(&self) -> impl Deref<Target = Store> {
        &self.live.database.store
    }

    fn take_follow_changes(&mut self) -> BTreeSet<Location> {
        self.live.database.store.take_follow_changes()
    }
}
