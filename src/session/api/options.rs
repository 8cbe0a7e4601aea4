//! How a session finds and reads its data.

use std::fmt;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::delta::DEFAULT_MAX_QUERY_SIZE;
use crate::links::FactSources;
use crate::model::{Location, SetName};
use crate::session::{DEFAULT_MAX_QUERY_DEPTH, SessionError, Settings};
use crate::store::{Naming, ReadOptions};

/// How a [`Session`](super::Session) finds and reads its data.
///
/// Each method does what the flag of the same name does on the command line. The defaults are
/// the same too, except that downloads are not kept on disk.
///
/// ```
/// use hyperdelta::{Options, Session};
///
/// let options = Options::new()
///     .directory("datasets")
///     .map("https://example.org/trams/", "transit")
///     .set("Ferry", "https://example.org/trams/network.wdb#crossings")
///     .expand(true);
/// let mut session = Session::open(options)?;
/// let queries = session.compile("set query Ferry")?;
/// let text = session.run(&queries)?[0].to_string();
/// assert_eq!(text, "Result = {\n  'out':{ 'back':Result }\n}");
/// # Ok::<(), hyperdelta::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Options {
    pub(super) settings: Settings,
    pub(super) naming: Naming,
    pub(super) facts: Option<PathBuf>,
    /// Set constants whose names have yet to be read from the directory.
    sets: Vec<(String, String)>,
    /// Rules for reading that have yet to be parsed.
    rules: Vec<String>,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        let settings = Settings {
            directory: PathBuf::new(),
            sets: Vec::new(),
            arguments: Vec::new(),
            libraries: Vec::new(),
            max_query_depth: DEFAULT_MAX_QUERY_DEPTH,
            max_query_size: DEFAULT_MAX_QUERY_SIZE,
            optimise: true,
            profile: false,
            max_rows: None,
            max_time: None,
            workers: None,
            data: ReadOptions { live: true, ..ReadOptions::default() },
            eager: false,
            facts: FactSources { approximations: true, oracle: None },
        };
        Self::of(Naming::Full, settings)
    }

    pub(crate) fn of(naming: Naming, settings: Settings) -> Self {
        Self { settings, naming, facts: None, sets: Vec::new(), rules: Vec::new() }
    }

    /// Where relative paths start, in place of the working directory.
    pub fn directory(mut self, directory: impl AsRef<Path>) -> Self {
        self.settings.directory = directory.as_ref().to_owned();
        self
    }

    /// Declares the set constant `name`. `set` is a path or URL, with `#name` for one equation.
    pub fn set(mut self, name: &str, set: &str) -> Self {
        self.sets.push((name.to_owned(), set.to_owned()));
        self
    }

    /// Declares the text constant `name`.
    pub fn arg(mut self, name: &str, text: &str) -> Self {
        self.settings.arguments.push((name.to_owned(), text.to_owned()));
        self
    }

    /// Adds the declarations in a file to the library.
    pub fn library(mut self, file: impl AsRef<Path>) -> Self {
        self.settings.libraries.push(file.as_ref().to_owned());
        self
    }

    /// Reads the URLs that start with `prefix` from `directory`.
    pub fn map(mut self, prefix: &str, directory: impl AsRef<Path>) -> Self {
        self.settings.data.maps.push((prefix.to_owned(), directory.as_ref().to_owned()));
        self
    }

    /// Adds an attribute that gives ids in ordinary XML.
    pub fn id_attr(mut self, name: &str) -> Self {
        self.settings.data.id_attributes.push(name.to_owned());
        self
    }

    /// Says how files are read, as `[GLOB:]KEY=VALUE`: for example `*.txt:format=csv`.
    pub fn read(mut self, rule: &str) -> Self {
        self.rules.push(rule.to_owned());
        self
    }

    /// Whether answers open the named sets of the data, so that they stand alone.
    pub fn expand(mut self, expand: bool) -> Self {
        self.naming = if expand { Naming::Expand } else { Naming::Full };
        self
    }

    /// Whether every linked file is read, needed or not.
    pub fn eager(mut self, eager: bool) -> Self {
        self.settings.eager = eager;
        self
    }

    /// How many threads evaluate. By default that depends on the size of the data.
    pub fn workers(mut self, workers: NonZeroUsize) -> Self {
        self.settings.workers = Some(workers);
        self
    }

    /// Keeps downloads in `directory` from one session to the next.
    pub fn cache_dir(mut self, directory: impl AsRef<Path>) -> Self {
        self.settings.data.cache = Some(directory.as_ref().to_owned());
        self
    }

    /// How long a server may stay silent.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.settings.data.timeout = timeout;
        self
    }

    /// The largest file or download, in bytes.
    pub fn max_file_size(mut self, bytes: u64) -> Self {
        self.settings.data.limits.max_file_size = bytes;
        self
    }

    /// The most files to follow.
    pub fn max_files(mut self, files: usize) -> Self {
        self.settings.data.limits.max_files = files;
        self
    }

    /// Where [`Rules`](super::Rules) finds the files of its `.input` relations, as with `-F`. Those
    /// that are missing start empty, as all do without this.
    pub fn fact_dir(mut self, directory: impl AsRef<Path>) -> Self {
        self.facts = Some(directory.as_ref().to_owned());
        self
    }

    /// The most rows that one run, or one change, may make on its way.
    pub fn max_rows(mut self, rows: u64) -> Self {
        self.settings.max_rows = Some(rows);
        self
    }

    /// The longest that the evaluation of one run, or of one change, may take.
    pub fn query_timeout(mut self, timeout: Duration) -> Self {
        self.settings.max_time = Some(timeout);
        self
    }

    /// Makes every path absolute, so that a later change of the working directory does no harm.
    pub(super) fn resolved(mut self) -> Result<Self, SessionError> {
        let Settings { directory, sets, data, .. } = &mut self.settings;
        let absolute = std::path::absolute(Path::new(".").join(&*directory))
            .map_err(|error| SessionError::Unreadable(format!("no working directory: {error}")))?;
        *directory = Location::from_path(&absolute, &absolute).into_path().unwrap_or(absolute);
        for (name, text) in self.sets.drain(..) {
            let set = SetName::from_argument(&text, directory).map_err(|error| {
                SessionError::Unreadable(format!("set constant {name}: {error}"))
            })?;
            sets.push((name, set));
        }
        for rule in self.rules.drain(..) {
            let refusal =
                |error| SessionError::Unreadable(format!("read option `{rule}`: {error}"));
            data.rules.push(rule.parse().map_err(refusal)?);
        }
        for (prefix, _) in &data.maps {
            Location::parse(prefix, &Location::within(directory)).map_err(|error| {
                SessionError::Unreadable(format!("cannot map a prefix: {error}"))
            })?;
        }
        for path in data.maps.iter_mut().map(|(_, path)| path).chain(&mut data.cache) {
            *path = directory.join(&*path);
        }
        Ok(self)
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let directory = &self.settings.directory;
        out.debug_struct("Options").field("directory", directory).finish_non_exhaustive()
    }
}
