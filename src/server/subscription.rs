//! One client's queries, kept current on a thread of their own.
//!
//! The dataflow runs with no lock held, so it never delays the updater and may fall behind. It then
//! takes the epochs in order, and tells their net effect once it has caught up with the store.
//! Queries that are asked once tell of the epoch that they started in.

use std::io::{self, Write};
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use serde::Deserialize;
use serde_json::{Value, json};
use tokio::sync::mpsc::Sender;

use super::state::{Lease, Notice, ServerState};
use crate::delta::check::Command;
use crate::delta::check::tree::Query;
use crate::delta::{QueryProgram, Reach};
use crate::ir::ExecutionMode;
use crate::model::{ReleaseTimer, SetId, release_free_pages};
use crate::output::{Outcome, ResultViews, write_error, write_settled};
use crate::runtime::{CancellationToken, EngineError, IndexedData};
use crate::session::{QueryRun, Script, SessionError, open_root};
use crate::store::{Naming, OutputFormat, Store};

/// How long an idle query may overlook that its client has left.
const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// Queries that are asked once may lose so many runs to changes of what their results show. They
/// then run live, which catches up however often the data changes.
const MAX_LOST_RUNS: usize = 2;

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(default)]
pub(super) struct QueryOptions {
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
pub(super) enum SubscriptionError {
    #[error(transparent)]
    Session(#[from] SessionError),
    #[error(transparent)]
    Engine(#[from] EngineError),
    #[error("the result has more than {0} edges; raise --max-result-edges")]
    TooLarge(usize),
    #[error(transparent)]
    Write(#[from] io::Error),
}

struct Subscription<'a> {
    shared: &'a ServerState,
    options: QueryOptions,
    token: CancellationToken,
    events: &'a Sender<Event>,
    inbox: Receiver<Notice>,
    /// Absent while a set that the queries name is missing.
    run: Option<Running>,
    /// Whether the client holds results of a run that has ended.
    owes_reset: bool,
    /// How many runs of one epoch have ended with results that could no longer be written.
    lost_runs: usize,
}

struct Running {
    queries: QueryRun,
    roots: Vec<SetId>,
    views: ResultViews,
    is_shown: bool,
    /// The epoch of a run that has only one.
    only_epoch: Option<EpochStatus>,
}

#[derive(Clone)]
struct EpochStatus {
    epoch: u64,
    error: Option<String>,
}

/// All that a run starts from.
struct Start {
    roots: Vec<SetId>,
    data: IndexedData,
    status: EpochStatus,
    lease: Lease,
}

/// What a look at the store leads to.
enum Progress {
    /// The store has moved on, or is about to.
    Behind(Option<Notice>),
    /// Every name has its set.
    Start {
        start: Start,
        warnings: Vec<String>,
    },
    StillLoading,
    Lines(Vec<u8>),
}

pub(super) fn answer(
    shared: &ServerState,
    commands: Vec<Command>,
    options: QueryOptions,
    token: CancellationToken,
    events: &Sender<Event>,
) -> Result<(), SubscriptionError> {
    let inbox = shared.listen(&token);
    let mut subscription = Subscription {
        shared,
        options,
        token,
        events,
        inbox,
        run: None,
        owes_reset: false,
        lost_runs: 0,
    };
    let mut script = Script::default();
    _ = script.extend(commands);
    script
        .listings()
        .try_for_each(|listing| subscription.send(Event::line(json!({ "listing": listing }))))?;
    if !options.expand {
        script.queries.iter_mut().for_each(|query| open_root(query, true));
    }
    let reach = if options.expand { Reach::All } else { Reach::Unnamed };
    subscription.send(Event::Busy)?;
    let program = shared.settings.compile(&script.queries, reach)?;
    subscription.send(Event::Idle)?;
    subscription.follow(&script.queries, &program)
}

impl Subscription<'_> {
    fn follow(
        &mut self,
        queries: &[Query],
        program: &QueryProgram,
    ) -> Result<(), SubscriptionError> {
        let (mut started, mut lease) = (Instant::now(), None);
        let mut release = ReleaseTimer::default();
        loop {
            let next = match self.look(queries, program, started)? {
                Progress::Behind(notice) => notice,
                Progress::Start { start, warnings } => {
                    for warning in warnings {
                        self.send(Event::line(json!({ "warning": warning })))?;
                    }
                    lease = Some(self.start(program, start)?);
                    None
                }
                Progress::Lines(lines) if !self.options.live => {
                    return self.send(Event::Lines(lines));
                }
                progress @ (Progress::Lines(_) | Progress::StillLoading) => {
                    drop(lease.take());
                    if let Progress::Lines(lines) = progress {
                        self.send(Event::Lines(lines))?;
                    }
                    release.note_work(started.elapsed());
                    let notice = self.next_notice(&mut release)?;
                    started = Instant::now();
                    Some(notice)
                }
            };
            if let Some(notice) = next {
                lease = Some(self.catch_up(notice)?);
            }
        }
    }

    fn next_notice(&self, release: &mut ReleaseTimer) -> Result<Notice, EngineError> {
        while !self.token.is_cancelled() {
            if let Ok(notice) = self.inbox.recv_timeout(POLL_INTERVAL) {
                return Ok(notice);
            }
            if release.take_due() {
                release_free_pages();
            }
        }
        Err(EngineError::Cancelled)
    }

    /// The lease must be kept until the changes have been written with their labels and names.
    fn catch_up(&mut self, Notice { change, lease }: Notice) -> Result<Lease, SubscriptionError> {
        self.send(Event::Busy)?;
        let later: Vec<_> = self.inbox.try_iter().filter_map(|notice| notice.change).collect();
        for change in change.into_iter().chain(later) {
            match &self.run {
                Some(Running { only_epoch: None, .. }) => self.step(|run| run.step(change))?,
                Some(run) if !run.queries.outlasts(&change, self.options.equations) => {
                    (self.run, self.lost_runs) = (None, self.lost_runs + 1);
                }
                _ => {}
            }
        }
        self.send(Event::Idle).map(|()| lease)
    }

    fn look(
        &mut self,
        queries: &[Query],
        program: &QueryProgram,
        started: Instant,
    ) -> Result<Progress, SubscriptionError> {
        let shared = self.shared;
        if self.token.is_cancelled() {
            return Err(EngineError::Cancelled.into());
        }
        let Some(database) = shared.database.try_read_for(POLL_INTERVAL) else {
            return Ok(Progress::Behind(None));
        };
        if let Ok(notice) = self.inbox.try_recv() {
            return Ok(Progress::Behind(Some(notice)));
        }
        let index = shared.index.read();
        let resolve = |name| database.store().resolve(name);
        let roots: Option<Vec<_>> = program.rules.names.iter().map(resolve).collect();
        let ended = self.run.take_if(|run| Some(&run.roots) != roots.as_ref());
        self.owes_reset |= ended.is_some_and(|run| run.is_shown);
        let only_epoch = self.run.as_ref().and_then(|run| run.only_epoch.clone());
        let EpochStatus { epoch, mut error } = only_epoch
            .unwrap_or_else(|| EpochStatus { epoch: index.epoch, error: index.error.clone() });
        let mut lines = Vec::new();
        match (&mut self.run, roots) {
            (Some(run), _) => {
                let mut warnings = Vec::new();
                let verdict = run.queries.judge(database.store(), |_| true, &mut warnings);
                warnings
                    .iter()
                    .try_for_each(|warning| writeln!(lines, "{}", json!({ "warning": warning })))?;
                if let Err(failure) = verdict {
                    error = error.or(Some(failure.to_string()));
                } else {
                    if std::mem::take(&mut self.owes_reset) {
                        writeln!(lines, "{}", json!({ "epoch": epoch, "reset": true }))?;
                    }
                    run.show(&mut lines, epoch, database.store(), self.options)?;
                }
            }
            (None, Some(_))
                if program.rules.reads_occurrences() && !database.store().has_occurrences() =>
            {
                shared.ask_for_occurrences();
                if error.is_none() {
                    return Ok(Progress::StillLoading);
                }
            }
            (None, Some(roots)) => {
                let data = database.indexed();
                let queries = queries.iter().filter(|_| index.has_loaded && error.is_none());
                let warnings = database.absent_label_warnings(queries, &data.edges);
                let (status, lease) = (EpochStatus { epoch, error }, shared.lease.clone());
                return Ok(Progress::Start {
                    start: Start { roots, data, status, lease },
                    warnings,
                });
            }
            (None, None) => {
                let missing = program.rules.names.iter().filter(|name| resolve(name).is_none());
                let lost: Vec<_> = missing.filter(|name| !shared.pursue(&index, name)).collect();
                let Some(name) = lost.first() else { return Ok(Progress::StillLoading) };
                let name = name.written_from(&shared.base);
                error = error.or(Some(format!("{name} is no set of the served WDB")));
            }
        }
        match error {
            Some(error) => write_error(&mut lines, epoch, &error)?,
            None => write_settled(&mut lines, epoch, started.elapsed())?,
        }
        Ok(Progress::Lines(lines))
    }

    fn start(&mut self, program: &QueryProgram, start: Start) -> Result<Lease, SubscriptionError> {
        let Start { roots, data, status, lease } = start;
        let ServerState { settings, labels, base, .. } = self.shared;
        self.send(Event::Busy)?;
        let is_live = self.options.live || self.lost_runs == MAX_LOST_RUNS;
        let mode = if is_live { ExecutionMode::Live } else { ExecutionMode::Once };
        let settings = settings.engine(data.edges.len(), mode);
        let queries = QueryRun::start(program, &roots, labels, settings, &self.token)?;
        let naming = if self.options.expand { Naming::Expand } else { Naming::From(base.clone()) };
        let (views, only_epoch) = (ResultViews::new(naming), (!is_live).then_some(status));
        self.run = Some(Running { queries, roots, views, is_shown: false, only_epoch });
        self.step(|run| run.step_over(data))?;
        self.send(Event::Idle).map(|()| lease)
    }

    fn step(
        &mut self,
        step: impl FnOnce(&mut QueryRun) -> Result<(), EngineError>,
    ) -> Result<(), SubscriptionError> {
        let Some(Running { queries, .. }) = &mut self.run else { return Ok(()) };
        step(queries)?;
        let limit = self.shared.limits.max_result_edges;
        if queries.result_size() > limit { Err(SubscriptionError::TooLarge(limit)) } else { Ok(()) }
    }

    fn send(&self, event: Event) -> Result<(), SubscriptionError> {
        self.events.blocking_send(event).map_err(|_| EngineError::Cancelled.into())
    }
}

impl Running {
    fn show(
        &mut self,
        out: &mut Vec<u8>,
        epoch: u64,
        store: &Store,
        options: QueryOptions,
    ) -> io::Result<()> {
        let was_shown = std::mem::replace(&mut self.is_shown, true);
        let outcome = |(at, update)| Outcome { previous: was_shown.then_some(at), update };
        let outcomes = self.queries.take_updates().into_iter().enumerate().map(outcome).collect();
        let changed =
            self.views.write_epoch(out, (OutputFormat::Json.into(), epoch), outcomes, store)?;
        for at in changed.into_iter().filter(|_| options.equations) {
            let mut text = Vec::new();
            self.views
                .value(at, store)
                .iter()
                .try_for_each(|it| it.write(&mut text, OutputFormat::Text.into(), at + 1))?;
            let text = String::from_utf8_lossy(&text);
            writeln!(out, "{}", json!({ "epoch": epoch, "query": at + 1, "equations": text }))?;
        }
        Ok(())
    }
}
