//! Turns file events and remote polls into epochs.

use std::path::PathBuf;
use std::time::{Duration, Instant, SystemTime};

use foldhash::{HashMap, HashSet};

use super::live::Live;
use super::{Database, Error, Input, Script, Settings, Step, Timings};
use crate::check::tree::{Body, Query, Term};
use crate::engine::Reach;
use crate::model::{Location, SetId};
use crate::output::Outcome;
use crate::watch::Watcher;

/// What is followed, and how often.
#[derive(Clone, Copy)]
pub(crate) struct Following {
    pub(crate) reach: Reach,
    /// Whether a result that is itself a named set is followed into its elements.
    pub(crate) open_roots: bool,
    /// The time between two checks of the remote files.
    pub(crate) poll: Duration,
}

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
    settings: Settings,
    following: Following,
    live: Live,
    watcher: Watcher,
    /// The path of each query and library file, unless it is remote.
    sources: Vec<Option<PathBuf>>,
    /// The data files that each path stands for: `--map` can make them several.
    data_files: HashMap<PathBuf, Vec<Location>>,
    /// What the store held, or wanted, when the watches were last set, and how many it counted.
    known_files: (HashSet<Location>, usize),
    next_poll: Option<Instant>,
    due: Due,
    epochs: u64,
    script_error: Option<String>,
    data_error: Option<String>,
}

/// What has to be read again.
#[derive(Default)]
struct Due {
    script: bool,
    data: Vec<Location>,
    /// The saved files behind the two.
    paths: Vec<PathBuf>,
    /// Something is known to have been saved, so an epoch is owed even if nothing differs.
    certain: bool,
}

impl Follower {
    pub(crate) fn new(
        inputs: Vec<Input>,
        settings: Settings,
        following: Following,
    ) -> Result<Self, Error> {
        Ok(Self {
            inputs,
            live: Live::new(settings.clone(), following.reach),
            settings,
            following,
            watcher: Watcher::new()?,
            sources: Vec::new(),
            data_files: HashMap::default(),
            known_files: Default::default(),
            next_poll: None,
            due: Due { script: true, certain: true, ..Due::default() },
            epochs: 0,
            script_error: None,
            data_error: None,
        })
    }

    pub(crate) fn database(&mut self) -> &mut Database {
        &mut self.live.database
    }

    /// Whether any file is followed, so that a further epoch can come.
    pub(crate) fn follows_files(&self) -> bool {
        !self.sources.is_empty() || !self.data_files.is_empty() || self.next_poll.is_some()
    }

    /// Waits for the next epoch. It fails only if files can no longer be watched.
    pub(crate) fn next_epoch(&mut self) -> Result<Epoch, Error> {
        loop {
            while !self.due.script && self.due.data.is_empty() {
                self.wait()?;
            }
            if let Some(epoch) = self.catch_up()? {
                self.epochs += 1;
                return Ok(epoch);
            }
        }
    }

    fn wait(&mut self) -> Result<(), Error> {
        let batch = self.watcher.wait(self.next_poll)?;
        self.due.certain = batch.certain;
        for path in &batch.files {
            self.due.script |= self.sources.iter().flatten().any(|source| source == path);
            self.due.data.extend(self.data_files.get(path).into_iter().flatten().cloned());
        }
        self.due.paths = batch.files;
        if self.next_poll.is_some_and(|poll| poll <= Instant::now()) {
            let changed = self.live.database.store.poll_remote();
            // A server that stays down is reported at every poll, but that is no news.
            self.due.certain |= !changed.is_empty() && self.data_error.is_none();
            self.due.data.extend(changed);
            self.due.script |= self.sources.contains(&None);
            self.next_poll = Instant::now().checked_add(self.following.poll);
        }
        Ok(())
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
                    self.watch_files(read_from, true)?;
                    return Ok(news.then_some(Epoch { result: Err(error), ..epoch }));
                }
            }
        }
        let Due { data: changed, paths, .. } = std::mem::take(&mut self.due);
        let advance = epoch.timings.measure("update", || self.live.advance(&changed));
        if advance.is_err() && self.watcher.is_saving(&paths)? {
            // The read was torn by the next save, whose epoch will cover this one too.
            self.watch_files(read_from, true)?;
            return Ok(None);
        }
        let recovered_or_failed_anew = note_error(&mut self.data_error, &advance);
        news |= recovered_or_failed_anew;
        news |= advance.as_ref().is_ok_and(|advance| advance.changed_anything);
        let same_files =
            || advance.as_ref().is_ok_and(|advance| self.has_same_files(&advance.named));
        if read_script || recovered_or_failed_anew || !same_files() {
            self.watch_files(read_from, advance.is_err())?;
        }
        epoch.result = advance.map(|advance| advance.outcomes);
        Ok(news.then_some(epoch))
    }

    fn read_script(&mut self) -> Result<Vec<String>, Error> {
        let mut files = Vec::new();
        let script = Script::read_noting_files(&self.inputs, &self.settings, &mut files);
        let path = |file| match file {
            Location::Local(path) => Some(path),
            Location::Remote(_) => None,
        };
        self.sources = files.into_iter().map(path).collect();
        let Script { mut queries, steps } = script?;
        if self.following.open_roots {
            queries.iter_mut().for_each(open_root);
        }
        self.live.revise(queries)?;
        let listing = |step| match step {
            Step::Listing(listing) => Some(listing),
            Step::Answer(_) => None,
        };
        Ok(steps.into_iter().filter_map(listing).collect())
    }

    /// Tells from the size of a change, not of the database, that no file has come or gone.
    fn has_same_files(&self, newly_named: &[SetId]) -> bool {
        let ((known, count), store) = (&self.known_files, &self.live.database.store);
        let mut names = newly_named.iter().filter_map(|&set| store.name(set));
        store.file_count() == *count && names.all(|name| known.contains(&name.file))
    }

    /// Watches exactly the files that were read, or wanted, since `read_from` or before.
    fn watch_files(&mut self, read_from: SystemTime, failed: bool) -> Result<(), Error> {
        let mut polls = self.sources.contains(&None);
        self.data_files.clear();
        let store = &self.live.database.store;
        let watched = store.watched();
        self.known_files =
            (watched.iter().map(|(file, _)| file.clone()).collect(), store.file_count());
        for (file, path) in watched {
            match path {
                Some(path) => self.data_files.entry(path).or_default().push(file),
                None => polls = true,
            }
        }
        let first_poll = || Instant::now().checked_add(self.following.poll);
        self.next_poll = self.next_poll.or_else(first_poll).filter(|_| polls);
        let paths = self.sources.iter().flatten().chain(self.data_files.keys()).cloned().collect();
        Ok(self.watcher.watch_only(&paths, (!failed).then_some(read_from))?)
    }
}

/// Remembers the message of `result`, and tells whether it differs from the one before.
fn note_error<T>(last: &mut Option<String>, result: &Result<T, Error>) -> bool {
    let before = std::mem::replace(last, result.as_ref().err().map(Error::to_string));
    before != *last
}

/// Makes a result that may be a named set into a new set with the same elements.
fn open_root(query: &mut Query) {
    if let Body::Set(term) = &mut query.body
        && may_be_named(term)
    {
        *term = Term::Union(vec![term.clone()]);
    }
}

fn may_be_named(term: &Term) -> bool {
    match term {
        Term::Name(_) | Term::Var(_) | Term::If(_) => true,
        Term::Let(local) => may_be_named(&local.body),
        Term::Call(call) => may_be_named(&call.definition.body),
        _ => false,
    }
}
