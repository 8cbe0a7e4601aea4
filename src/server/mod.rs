//! The bisimulation Oracle and the workbench, over one WDB that follows its files.
//!
//! One thread, the `updater`, changes the store. After each epoch it brings the `class_index` up to
//! date, which is all that the `oracle` reads, so no question ever waits for a load. Each query
//! has a thread and an engine of its own. A request can hurry a file along, but only a link in
//! the WDB makes the server open one.

mod activity;
mod browse;
mod class_index;
mod connections;
mod example;
mod guard;
mod options;
mod oracle;
mod page;
mod queries;
mod reply;
mod scheduler;
mod state;
mod subscription;
mod updater;
mod versions;

use std::io;
use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;

use axum::extract::DefaultBodyLimit;
use axum::http::{Method, Uri};
use axum::routing::{get, post};
use axum::{Router, middleware};
use tokio::runtime::Runtime;

use self::guard::AllowedHosts;
pub(crate) use self::options::{ClientLimits, ServerOptions};
use self::reply::Refusal;
use self::state::ServerState;
pub(crate) use self::updater::ServerEvent;
use self::updater::StoreUpdater;
use crate::session::{EpochDriver, SessionError, Settings};

#[derive(Debug, thiserror::Error)]
pub(crate) enum ServerError {
    #[error("cannot listen on {0}: {1}")]
    Listen(String, io::Error),
    #[error(transparent)]
    Session(#[from] SessionError),
}

/// Answers requests from the moment that it exists, knowing nothing until it is run.
pub(crate) struct Server {
    address: SocketAddr,
    updater: StoreUpdater,
    driver: EpochDriver,
    runtime: Runtime,
}

impl Server {
    /// `warn` is as for [`EpochDriver::new`].
    pub(crate) fn start(
        options: ServerOptions,
        settings: Settings,
        warn: fn(String),
    ) -> Result<Self, ServerError> {
        let driver = EpochDriver::new(options.poll, warn);
        let shared = Arc::new(ServerState::new(&options, settings, driver.waker())?);
        let updater = StoreUpdater::new(shared.clone());
        let (address, runtime) =
            listen(&options, shared).map_err(|error| ServerError::Listen(options.listen, error))?;
        Ok(Self { address, updater, driver, runtime })
    }

    pub(crate) fn address(&self) -> SocketAddr {
        self.address
    }

    /// Loads the WDB and follows it.
    pub(crate) fn run(self, tell: impl FnMut(ServerEvent)) -> ! {
        let _answering = self.runtime;
        self.updater.run(self.driver, tell)
    }
}

fn listen(options: &ServerOptions, shared: Arc<ServerState>) -> io::Result<(SocketAddr, Runtime)> {
    let listener = TcpListener::bind(&options.listen)?;
    listener.set_nonblocking(true)?;
    let address = listener.local_addr()?;
    let routes = routes(shared, AllowedHosts::new(address, &options.listen, &options.hosts));
    // tokio panics where the system refuses it a thread.
    let runtime = std::panic::catch_unwind(Runtime::new)
        .map_err(|_| io::Error::other("no thread can be started"))??;
    let listener = runtime.block_on(async { tokio::net::TcpListener::from_std(listener) })?;
    runtime.spawn(connections::accept_all(listener, routes, options.limits));
    Ok((address, runtime))
}

fn routes(shared: Arc<ServerState>, hosts: AllowedHosts) -> Router {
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
        .method_not_allowed_fallback(async |method: Method, uri: Uri| {
            Refusal::wrong_method(&method, &uri)
        })
        .fallback(page::asset)
        .layer(DefaultBodyLimit::max(shared.limits.max_request_size))
        .layer(middleware::from_fn_with_state(Arc::new(hosts), guard::admit))
        .with_state(shared)
}
