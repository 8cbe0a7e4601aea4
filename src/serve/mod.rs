//! The bisimulation Oracle and the workbench, over one WDB that follows its files.
//!
//! One thread, the `keeper`, changes the store. After each epoch it brings the `knowledge` up to
//! date, which is all that the `oracle` reads, so no question ever waits for a load. Each query
//! has a thread and a dataflow of its own. A request can hurry a file along, but only a link in
//! the WDB makes the server open one.

mod browse;
mod guard;
mod keeper;
mod knowledge;
mod oracle;
mod page;
mod queries;
mod reply;
mod shared;
mod standing;
mod survey;
mod versions;

use std::io;
use std::net::{SocketAddr, TcpListener};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::DefaultBodyLimit;
use axum::routing::{get, post};
use axum::serve::ListenerExt;
use axum::{Router, middleware};
use tokio::runtime::Runtime;

use self::guard::Hosts;
use self::keeper::Keeper;
pub(crate) use self::keeper::News;
use self::shared::Shared;
use crate::model::Location;
use crate::session::{self, Settings};

pub(crate) struct Options {
    /// `HOST:PORT`.
    pub(crate) listen: String,
    /// Further names by which clients may call the server.
    pub(crate) hosts: Vec<String>,
    /// The WDB is these files, those of the settings' set constants, and all that they link to.
    pub(crate) files: Vec<Location>,
    /// Query files that the page offers.
    pub(crate) examples: Vec<PathBuf>,
    /// The time between two checks of the remote files.
    pub(crate) poll: Duration,
    pub(crate) limits: Limits,
}

/// What clients may ask of the server.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub(crate) max_request_size: usize,
    /// Queries that run at one time.
    pub(crate) max_queries: NonZeroUsize,
    /// For each epoch of a query.
    pub(crate) query_timeout: Duration,
    /// Made by the joins of a query in one epoch.
    pub(crate) max_rows: u64,
    /// Of all the results of one request.
    pub(crate) max_result_edges: usize,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("cannot listen on {0}: {1}")]
    Listen(String, io::Error),
    #[error(transparent)]
    Session(#[from] session::Error),
}

/// Answers requests from the moment that it exists, knowing nothing until it is run.
pub(crate) struct Server {
    address: SocketAddr,
    keeper: Keeper,
    runtime: Runtime,
}

impl Server {
    pub(crate) fn start(options: Options, settings: Settings) -> Result<Self, Error> {
        let shared = Arc::new(Shared::new(&options, settings)?);
        let keeper = Keeper::new(shared.clone(), options.poll)?;
        let (address, runtime) =
            listen(&options, shared).map_err(|error| Error::Listen(options.listen, error))?;
        Ok(Self { address, keeper, runtime })
    }

    pub(crate) fn address(&self) -> SocketAddr {
        self.address
    }

    /// Loads the WDB and follows it, until files can no longer be watched.
    pub(crate) fn run(self, tell: impl FnMut(News)) -> session::Error {
        let Err(error) = self.keeper.run(tell);
        self.runtime.shutdown_background();
        error
    }
}

fn listen(options: &Options, shared: Arc<Shared>) -> io::Result<(SocketAddr, Runtime)> {
    let listener = TcpListener::bind(&options.listen)?;
    listener.set_nonblocking(true)?;
    let address = listener.local_addr()?;
    let routes = routes(shared, Hosts::new(address, &options.listen, &options.hosts));
    let runtime = Runtime::new()?;
    let listener = runtime.block_on(async { tokio::net::TcpListener::from_std(listener) })?;
    // A live query's lines are small, and each is wanted at once.
    let listener = listener.tap_io(|stream| _ = stream.set_nodelay(true));
    runtime.spawn(axum::serve(listener, routes).into_future());
    Ok((address, runtime))
}

fn routes(shared: Arc<Shared>, hosts: Hosts) -> Router {
    Router::new()
        .route("/status", get(oracle::status))
        .route("/equal", get(oracle::equal).post(oracle::equal_batch))
        .route("/classes", post(oracle::classes))
        .route("/files", get(browse::files))
        .route("/equations", get(browse::equations))
        .route("/set", get(browse::set))
        .route("/check", post(queries::check))
        .route("/query", post(queries::query))
        .route("/examples", get(page::examples))
        .fallback(page::asset)
        .layer(DefaultBodyLimit::max(shared.limits.max_request_size))
        .layer(middleware::from_fn_with_state(Arc::new(hosts), guard::admit))
        .with_state(shared)
}
