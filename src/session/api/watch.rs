//! Queries whose answers follow the data.

use std::fmt;
use std::path::{Path, PathBuf};

use super::path_index::PathIndex;
use super::{Answer, Change, Error};
use crate::delta::check::tree::Query;
use crate::model::Location;
use crate::session::{QueryWatch, SessionError};

/// Queries whose answers are kept current, at a cost that follows the size of each change.
///
/// It comes from [`Session::watch`](super::Session::watch), and does not look at the files again
/// until it is told to. Dropping it ends its threads.
///
/// ```
/// use hyperdelta::{Options, Session};
///
/// let folder = tempfile::tempdir()?;
/// let file = folder.path().join("shelf.wdb");
/// std::fs::write(&file, r#"shelf = { book:"Emma" }"#)?;
///
/// let mut session = Session::open(Options::new().directory(&folder))?;
/// let queries = session.compile("set query U ./shelf.wdb")?;
/// let mut watch = session.watch(&queries)?;
///
/// std::fs::write(&file, r#"shelf = { book:"Emma", film:"Heat" }"#)?;
/// let changes = watch.apply([&file])?;
/// let mut labels: Vec<_> = changes[0].added().iter().map(|edge| edge.label()).collect();
/// labels.sort();
/// assert_eq!(labels, ["Heat", "film"]);
/// assert_eq!(watch.answers()[0].to_string(), r#"Result = { 'book':"Emma", 'film':"Heat" }"#);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Watch {
    watch: QueryWatch,
    index: PathIndex,
    changes: Vec<Change>,
    /// Whether the store has moved on from the results.
    is_failing: bool,
}

impl Watch {
    pub(super) fn start(mut watch: QueryWatch, queries: Vec<Query>) -> Result<Self, SessionError> {
        watch.revise(queries)?;
        let index = PathIndex::new(watch.live.settings.directory.clone());
        let mut watch = Self { watch, index, changes: Vec::new(), is_failing: false };
        watch.advance(&[]).map(|()| watch)
    }

    /// Reads `files` again, and tells of each result that has changed.
    ///
    /// Each is a path or a URL, and is ignored unless it is one of [`files`](Self::files) or lies in one. After
    /// an error, the next call that succeeds tells of all that has happened since the last.
    pub fn apply(
        &mut self,
        files: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<&[Change], Error> {
        let changed = self.index.locate(files);
        self.advance(&changed).map_err(Error)?;
        Ok(&self.changes)
    }

    /// What the last successful [`apply`](Self::apply) gave. Before the first, it is every
    /// result as a change from nothing.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// Every result in full, in the order of the queries. There are none from a failed
    /// [`apply`](Self::apply) until one succeeds.
    pub fn answers(&self) -> Vec<Answer> {
        if self.is_failing {
            return Vec::new();
        }
        let QueryWatch { views, live, .. } = &self.watch;
        let answer =
            |query| Some(Answer { query, value: views.value(query, &live.database.store)? });
        (0..views.len()).filter_map(answer).collect()
    }

    /// The paths and URLs that the results depend on, those that could not be read included.
    pub fn files(&self) -> Vec<PathBuf> {
        let store = &self.watch.live.database.store;
        let place = |file: &Location| match store.fetcher().is_remote(file) {
            true => Some(file.to_string().into()),
            false => store.fetcher().path(file),
        };
        store.followed().into_iter().filter_map(place).collect()
    }

    /// What has seemed wrong since the last call, though it was no error.
    pub fn take_warnings(&mut self) -> Vec<String> {
        self.watch.take_warnings()
    }

    fn advance(&mut self, changed: &[Location]) -> Result<(), SessionError> {
        let QueryWatch { views, live, .. } = &mut self.watch;
        let advance = live.advance(changed);
        let store = &mut live.database.store;
        self.index.update(store.take_follow_changes(), store);
        self.is_failing = advance.is_err();
        let outcomes = advance?.output;
        self.changes.clear();
        let told = views.update(outcomes, store, |query, change| {
            self.changes.push(Change::of(query, change, store.labels()));
            Ok(())
        });
        told.expect("the listener writes nothing");
        Ok(())
    }
}

impl fmt::Debug for Watch {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Watch").finish_non_exhaustive()
    }
}
