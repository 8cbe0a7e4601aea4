//! One client's queries, kept current on a thread of their own.
//!
//! The dataflow runs with no lock held, so it never delays the keeper and may fall behind. It then
//! takes the epochs in order, and tells their net effect once it has caught up with the store.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use serde::Deserialize;
use serde_json::{Value, json};
use tokio::sync::mpsc::Sender;

use super::shared::{Lease, Notice, Shared};
use crate::check::Command;
use crate::check::tree::Query;
use crate::data::Change;
use crate::engine::{Brake, Engine, Halted, Program, Purpose, Reach, Update};
use crate::model::{Edge, SetId};
use crate::output::{self, Board, Format, Naming, Outcome};
use crate::session::{self, Database, Script, Step, open_root};

/// How long an idle query may overlook that its client has left.
const GLANCE: Duration = Duration::from_millis(50);

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(default)]
pub(super) struct Manner {
    /// Whether epochs follow the first.
    live: bool,
    expand: bool,
    /// Whether each result that changes is also written in full, as text.
    equations: bool,
}

pub(super) enum Event {
    /// Work that counts against the time limit begins.
    Busy,
    Idle,
    Lines(Vec<u8>),
}

impl Event {
    pub(super) fn line(line: Value) -> Self {
        Self::Lines(format!("{line}\n").into())
    }
}

/// What ends a request early.
#[derive(Debug, thiserror::Error)]
pub(super) enum Error {
    #[error(transparent)]
    Session(#[from] session::Error),
    #[error(transparent)]
    Halted(#[from] Halted),
    #[error("the result has more than {0} edges; raise --max-result-edges")]
    TooLarge(usize),
    #[error(transparent)]
    Write(#[from] io::Error),
}

struct Standing<'a> {
    shared: &'a Shared,
    manner: Manner,
    brake: Brake,
    events: &'a Sender<Event>,
    inbox: Receiver<Notice>,
    /// Absent while a set that the queries name is missing.
    run: Option<Run>,
    /// Whether the client holds results of a run that has ended.
    owes_reset: bool,
}

struct Run {
    engine: Engine,
    roots: Vec<SetId>,
    board: Board,
    is_shown: bool,
    /// For each query, the net change since it was last shown.
    unshown: Vec<Update>,
    edges: usize,
}

/// What a look at the store leads to.
enum Sight {
    /// The store has moved on, or is about to.
    Behind(Option<Notice>),
    /// Every name has its set.
    Start {
        roots: Vec<SetId>,
        all: Notice,
        warnings: Vec<String>,
    },
    StillLoading,
    Lines(Vec<u8>),
}

pub(super) fn answer(
    shared: &Shared,
    commands: Vec<Command>,
    manner: Manner,
    brake: Brake,
    events: &Sender<Event>,
) -> Result<(), Error> {
    let inbox = shared.listen(&brake);
    let mut standing =
        Standing { shared, manner, brake, events, inbox, run: None, owes_reset: false };
    let mut script = Script::default();
    _ = script.extend(commands);
    for step in script.steps {
        if let Step::Listing(listing) = step {
            standing.send(Event::line(json!({ "listing": listing })))?;
        }
    }
    if !manner.expand {
        script.queries.iter_mut().for_each(open_root);
    }
    let reach = if manner.expand { Reach::All } else { Reach::Unnamed };
    standing.send(Event::Busy)?;
    let program = shared.settings.compile_for(&script.queries, reach)?;
    standing.send(Event::Idle)?;
    standing.follow(&script.queries, &program)
}

impl Standing<'_> {
    fn follow(&mut self, queries: &[Query], program: &Program) -> Result<(), Error> {
        let (mut started, mut lease) = (Instant::now(), None);
        loop {
            let next = match self.look(queries, program, started)? {
                Sight::Behind(notice) => notice,
                Sight::Start { roots, all, warnings } => {
                    for warning in warnings {
                        self.send(Event::line(json!({ "warning": warning })))?;
                    }
                    self.run = Some(self.start(program, roots));
                    Some(all)
                }
                Sight::Lines(lines) if !self.manner.live => return self.send(Event::Lines(lines)),
                sight @ (Sight::Lines(_) | Sight::StillLoading) => {
                    drop(lease.take());
                    if let Sight::Lines(lines) = sight {
                        self.send(Event::Lines(lines))?;
                    }
                    let notice = self.next_notice()?;
                    started = Instant::now();
                    Some(notice)
                }
            };
            if let Some(notice) = next {
                lease = Some(self.catch_up(notice)?);
            }
        }
    }

    fn next_notice(&self) -> Result<Notice, Halted> {
        while !self.brake.is_pulled() {
            if let Ok(notice) = self.inbox.recv_timeout(GLANCE) {
                return Ok(notice);
            }
        }
        Err(Halted::Cancelled)
    }

    /// The lease must be kept until the changes have been written with their labels and names.
    fn catch_up(&mut self, Notice { change, lease }: Notice) -> Result<Lease, Error> {
        self.send(Event::Busy)?;
        let later = self.inbox.try_iter().filter_map(|notice| notice.change);
        for change in change.into_iter().chain(later) {
            if let Some(run) = &mut self.run {
                run.step(change, self.shared.limits.max_result_edges)?;
            }
        }
        self.send(Event::Idle).map(|()| lease)
    }

    fn look(
        &mut self,
        queries: &[Query],
        program: &Program,
        started: Instant,
    ) -> Result<Sight, Error> {
        let shared = self.shared;
        if self.brake.is_pulled() {
            return Err(Halted::Cancelled.into());
        }
        let Some(database) = shared.database.try_read_for(GLANCE) else {
            return Ok(Sight::Behind(None));
        };
        if let Ok(notice) = self.inbox.try_recv() {
            return Ok(Sight::Behind(Some(notice)));
        }
        let knowledge = shared.knowledge.read();
        let resolve = |name| database.store.resolve(name);
        let roots: Option<Vec<_>> = program.names().iter().map(resolve).collect();
        let ended = self.run.take_if(|run| Some(&run.roots) != roots.as_ref());
        self.owes_reset |= ended.is_some_and(|run| run.is_shown);
        let (mut lines, epoch) = (Vec::new(), knowledge.epoch);
        let mut error = knowledge.error.clone();
        match (&mut self.run, roots) {
            (Some(run), _) => {
                if std::mem::take(&mut self.owes_reset) {
                    writeln!(lines, "{}", json!({ "epoch": epoch, "reset": true }))?;
                }
                run.show(&mut lines, epoch, &database, self.manner)?;
            }
            (None, Some(roots)) => {
                let data = database.store.snapshot();
                let queries = queries.iter().filter(|_| knowledge.has_loaded && error.is_none());
                let warnings = database.absent_label_warnings(queries, &data.added);
                let all = Notice { change: Some(Arc::new(data)), lease: shared.lease.clone() };
                return Ok(Sight::Start { roots, all, warnings });
            }
            (None, None) => {
                let missing = program.names().iter().filter(|name| resolve(name).is_none());
                let lost: Vec<_> =
                    missing.filter(|name| !shared.pursue(&knowledge, name)).collect();
                let Some(name) = lost.first() else { return Ok(Sight::StillLoading) };
                let name = name.written_from(&shared.base);
                error = error.or(Some(format!("{name} is no set of the served WDB")));
            }
        }
        match error {
            Some(error) => output::write_error(&mut lines, epoch, &error)?,
            None => output::write_settled(&mut lines, epoch, started.elapsed())?,
        }
        Ok(Sight::Lines(lines))
    }

    fn start(&self, program: &Program, roots: Vec<SetId>) -> Run {
        let Shared { settings, labels, knowledge, base, .. } = self.shared;
        let workers = settings.workers_for(knowledge.read().statistics.edges);
        let (settings, brake) = (settings.engine(workers, Purpose::Live), self.brake.clone());
        let naming = if self.manner.expand { Naming::Expand } else { Naming::From(base.clone()) };
        Run {
            engine: Engine::start_with_brake(program, &roots, labels, settings, brake),
            roots,
            board: Board::new(Format::Json, naming),
            is_shown: false,
            unshown: Vec::new(),
            edges: 0,
        }
    }

    fn send(&self, event: Event) -> Result<(), Error> {
        self.events.blocking_send(event).map_err(|_| Halted::Cancelled.into())
    }
}

impl Run {
    fn step(&mut self, change: Arc<Change>, max_edges: usize) -> Result<(), Error> {
        let mut earlier = std::mem::take(&mut self.unshown).into_iter();
        for update in self.engine.try_step(change)? {
            if let Update::Set { added, removed, .. } = &update {
                self.edges = self.edges + added.len() - removed.len();
            }
            self.unshown.push(compose(earlier.next(), update));
        }
        if self.edges > max_edges { Err(Error::TooLarge(max_edges)) } else { Ok(()) }
    }

    fn show(
        &mut self,
        out: &mut Vec<u8>,
        epoch: u64,
        database: &Database,
        manner: Manner,
    ) -> io::Result<()> {
        let was_shown = std::mem::replace(&mut self.is_shown, true);
        let outcome = |(at, update)| Outcome { previous: was_shown.then_some(at), update };
        let outcomes: Vec<_> = self.unshown.drain(..).enumerate().map(outcome).collect();
        // An epoch that failed has no outcomes, which does not withdraw the queries.
        if outcomes.is_empty() {
            return Ok(());
        }
        let stored = (database, &database.labels);
        let changed = self.board.show(out, epoch, outcomes, stored)?;
        for at in changed.into_iter().filter(|_| manner.equations) {
            let mut text = Vec::new();
            self.board.write_text(&mut text, at, stored)?;
            let text = String::from_utf8_lossy(&text);
            writeln!(out, "{}", json!({ "epoch": epoch, "query": at + 1, "equations": text }))?;
        }
        Ok(())
    }
}

/// The net change of two epochs.
fn compose(first: Option<Update>, second: Update) -> Update {
    match (first, second) {
        (
            Some(Update::Set { added, removed, .. }),
            Update::Set { root, added: come, removed: gone },
        ) => {
            let [added, removed, come, gone] =
                [added, removed, come, gone].map(BTreeSet::from_iter);
            let net = |early: &BTreeSet<Edge>, undone, late: &BTreeSet<Edge>, undoing| {
                early.difference(undone).chain(late.difference(undoing)).copied().collect()
            };
            Update::Set {
                root,
                added: net(&added, &gone, &come, &removed),
                removed: net(&removed, &come, &gone, &added),
            }
        }
        (_, second) => second,
    }
}
