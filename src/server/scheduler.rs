//! The order of the first load.
//!
//! Threads read files ahead along the links from the roots, those behind a question first. A file
//! whose links have all been followed can go into the store without the rest, since no other file
//! bears on it.

use std::collections::VecDeque;
use std::thread::Builder;
use std::thread::Scope;
use std::time::Duration;

use foldhash::{HashMap, HashSet};
use parking_lot::{Condvar, Mutex, MutexGuard};

use crate::model::Location;
use crate::store::{FileReader, Prefetched};

/// The rest is loaded in about this many portions, so that a late question waits for only one.
const PORTIONS: u64 = 8;
const SMALLEST_PORTION_BYTES: u64 = 1 << 20;
/// Bounds the memory that questions about files outside the WDB can take.
const MAX_ASKED: usize = 10_000;

pub(super) struct LoadScheduler {
    reader: FileReader,
    roots: HashSet<Location>,
    /// `--input-format` would apply to a linked file that was loaded as a root of its own.
    loads_only_roots: bool,
    state: Mutex<State>,
    work: Condvar,
    progress: Condvar,
}

#[derive(Default)]
struct State {
    /// Only the roots and what links lead to.
    files: HashMap<Location, Entry>,
    /// The files that no portion has been tried for, in the order of their discovery.
    untried: Vec<Location>,
    queue: VecDeque<Location>,
    urgent: VecDeque<Location>,
    asked: HashSet<Location>,
    /// Whether an asked file may have become ready.
    has_news: bool,
    unread: usize,
    bytes: u64,
}

#[derive(Default)]
struct Entry {
    stage: Stage,
    is_urgent: bool,
}

#[derive(Default)]
enum Stage {
    #[default]
    Queued,
    Reading,
    Read(Prefetched),
    /// It, or a file that it leads to, cannot be read.
    Failed,
    HandedOver,
}

pub(super) enum Portion {
    /// Files that can be loaded, with all that they link to, without waiting for a server.
    Ready(Vec<Location>),
    NotYet,
    NoMore,
}

impl LoadScheduler {
    pub(super) fn new(reader: FileReader, roots: &[Location]) -> Self {
        let mut state = State::default();
        roots.iter().for_each(|root| state.discover(root));
        Self {
            roots: roots.iter().cloned().collect(),
            loads_only_roots: reader.options.input_format.is_some(),
            reader,
            state: Mutex::new(state),
            work: Condvar::new(),
            progress: Condvar::new(),
        }
    }

    pub(super) fn start<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        let spawn = |_: &usize| Builder::new().spawn_scoped(scope, || self.explore()).is_ok();
        if (0..self.reader.options.limits.max_connections.get()).filter(spawn).count() == 0 {
            self.explore();
        }
    }

    /// Puts `file` first, now or when a link to it turns up.
    pub(super) fn ask(&self, file: &Location) {
        let mut state = self.state.lock();
        let is_known = state.files.contains_key(file);
        if (is_known || state.asked.len() < MAX_ASKED) && state.asked.insert(file.clone()) {
            state.hasten(file);
            state.has_news = true;
            self.progress.notify_one();
        }
    }

    /// The files that have been found and not read yet.
    pub(super) fn unread(&self) -> usize {
        self.state.lock().unread
    }

    /// Asked files as soon as they are ready, and the others once every link has been followed.
    pub(super) fn next_portion(&self, patience: Duration) -> Portion {
        let mut state = self.state.lock();
        if state.unread > 0 {
            self.progress.wait_for(&mut state, patience);
        }
        let may_start = |file: &Location| !self.loads_only_roots || self.roots.contains(file);
        let mut portion = Vec::new();
        if std::mem::take(&mut state.has_news) {
            let mut waiting = HashSet::default();
            for file in std::mem::take(&mut state.asked) {
                match may_start(&file).then(|| state.hand_over(&file, &waiting)).flatten() {
                    Some(_) => portion.push(file),
                    None => _ = waiting.insert(file),
                }
            }
            state.asked = waiting;
        }
        if portion.is_empty() && state.unread == 0 {
            let mut room = (state.bytes / PORTIONS).max(SMALLEST_PORTION_BYTES);
            while room > 0
                && let Some(file) = state.untried.pop()
            {
                if !may_start(&file) {
                    continue;
                }
                match state.hand_over(&file, &HashSet::default()) {
                    Some(0) => {}
                    Some(bytes) => {
                        room = room.saturating_sub(bytes);
                        portion.push(file);
                    }
                    None => state.set_stage(&file, Stage::Failed),
                }
            }
            if portion.is_empty() {
                *state = State::default();
                return Portion::NoMore;
            }
        }
        if portion.is_empty() { Portion::NotYet } else { Portion::Ready(portion) }
    }

    fn explore(&self) {
        let mut state = self.state.lock();
        while state.unread > 0 {
            let Some(file) = state.next_to_read() else {
                self.work.wait(&mut state);
                continue;
            };
            let look = || self.reader.prefetch(&file, self.roots.contains(&file));
            let prefetched = MutexGuard::unlocked(&mut state, look);
            // Past the limit the store refuses the WDB, and says why.
            let prefetched =
                prefetched.filter(|_| state.files.len() <= self.reader.options.limits.max_files);
            let is_urgent = state.record(&file, prefetched);
            state.has_news |= is_urgent;
            self.work.notify_all();
            if state.unread == 0 || is_urgent && state.urgent.is_empty() {
                self.progress.notify_one();
            }
        }
    }
}

impl State {
    fn discover(&mut self, file: &Location) {
        if !self.files.contains_key(file) {
            self.files.insert(file.clone(), Entry::default());
            self.untried.push(file.clone());
            self.queue.push_back(file.clone());
            self.unread += 1;
            if self.asked.contains(file) {
                self.hasten(file);
            }
        }
    }

    fn hasten(&mut self, file: &Location) {
        let mut pending = vec![file.clone()];
        while let Some(file) = pending.pop() {
            if let Some(entry) = self.files.get_mut(&file).filter(|entry| !entry.is_urgent) {
                entry.is_urgent = true;
                match &entry.stage {
                    Stage::Queued => self.urgent.push_back(file),
                    Stage::Read(prefetched) => pending.extend(prefetched.links.iter().cloned()),
                    _ => {}
                }
            }
        }
    }

    fn next_to_read(&mut self) -> Option<Location> {
        loop {
            let file = self.urgent.pop_front().or_else(|| self.queue.pop_front())?;
            if matches!(self.files[&file].stage, Stage::Queued) {
                self.set_stage(&file, Stage::Reading);
                return Some(file);
            }
        }
    }

    /// Tells whether a question waits for this file.
    fn record(&mut self, file: &Location, prefetched: Option<Prefetched>) -> bool {
        let is_urgent = self.files[file].is_urgent;
        for link in prefetched.iter().flat_map(|prefetched| &prefetched.links) {
            self.discover(link);
            if is_urgent {
                self.hasten(link);
            }
        }
        self.bytes += prefetched.as_ref().map_or(0, |prefetched| prefetched.bytes);
        self.set_stage(file, prefetched.map_or(Stage::Failed, Stage::Read));
        self.unread -= 1;
        is_urgent
    }

    /// If all that `file` leads to has been read, gives the bytes of it that the store lacks.
    /// The files in `waiting` are known not to be ready.
    fn hand_over(&mut self, file: &Location, waiting: &HashSet<Location>) -> Option<u64> {
        let (mut reached, mut pending, mut bytes) = (HashSet::default(), vec![file], 0);
        while let Some(file) = pending.pop() {
            match &self.files.get(file)?.stage {
                Stage::HandedOver => {}
                Stage::Read(prefetched) if !waiting.contains(file) => {
                    if reached.insert(file) {
                        bytes += prefetched.bytes;
                        pending.extend(&prefetched.links);
                    }
                }
                _ => return None,
            }
        }
        let reached: Vec<_> = reached.into_iter().cloned().collect();
        reached.iter().for_each(|file| self.set_stage(file, Stage::HandedOver));
        Some(bytes)
    }

    fn set_stage(&mut self, file: &Location, stage: Stage) {
        if let Some(entry) = self.files.get_mut(file) {
            entry.stage = stage;
        }
    }
}
