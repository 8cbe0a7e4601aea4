//! Turns file events and remote polls into epochs.

use std::time::{Duration, Instant, SystemTime};

use super::{Options, Watch};
use crate::model::Location;
use crate::output::{Format, Outcome};
use crate::session::{Advance, Due, Error, Input, Script, Step, Timings, Vigil, note_error};

/// What came of one batch of changes.
pub(crate) struct Epoch {
    pub(crate) number: u64,
    /// When the reading of the changed files began.
    pub(crate) started: Instant,
    pub(crate) timings: Timings,
    /// What the `library list` commands gave, if the queries were read.
    pub(crate) listings: Vec<String>,
    /// One outcome for each query. After an error the results before it still stand.
    pub(crate) result: Result<Vec<Outcome>, Error>,
}

/// An endless series of epochs, the first of which loads everything.
pub(crate) struct Follower {
    inputs: Vec<Input>,
    pub(crate) watch: Watch,
    vigil: Vigil,
    due: Due,
    epochs: u64,
    script_error: Option<String>,
    data_error: Option<String>,
}

impl Follower {
    pub(crate) fn new(
        inputs: Vec<Input>,
        options: Options,
        format: Format,
        poll: Duration,
    ) -> Result<Self, Error> {
        Ok(Self {
            inputs,
            watch: Watch::new(options, format),
            vigil: Vigil::new(poll)?,
            due: Due { script: true, certain: true, ..Due::default() },
            epochs: 0,
            script_error: None,
            data_error: None,
        })
    }

    /// Whether any file is followed, so that a further epoch can come.
    pub(crate) fn follows_files(&self) -> bool {
        self.vigil.follows_files()
    }

    /// Waits for the next epoch. It fails only if files can no longer be watched.
    pub(crate) fn next_epoch(&mut self) -> Result<Epoch, Error> {
        loop {
            if !self.due.script && self.due.data.is_empty() {
                self.due =
                    self.vigil.wait(&self.watch.live.database.store, self.data_error.is_some())?;
            }
            if let Some(epoch) = self.catch_up()? {
                self.epochs += 1;
                return Ok(epoch);
            }
        }
    }

    /// Reads what is due, and gives the epoch unless there is nothing to tell.
    fn catch_up(&mut self) -> Result<Option<Epoch>, Error> {
        let read_from = SystemTime::now();
        let mut epoch = Epoch {
            number: self.epochs,
            started: Instant::now(),
            timings: Timings::default(),
            listings: Vec::new(),
            result: Ok(Vec::new()),
        };
        let mut news = self.due.certain;
        let read_script = std::mem::take(&mut self.due.script);
        if read_script {
            let listings = epoch.timings.measure("check", || self.read_script());
            news |= note_error(&mut self.script_error, &listings);
            match listings {
                Ok(listings) => epoch.listings = listings,
                Err(error) => {
                    // The data stays due: it gets an epoch of its own, with the former queries.
                    self.vigil.watch(&self.watch.live.database.store, read_from, true)?;
                    return Ok(news.then_some(Epoch { result: Err(error), ..epoch }));
                }
            }
        }
        let Due { data: changed, paths, .. } = std::mem::take(&mut self.due);
        let advance = epoch.timings.measure("update", || self.watch.live.advance(&changed));
        if advance.is_err() && self.vigil.is_saving(&paths)? {
            // The read was torn by the next save, whose epoch will cover this one too.
            self.vigil.watch(&self.watch.live.database.store, read_from, true)?;
            return Ok(None);
        }
        let recovered_or_failed_anew = note_error(&mut self.data_error, &advance);
        news |= recovered_or_failed_anew;
        news |= advance.as_ref().is_ok_and(|advance| advance.changed_anything);
        let store = &self.watch.live.database.store;
        let knows_files = |it: &Advance| !it.has_read && self.vigil.knows_files(store, &it.named);
        let same_files = || advance.as_ref().is_ok_and(knows_files);
        if read_script || recovered_or_failed_anew || !same_files() {
            self.vigil.watch(store, read_from, advance.is_err())?;
        }
        epoch.result = advance.map(|advance| advance.outcomes);
        Ok(news.then_some(epoch))
    }

    fn read_script(&mut self) -> Result<Vec<String>, Error> {
        let mut files = Vec::new();
        let script = Script::read_noting_files(&self.inputs, &self.watch.settings, &mut files);
        self.vigil.sources = files.into_iter().map(Location::into_path).collect();
        let Script { queries, steps, .. } = script?;
        self.watch.revise(queries)?;
        let listing = |step| match step {
            Step::Listing(listing) => Some(listing),
            Step::Answer(_) => None,
        };
        Ok(steps.into_iter().filter_map(listing).collect())
    }
}
