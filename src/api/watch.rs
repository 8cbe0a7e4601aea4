//! Queries whose answers follow the data.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{fmt, fs};

use foldhash::HashSet;

use super::{Answer, Change, Error, Options, with_deep_stack};
use crate::check::tree::Query;
use crate::engine::Reach;
use crate::model::{Location, SetName};
use crate::output::{Board, Format, Naming, Outcome};
use crate::session::{self, Live, Settings, open_root};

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
    pub(crate) live: Live,
    pub(super) settings: Settings,
    board: Board,
    /// Whether a result that is itself a named set is followed into its elements.
    opens_roots: bool,
    changes: Vec<Change>,
    /// Whether the store has moved on from what the board shows.
    is_failing: bool,
}

impl Watch {
    /// One without queries, that writes in `format`.
    pub(super) fn new(Options { mut settings, naming, .. }: Options, format: Format) -> Self {
        settings.data.live = true;
        let expands = matches!(naming, Naming::Expand);
        Self {
            live: Live::new(settings.clone(), if expands { Reach::All } else { Reach::Unnamed }),
            settings,
            board: Board::new(format, naming),
            opens_roots: !expands && format != Format::Json,
            changes: Vec::new(),
            is_failing: false,
        }
    }

    /// Reads `files` again, and tells of each result that has changed.
    ///
    /// Each is a path or a URL, and is ignored unless it is one of [`files`](Self::files). After
    /// an error, the next call that succeeds tells of all that has happened since the last.
    pub fn apply(
        &mut self,
        files: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<&[Change], Error> {
        let changed = self.locate(files);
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
        let database = &self.live.database;
        let results = self.board.results((database, &database.labels));
        results.enumerate().map(|(query, value)| Answer { query, value }).collect()
    }

    /// The paths and URLs that the results depend on, those that could not be read included.
    pub fn files(&self) -> Vec<PathBuf> {
        let watched = self.live.database.store.watched().into_iter();
        watched.map(|(file, path)| path.unwrap_or_else(|| file.to_string().into())).collect()
    }

    /// What has seemed wrong since the last call, though it was no error.
    pub fn take_warnings(&mut self) -> Vec<String> {
        self.live.database.take_warnings()
    }

    /// Makes `queries` the ones to answer from the next epoch on.
    pub(super) fn revise(&mut self, mut queries: Vec<Query>) -> Result<(), session::Error> {
        if self.opens_roots {
            queries.iter_mut().for_each(open_root);
        }
        self.live.revise(queries)
    }

    pub(super) fn advance(&mut self, changed: &[Location]) -> Result<(), session::Error> {
        self.is_failing = true;
        let outcomes = with_deep_stack(|| self.live.advance(changed))?.outcomes;
        self.is_failing = false;
        self.changes.clear();
        let database = &self.live.database;
        self.board.tell(outcomes, database, |query, news| {
            self.changes.push(Change::of(query, news, &database.labels));
        });
        Ok(())
    }

    /// Writes the results that an epoch has changed, and gives their indices.
    pub(crate) fn show(
        &mut self,
        out: &mut impl Write,
        epoch: u64,
        outcomes: Vec<Outcome>,
    ) -> io::Result<Vec<usize>> {
        let database = &self.live.database;
        self.board.show(out, epoch, outcomes, (database, &database.labels))
    }

    /// The followed files that `files` stand for, through maps and symbolic links too.
    fn locate(&self, files: impl IntoIterator<Item = impl AsRef<Path>>) -> Vec<Location> {
        let directory = &self.settings.directory;
        let (mut names, mut real_paths) = (HashSet::default(), HashSet::default());
        for file in files {
            let file = file.as_ref();
            let name = file.to_str().and_then(|text| SetName::from_argument(text, directory).ok());
            names.extend(name.map(|name| name.file));
            names.insert(Location::from_path(file, directory));
            real_paths.extend(fs::canonicalize(directory.join(file)));
        }
        let is_meant = |(file, path): &(Location, Option<PathBuf>)| {
            names.contains(file)
                || path.as_ref().is_some_and(|path| {
                    names.contains(&Location::from_path(path, directory))
                        || fs::canonicalize(path).is_ok_and(|real| real_paths.contains(&real))
                })
        };
        let watched = self.live.database.store.watched().into_iter();
        watched.filter(is_meant).map(|(file, _)| file).collect()
    }
}

impl fmt::Debug for Watch {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Watch").finish_non_exhaustive()
    }
}
