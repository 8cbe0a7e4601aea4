//! Why a call failed.

use std::fmt;

use crate::model::Diagnostic;
use crate::runtime::EngineError;
use crate::session::SessionError;

/// Why a call failed. It displays as the command line reports it, with the file and the place.
///
/// ```
/// use hyperdelta::{ErrorKind, Options, Session};
///
/// let error = Session::open(Options::new())?.compile("set query\n  Nowhere;").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Query);
/// let mistake = error.mistakes().next().unwrap();
/// assert_eq!((mistake.line(), mistake.column()), (2, 3));
/// # Ok::<(), hyperdelta::Error>(())
/// ```
pub struct Error(pub(super) SessionError);

/// What an [`Error`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A query or library has mistakes, or is over a limit.
    Query,
    /// An option makes no sense, or a file of queries or declarations cannot be read.
    Usage,
    /// Data is missing, unreachable, malformed or over a limit, or gives no value that is needed.
    Data,
}

/// One mistake in a query or library. It displays as `source:line:column: message`.
#[derive(Clone, Copy)]
pub struct Mistake<'a>(&'a Diagnostic);

impl Error {
    pub(crate) fn into_inner(self) -> SessionError {
        self.0
    }

    /// What it is about.
    pub fn kind(&self) -> ErrorKind {
        ErrorKind::of(&self.0)
    }

    /// The mistakes of syntax and of types, in reading order. Other errors have none.
    pub fn mistakes(&self) -> impl Iterator<Item = Mistake<'_>> {
        let sources = match &self.0 {
            SessionError::Invalid(sources) => &sources[..],
            _ => &[],
        };
        sources.iter().flat_map(|source| source.iter()).map(Mistake)
    }
}

impl ErrorKind {
    pub(crate) fn of(error: &SessionError) -> Self {
        use SessionError::{Compile, Data, Engine, Invalid, NoSuchSet, Unreadable, Value};
        match error {
            Invalid(_)
            | Compile(_)
            | Engine(
                EngineError::Cancelled | EngineError::TooManyRows(_) | EngineError::TimedOut(_),
            ) => Self::Query,
            Unreadable(_) => Self::Usage,
            Data(_) | Value(_) | NoSuchSet(_) | Engine(_) => Self::Data,
        }
    }
}

impl<'a> Mistake<'a> {
    /// The name of the file, or `<text>` for text that no file holds.
    pub fn source(&self) -> &'a str {
        self.0.source.name()
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.0.source.position(self.0.span.start).line
    }

    /// The column in characters, counted from 1.
    pub fn column(&self) -> usize {
        self.0.source.position(self.0.span.start).column
    }

    /// What is wrong.
    pub fn message(&self) -> &'a str {
        &self.0.message
    }

    /// How to mend it, if that is known.
    pub fn help(&self) -> Option<&'a str> {
        self.0.help.as_deref()
    }
}

impl std::error::Error for Error {}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, out)
    }
}

/// This is what a `main` that returns the error prints.
impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl fmt::Display for Mistake<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self.0, out)
    }
}

impl fmt::Debug for Mistake<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
