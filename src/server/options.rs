//! What a server serves, and within which limits.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use crate::model::Location;

pub(crate) struct ServerOptions {
    /// `HOST:PORT`.
    pub(crate) listen: String,
    /// Further names by which clients may call the server.
    pub(crate) hosts: Vec<String>,
    /// The WDB is these files, those of the settings' set constants, and all that they link to.
    pub(crate) files: Vec<Location>,
    /// Query files that the page offers.
    pub(crate) examples: Vec<PathBuf>,
    /// The time between two checks of all files.
    pub(crate) poll: Duration,
    pub(crate) limits: ClientLimits,
}

/// What clients may ask of the server.
#[derive(Clone, Copy)]
pub(crate) struct ClientLimits {
    pub(crate) max_request_size: usize,
    /// How long a connection may wait for a whole request.
    pub(crate) idle_timeout: Duration,
    /// Queries that run at one time.
    pub(crate) max_queries: NonZeroUsize,
    /// For each epoch of a query.
    pub(crate) query_timeout: Duration,
    /// Made by the joins of a query in one epoch.
    pub(crate) max_rows: u64,
    /// Of all the results of one request.
    pub(crate) max_result_edges: usize,
}
