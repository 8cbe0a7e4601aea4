//! Takes queries from clients, and ends them when the client leaves or the time is up.

use std::convert::Infallible;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use axum::Json;
use axum::body::Body;
use axum::extract::State;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::sync::{OwnedSemaphorePermit, mpsc, oneshot};
use tokio::time::{Instant, sleep_until};

use super::reply::{Posted, Refusal};
use super::state::ServerState;
use super::subscription;
use super::subscription::{Event, QueryOptions};
use crate::delta::check::Command;
use crate::model::{Diagnostics, Location, Source};
use crate::runtime::{CancellationToken, EngineError};

/// Queries are checked and compiled by recursion. Only the pages that are touched take memory.
const STACK_BYTES: usize = 256 << 20;

#[derive(Deserialize)]
pub(super) struct Submission {
    text: String,
    /// The file that names in the text are relative to. It is not read.
    base: Option<String>,
    #[serde(flatten)]
    options: QueryOptions,
}

impl Submission {
    fn source(self, shared: &ServerState) -> Result<Source, Refusal> {
        let base = Location::parse(&self.base.unwrap_or_default(), &shared.base);
        Ok(Source::new("query", self.text, base.map_err(Refusal::bad_request)?))
    }
}

pub(super) async fn check(
    State(shared): State<Arc<ServerState>>,
    Posted(submission): Posted<Submission>,
) -> Result<Json<Value>, Refusal> {
    let source = submission.source(&shared)?;
    let slot = shared.check_slots.clone().acquire_owned().await.map_err(Refusal::busy)?;
    let (reply, mistakes) = oneshot::channel();
    spawn(slot, move || {
        let mistakes = commands(&shared, &source).err();
        _ = reply.send(mistakes.as_ref().map(describe).unwrap_or_default());
    })?;
    Ok(Json(json!({ "mistakes": mistakes.await.map_err(Refusal::busy)? })))
}

pub(super) async fn query(
    State(shared): State<Arc<ServerState>>,
    Posted(submission): Posted<Submission>,
) -> Result<Response, Refusal> {
    let (options, limits) = (submission.options, shared.limits);
    let source = submission.source(&shared)?;
    let slot = shared.query_slots.clone().try_acquire_owned().map_err(|_| {
        Refusal::busy(format!("{} queries are running; raise --max-queries", limits.max_queries))
    })?;
    let token = CancellationToken::default();
    let ((events, heard), (client, mut body)) = (mpsc::channel(1), mpsc::channel(1));
    tokio::spawn(supervise(heard, client, token.clone(), limits.query_timeout));
    spawn(slot, move || {
        let work = AssertUnwindSafe(|| match commands(&shared, &source) {
            Ok(commands) => (subscription::answer(&shared, commands, options, token, &events)
                .err())
            .map(|error| json!({ "error": error.to_string() })),
            Err(mistakes) => {
                Some(json!({ "error": mistakes.to_string(), "mistakes": describe(&mistakes) }))
            }
        });
        let last_line = catch_unwind(work).unwrap_or_else(|panic| {
            Some(json!({ "error": EngineError::of_panic(&*panic).to_string() }))
        });
        if let Some(line) = last_line {
            _ = events.blocking_send(Event::line(line));
        }
    })?;
    let lines = futures_util::stream::poll_fn(move |context| {
        body.poll_recv(context).map(|lines| lines.map(Ok::<Vec<u8>, Infallible>))
    });
    Ok(([(header::CONTENT_TYPE, "application/x-ndjson")], Body::from_stream(lines)).into_response())
}

/// Passes a query's lines on. It keeps the time itself, as the query's thread may be deep in work.
async fn supervise(
    mut events: mpsc::Receiver<Event>,
    client: mpsc::Sender<Vec<u8>>,
    token: CancellationToken,
    limit: Duration,
) {
    let mut deadline = None;
    loop {
        let event = tokio::select! {
            event = events.recv() => event,
            () = client.closed() => None,
            () = sleep_until(deadline.unwrap_or_else(Instant::now)), if deadline.is_some() => {
                token.cancel();
                let error = format!("the query took more than {limit:?}; raise --query-timeout");
                _ = client.send_timeout(format!("{}\n", json!({ "error": error })).into(), limit).await;
                None
            }
        };
        match event {
            Some(Event::Busy) => deadline = Some(Instant::now() + limit),
            Some(Event::Idle) => deadline = None,
            // A client that has stopped reading counts as gone.
            Some(Event::Lines(lines)) => match client.send_timeout(lines, limit).await {
                Ok(()) => {}
                Err(_) => break,
            },
            None => break,
        }
    }
    token.cancel();
}

/// The slot is free again only when the thread has let go of all that it made.
fn spawn(slot: OwnedSemaphorePermit, work: impl FnOnce() + Send + 'static) -> Result<(), Refusal> {
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        work();
        drop(slot);
    });
    thread.map(drop).map_err(Refusal::busy)
}

fn commands(shared: &ServerState, source: &Source) -> Result<Vec<Command>, Diagnostics> {
    let mut refuse =
        |_: &Location| Err("the server has only the libraries that it started with".into());
    shared.library.clone().check(source, &mut refuse)
}

fn describe(mistakes: &Diagnostics) -> Vec<Value> {
    let described = mistakes.iter().map(|mistake| {
        let [start, end] = [mistake.span.start, mistake.span.end].map(|offset| {
            let position = mistake.source.position(offset);
            json!({ "line": position.line, "column": position.column })
        });
        json!({ "message": mistake.message, "help": mistake.help, "start": start, "end": end })
    });
    described.collect()
}
