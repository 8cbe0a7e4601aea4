//! Accepts connections, and closes those whose clients leave them unused.

use std::io::ErrorKind::{ConnectionAborted, ConnectionReset};
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use futures_util::TryFutureExt;
use hyper::Request;
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::TokioIo;
use hyper_util::service::TowerToHyperService;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Notify;
use tokio::time::{Instant, sleep, sleep_until};

use super::ClientLimits;
use super::activity::{Activity, Waiting};

/// The time between two tries to accept while descriptors are used up.
const RETRY: Duration = Duration::from_millis(50);
/// How long a connection may be idle then.
const IDLE_IN_SHORTAGE: Duration = Duration::from_millis(250);

pub(super) async fn accept_all(listener: TcpListener, routes: Router, limits: ClientLimits) {
    let shortage = Arc::new(Notify::new());
    loop {
        match listener.accept().await {
            Ok((stream, _)) => {
                tokio::spawn(serve(stream, routes.clone(), limits, shortage.clone()));
            }
            Err(error) if matches!(error.kind(), ConnectionAborted | ConnectionReset) => {}
            Err(_) => {
                shortage.notify_waiters();
                sleep(RETRY).await;
            }
        }
    }
}

async fn serve(stream: TcpStream, routes: Router, limits: ClientLimits, shortage: Arc<Notify>) {
    // A live query's lines are small, and each is wanted at once.
    _ = stream.set_nodelay(true);
    let (activity, routes) = (Activity::new(), TowerToHyperService::new(routes));
    let tracked = activity.clone();
    let service = service_fn(move |request: Request<Incoming>| {
        let activity = tracked.clone();
        let reply = routes.call(request.map(|body| activity.of_request(body)));
        reply.map_ok(move |reply| reply.map(|body| activity.of_reply(body)))
    });
    let stream = TokioIo::new(activity.of_stream(stream));
    let connection = http1::Builder::new().serve_connection(stream, service);
    let mut connection = pin!(connection);
    let deadline = |idle: Duration| {
        activity.waiting().map(|waiting| match waiting {
            Waiting::ForRequest(since) => since + idle,
            Waiting::ForReading(since) => since + limits.idle_timeout.max(limits.query_timeout),
        })
    };
    loop {
        // No change of turn brings a deadline nearer than this.
        let latest = Instant::now() + limits.idle_timeout;
        let wake = deadline(limits.idle_timeout).map_or(latest, |time| time.min(latest));
        let idle = tokio::select! {
            biased;
            _ = &mut connection => return,
            () = sleep_until(wake) => limits.idle_timeout,
            () = shortage.notified() => IDLE_IN_SHORTAGE,
        };
        if deadline(idle).is_some_and(|time| time <= Instant::now()) {
            return;
        }
    }
}
