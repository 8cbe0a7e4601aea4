//! Questions of equality, and the server's status.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::class_index::{Class, ClassIndex};
use super::reply::{Parameters, Posted};
use super::state::{Lookup, ServerState};
use super::versions::FileNumber;
use crate::model::SetName;

#[derive(Deserialize)]
pub(super) struct Question {
    x: String,
    y: String,
    wait: Option<u64>,
    versions: Option<bool>,
}

#[derive(Deserialize)]
pub(super) struct Questions {
    questions: Vec<[String; 2]>,
    wait: Option<u64>,
    versions: Option<bool>,
}

#[derive(Deserialize)]
pub(super) struct ClassesRequest {
    sets: Vec<String>,
    wait: Option<u64>,
    versions: Option<bool>,
}

/// The class and the file of a set, if it is known.
type Found = Option<(Class, FileNumber)>;

pub(super) async fn equal(
    State(shared): State<Arc<ServerState>>,
    Parameters(Question { x, y, wait, versions }): Parameters<Question>,
) -> Response {
    let conclude = |found: &[Found], files: &mut _| compare(found, files);
    consult(&shared, &[x, y], (wait, versions), "answer", conclude).await
}

pub(super) async fn equal_batch(
    State(shared): State<Arc<ServerState>>,
    Posted(Questions { questions, wait, versions }): Posted<Questions>,
) -> Response {
    let conclude = |found: &[Found], files: &mut Vec<_>| {
        found.chunks(2).map(|pair| compare(pair, files)).collect::<Vec<_>>()
    };
    consult(&shared, questions.as_flattened(), (wait, versions), "answers", conclude).await
}

pub(super) async fn classes(
    State(shared): State<Arc<ServerState>>,
    Posted(ClassesRequest { sets, wait, versions }): Posted<ClassesRequest>,
) -> Response {
    let conclude = |found: &[Found], files: &mut Vec<_>| {
        files.extend(found.iter().flatten().map(|(_, file)| *file));
        found.iter().map(|found| found.map(|(class, _)| class)).collect::<Vec<_>>()
    };
    consult(&shared, &sets, (wait, versions), "classes", conclude).await
}

fn compare(pair: &[Found], files: &mut Vec<FileNumber>) -> &'static str {
    let [Some((left, left_file)), Some((right, right_file))] = *pair else { return "unknown" };
    files.extend([left_file, right_file]);
    if left == right { "yes" } else { "no" }
}

/// Replies from one epoch. `conclude` gives the value of `field`, and lists the files it used.
async fn consult<T: Serialize>(
    shared: &ServerState,
    names: &[String],
    (wait, versions): (Option<u64>, Option<bool>),
    field: &str,
    conclude: impl Fn(&[Found], &mut Vec<FileNumber>) -> T,
) -> Response {
    let names: Vec<_> = names.iter().map(|name| SetName::parse(name, &shared.base).ok()).collect();
    let look = |index: &ClassIndex| {
        let mut may_come = false;
        let find = |name: &Option<SetName>| {
            let name = name.as_ref()?;
            let found = index.find(name);
            may_come |= found.is_none() && shared.pursue(index, name);
            found
        };
        let (found, mut files) = (Vec::from_iter(names.iter().map(find)), Vec::new());
        let conclusion = conclude(&found, &mut files);
        let used = versions.unwrap_or(true).then(|| index.versions(files));
        let reply = (conclusion, index.epoch, used);
        if may_come { Lookup::Provisional(reply) } else { Lookup::Final(reply) }
    };
    let (conclusion, epoch, versions) = shared.find(wait.unwrap_or(0), look).await;
    let start = format!(r#"{{"{field}":{},"epoch":{epoch}"#, json!(conclusion));
    let body = match versions {
        Some(versions) => [&start, r#","versions":"#, &versions.json, "}"].concat(),
        None => start + "}",
    };
    ([(header::CONTENT_TYPE, "application/json")], body).into_response()
}

#[derive(Deserialize)]
pub(super) struct Since {
    after: Option<u64>,
    wait: Option<u64>,
}

#[derive(Serialize)]
pub(super) struct Status {
    state: &'static str,
    epoch: u64,
    error: Option<String>,
    files: usize,
    files_unread: usize,
    bytes: u64,
    sets: usize,
    edges: usize,
    classes: usize,
    queries: usize,
}

pub(super) async fn status(
    State(shared): State<Arc<ServerState>>,
    Parameters(Since { after, wait }): Parameters<Since>,
) -> Json<Status> {
    let look = |index: &ClassIndex| {
        let ClassIndex { epoch, has_loaded, ref error, statistics, .. } = *index;
        let status = Status {
            state: match error {
                Some(_) => "failing",
                None if has_loaded => "ready",
                None => "loading",
            },
            epoch,
            error: error.clone(),
            files: statistics.files,
            files_unread: if has_loaded { 0 } else { shared.scheduler.unread() },
            bytes: statistics.bytes,
            sets: statistics.sets,
            edges: statistics.edges,
            classes: index.class_count(),
            queries: shared.limits.max_queries.get() - shared.query_slots.available_permits(),
        };
        match after.map_or(has_loaded, |after| epoch != after) {
            true => Lookup::Final(status),
            false => Lookup::Provisional(status),
        }
    };
    Json(shared.find(wait.unwrap_or(0), look).await)
}
