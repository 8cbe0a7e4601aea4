//! Why a command did not finish, and the exit status that says so.

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

use super::terminal;
use crate::bench::{BenchError, UnsupportedFormat};
use crate::links::SiteError;
use crate::output::WriteError;
use crate::runtime::ClusterError;
use crate::session::{Error, ErrorKind, SessionError};

const QUERY: u8 = 1;
pub(super) const USAGE: u8 = 2;
pub(super) const DATA: u8 = 3;

#[derive(Debug, thiserror::Error)]
pub(super) enum Failure {
    #[error("{0}")]
    Usage(String),
    #[error(transparent)]
    Session(#[from] SessionError),
    #[error("cannot write to standard output: {0}")]
    Output(#[from] io::Error),
    #[error("cannot write {}: {}", .0.display(), .1)]
    File(PathBuf, io::Error),
    #[error("{0}")]
    Stream(String),
    #[error("dead links: {0}")]
    DeadLinks(usize),
    #[error(transparent)]
    Site(#[from] SiteError),
    #[error(transparent)]
    Generate(#[from] UnsupportedFormat),
    #[error(transparent)]
    Bench(#[from] BenchError),
    #[error(transparent)]
    Cluster(#[from] ClusterError),
    #[error("process 0 failed with status {0}; its messages say why")]
    Leader(u8),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Session(error.into_inner())
    }
}

impl From<WriteError> for Failure {
    fn from(error: WriteError) -> Self {
        match error {
            WriteError::Output(error) => Self::Output(error),
            WriteError::File(path, error) => Self::File(path, error),
        }
    }
}

impl Failure {
    /// Tells the user, and gives the exit status.
    pub(super) fn report(&self) -> ExitCode {
        match self {
            _ if self.status() == 0 => {}
            Self::Session(error) => terminal::session_error(error),
            Self::Output(error) if is_misfit(error) => terminal::error(error),
            _ => terminal::error(self),
        }
        ExitCode::from(self.status())
    }

    pub(super) fn status(&self) -> u8 {
        match self {
            Self::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => 0,
            Self::Output(error) | Self::File(_, error) if is_misfit(error) => USAGE,
            Self::Leader(status) => *status,
            Self::Session(error) => match ErrorKind::of(error) {
                ErrorKind::Query => QUERY,
                ErrorKind::Usage => USAGE,
                ErrorKind::Data => DATA,
            },
            Self::Usage(_) | Self::Generate(_) => USAGE,
            Self::Output(_)
            | Self::Site(_)
            | Self::Stream(_)
            | Self::DeadLinks(_)
            | Self::Bench(_)
            | Self::Cluster(_)
            | Self::File(..) => DATA,
        }
    }
}

/// Whether the format that was asked for cannot hold the result.
fn is_misfit(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::Unsupported && error.raw_os_error().is_none()
}
