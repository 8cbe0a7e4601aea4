//! Keeps the counts of sets and classes current as files change.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use super::vigil::{Due, Reloaded, Vigil};
use super::{Database, Error, Settings, Timings};
use crate::bisim::Summary;
use crate::engine::LiveSummary;
use crate::model::Location;

/// An endless series of summaries, the first of which loads everything.
pub(crate) struct Census {
    pub(crate) database: Database,
    files: Vec<Location>,
    settings: Settings,
    vigil: Vigil,
    /// Started once there is data, by whose size the workers are chosen.
    engine: Option<LiveSummary>,
    due: Option<Due>,
    error: Option<String>,
}

impl Census {
    pub(crate) fn new(
        files: Vec<Location>,
        mut settings: Settings,
        poll: Duration,
    ) -> Result<Self, Error> {
        settings.data.live = true;
        Ok(Self {
            database: Database::new(settings.data.clone()),
            files,
            settings,
            vigil: Vigil::new(poll)?,
            engine: None,
            due: Some(Due { certain: true, ..Due::default() }),
            error: None,
        })
    }

    pub(crate) fn follows_files(&self) -> bool {
        self.vigil.follows_files()
    }

    /// Waits for the next change. After an inner error, the summary before it still stands.
    pub(crate) fn next_epoch(&mut self) -> Result<(Result<Summary, Error>, Timings), Error> {
        loop {
            let store = &mut self.database.store;
            let due = match self.due.take() {
                Some(due) => due,
                None => self.vigil.wait(store, self.error.is_some())?,
            };
            let (read_from, mut timings) = (SystemTime::now(), Timings::default());
            let reloaded = timings.measure("load", || {
                self.vigil.reload(store, &self.files, &due, read_from, &mut self.error)
            })?;
            if let Some(Reloaded { change, is_news: true }) = reloaded {
                let summary = change.map(|change| {
                    let start =
                        || LiveSummary::start(self.settings.workers_for(change.added.len()));
                    let engine = self.engine.get_or_insert_with(start);
                    timings.measure("update", || engine.step(Arc::new(change)))
                });
                return Ok((summary, timings));
            }
        }
    }
}
