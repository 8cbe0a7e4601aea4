//! The files, equations and sets of the WDB, a page at a time.

use std::sync::Arc;
use std::time::Duration;

use axum::Json;
use axum::extract::State;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::class_index::{Class, ClassIndex};
use super::reply::{Parameters, Refusal};
use super::state::{Lookup, ServerState};
use crate::model::{Location, SetId, SetName};
use crate::session::Database;

const DEFAULT_PAGE: usize = 100;
const LARGEST_PAGE: usize = 1000;
const MOST_EQUAL_NAMES: usize = 20;
/// How long a request waits for an epoch that is under way.
const PATIENCE: Duration = Duration::from_secs(5);

#[derive(Deserialize)]
pub(super) struct Page {
    offset: Option<usize>,
    limit: Option<usize>,
}

impl Page {
    fn of<T>(&self, items: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
        let limit = self.limit.unwrap_or(DEFAULT_PAGE).min(LARGEST_PAGE);
        items.into_iter().skip(self.offset.unwrap_or(0)).take(limit)
    }
}

#[derive(Deserialize)]
pub(super) struct WhichFile {
    file: String,
}

#[derive(Deserialize)]
pub(super) struct WhichSet {
    name: Option<String>,
    id: Option<u32>,
}

/// A set as it shows before it is opened.
#[derive(Serialize)]
struct SetSummary {
    id: Option<u32>,
    name: Option<String>,
    atom: Option<String>,
    size: usize,
    class: Option<Class>,
    /// How many other sets are equal to it.
    equals: usize,
}

#[derive(Serialize)]
struct Element {
    label: String,
    #[serde(flatten)]
    member: SetSummary,
}

type Reply = Result<Json<Value>, Refusal>;

pub(super) async fn files(
    State(shared): State<Arc<ServerState>>,
    Parameters(page): Parameters<Page>,
) -> Reply {
    with_view(shared, move |EpochView { shared, database, .. }| {
        let root_number = |file| shared.roots.iter().position(|root| root == file);
        let mut files: Vec<_> = database.store().held_files().collect();
        files.sort_by_cached_key(|&file| (root_number(file).unwrap_or(usize::MAX), file));
        let describe =
            |&file| json!({ "name": shared.spell_file(file), "root": root_number(file).is_some() });
        Ok(json!({ "size": files.len(), "files": Vec::from_iter(page.of(&files).map(describe)) }))
    })
    .await
}

pub(super) async fn equations(
    State(shared): State<Arc<ServerState>>,
    Parameters(WhichFile { file }): Parameters<WhichFile>,
    Parameters(page): Parameters<Page>,
) -> Reply {
    with_view(shared, move |view| {
        let outside = || Refusal::not_found(format!("{file} is no file of the served WDB"));
        let file = Location::parse(&file, &view.shared.base).ok();
        let file = file.filter(|file| view.index.holds(file)).ok_or_else(outside)?;
        let equations = view.database.equations(&SetName { file, simple: None });
        let equations = equations.map_err(Refusal::not_found)?;
        let size = equations.len();
        let element = |(label, set)| Element { label, member: view.summary(set) };
        Ok(json!({ "size": size, "elements": Vec::from_iter(page.of(equations).map(element)) }))
    })
    .await
}

pub(super) async fn set(
    State(shared): State<Arc<ServerState>>,
    Parameters(WhichSet { name, id }): Parameters<WhichSet>,
    Parameters(page): Parameters<Page>,
) -> Reply {
    if name.is_some() == id.is_some() {
        return Err(Refusal::bad_request("give either `name` or `id`"));
    }
    let name = name.map(|name| SetName::parse(&name, &shared.base));
    let name = name.transpose().map_err(Refusal::bad_request)?;
    if let Some(name) = &name {
        let look = |index: &ClassIndex| match index.find(name) {
            None if shared.pursue(index, name) => Lookup::Provisional(()),
            _ => Lookup::Final(()),
        };
        shared.find(PATIENCE.as_millis() as u64, look).await;
    }
    with_view(shared, move |view| {
        let EpochView { database, index, .. } = view;
        let set = match name {
            Some(name) => database.store().resolve(&name),
            None => id.filter(|id| *id < SetId::LIMIT).map(SetId::stored),
        };
        let known = set.and_then(|set| Some((set, index.class(set)?)));
        let (set, class) = known.ok_or(Refusal::not_found("the served WDB has no such set"))?;
        let element = |(label, member)| Element {
            label: database.labels().text(label),
            member: view.summary(member),
        };
        let mut reply = json!(view.summary(set));
        reply["elements"] =
            json!(Vec::from_iter(page.of(database.store().elements(set)).map(element)));
        reply["equal_to"] = json!(view.equal_names(set, class));
        Ok(reply)
    })
    .await
}

/// The store and the classes at one epoch.
#[derive(Clone, Copy)]
struct EpochView<'a> {
    shared: &'a ServerState,
    database: &'a Database,
    index: &'a ClassIndex,
}

/// Looks on a thread that may wait for the updater.
async fn with_view(
    shared: Arc<ServerState>,
    look: impl FnOnce(EpochView) -> Result<Value, Refusal> + Send + 'static,
) -> Reply {
    let task = tokio::task::spawn_blocking(move || {
        let database = shared.database.try_read_for(PATIENCE);
        let database = &database.ok_or(Refusal::busy("the WDB is being loaded; try again"))?;
        let index = &shared.index.read();
        let mut reply = look(EpochView { shared: &shared, database, index })?;
        reply["epoch"] = index.epoch.into();
        Ok(Json(reply))
    });
    task.await.map_err(Refusal::busy)?
}

impl EpochView<'_> {
    fn summary(&self, set: SetId) -> SetSummary {
        let class = self.index.class(set);
        SetSummary {
            id: set.as_stored(),
            name: self.name(set),
            atom: set.as_atom().map(|label| self.database.labels().text(label)),
            size: self.database.store().elements(set).count(),
            class,
            equals: class.map_or(0, |class| self.index.class_size(class).saturating_sub(1)),
        }
    }

    fn name(&self, set: SetId) -> Option<String> {
        Some(self.database.store().name(set)?.written_from(&self.shared.base))
    }

    fn equal_names(&self, set: SetId, class: Class) -> Vec<String> {
        if self.index.class_size(class) < 2 {
            return Vec::new();
        }
        let others = self.index.members(class).filter(|other| *other != set);
        let mut names: Vec<_> =
            others.filter_map(|other| self.name(other)).take(MOST_EQUAL_NAMES).collect();
        names.sort();
        names
    }
}
