//! Requests, as patient as they should be: retries and a bound on connections.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use foldhash::HashMap;
use parking_lot::{Condvar, Mutex};
use reqwest::blocking::RequestBuilder;
use reqwest::header::{self, HeaderMap};
use reqwest::{Method, StatusCode};
use url::{Origin, Url};

use super::Version;
use super::client::Client;
use super::download::Download;
use super::failure::FailedAttempt;
use super::headers::text;
use super::limited::read_limited;
use super::route::Route;
use crate::store::ReadOptions;

const FIRST_PAUSE: Duration = Duration::from_millis(100);
/// No `Retry-After` keeps a watch from a server for longer than this.
const LONGEST_EMBARGO: Duration = Duration::from_secs(3600);

pub(super) enum Reply {
    /// The version that was asked about is current where the redirects ended.
    Unchanged(Route),
    Fresh(Box<Download>),
}

pub(super) struct Http {
    /// Built on first use: it starts a thread and loads the system's certificates.
    client: OnceLock<Result<Client, String>>,
    free_connections: (Mutex<usize>, Condvar),
    /// Servers that asked to be left alone for longer than a read waits: until when, and why.
    embargoes: Mutex<HashMap<Origin, (Instant, String)>>,
    timeout: Duration,
    retries: u32,
    max_size: u64,
}

impl Http {
    pub(super) fn new(options: &ReadOptions) -> Self {
        Self {
            client: OnceLock::new(),
            free_connections: (Mutex::new(options.limits.max_connections.get()), Condvar::new()),
            embargoes: Mutex::default(),
            timeout: options.timeout,
            retries: options.retries,
            max_size: options.limits.max_file_size,
        }
    }

    pub(super) fn download(&self, url: &Url) -> Result<Download, String> {
        match self.get(url, None)? {
            Reply::Fresh(download) => Ok(*download),
            Reply::Unchanged(_) => Err(format!("the server answered {}", StatusCode::NOT_MODIFIED)),
        }
    }

    /// Gets `url`, unless its server confirms the version `held`.
    pub(super) fn get(&self, url: &Url, held: Option<&Version>) -> Result<Reply, String> {
        if let Some((until, reason)) = self.embargoes.lock().get(&url.origin())
            && Instant::now() < *until
        {
            return Err(reason.clone());
        }
        let (mut retries, mut pause) = (0, FIRST_PAUSE);
        loop {
            let FailedAttempt { reason, is_passing, retry_after } =
                match self.with_connection(|| self.attempt(url, held)) {
                    Ok(reply) => return Ok(reply),
                    Err(failed) => failed,
                };
            if let Some(wait) = retry_after.filter(|wait| is_passing && *wait > self.timeout) {
                let reason = format!("{reason}, and asks for a pause of {} s", wait.as_secs());
                let until = Instant::now() + wait.min(LONGEST_EMBARGO);
                self.embargoes.lock().insert(url.origin(), (until, reason.clone()));
                return Err(reason);
            }
            if !is_passing || retries == self.retries {
                return Err(match retries {
                    0 => reason,
                    _ => format!("{reason} (tried {} times)", retries + 1),
                });
            }
            // The jitter keeps requests that failed together from coming back together.
            let back_off = pause.mul_f64(0.5 + fastrand::f64() / 2.0);
            std::thread::sleep(back_off.max(retry_after.unwrap_or_default()));
            (retries, pause) = (retries + 1, (pause * 2).min(self.timeout));
        }
    }

    /// The headers of `url`, asked for once. `None` if the server does not know HEAD.
    pub(super) fn head(&self, url: &Url) -> Result<Option<HeaderMap>, String> {
        let client = self.client()?;
        let answer = self.with_connection(|| client.send(Method::HEAD, url, |request| request));
        let (response, route) = answer.map_err(|failed| failed.reason)?;
        match response.status() {
            StatusCode::OK => Ok(Some(response.headers().clone())),
            StatusCode::METHOD_NOT_ALLOWED | StatusCode::NOT_IMPLEMENTED => Ok(None),
            _ => Err(client.refusal(&response, url, &route).reason),
        }
    }

    /// Posts JSON once, and gives up unless the whole answer has come within `limit`.
    pub(super) fn post(&self, url: &Url, json: String, limit: Duration) -> Result<Vec<u8>, String> {
        let (client, started) = (self.client()?, Instant::now());
        let prepare = |request: RequestBuilder| {
            let request = request.timeout(limit.saturating_sub(started.elapsed()));
            request.header(header::CONTENT_TYPE, "application/json").body(json.clone())
        };
        let explain = |failed: FailedAttempt| match started.elapsed() >= limit {
            true => format!("timed out after {limit:?}"),
            false => failed.reason,
        };
        let (response, route) = client.send(Method::POST, url, prepare).map_err(explain)?;
        if response.status() != StatusCode::OK {
            return Err(client.refusal(&response, url, &route).reason);
        }
        read_limited(response, 0, self.max_size).map_err(|error| explain(client.failure(&error)))
    }

    fn client(&self) -> Result<&Client, String> {
        self.client.get_or_init(|| Client::new(self.timeout)).as_ref().map_err(String::clone)
    }

    fn with_connection<T>(&self, work: impl FnOnce() -> T) -> T {
        let (free, freed) = &self.free_connections;
        let mut count = free.lock();
        freed.wait_while(&mut count, |count| *count == 0);
        *count -= 1;
        drop(count);
        let outcome = work();
        *free.lock() += 1;
        freed.notify_one();
        outcome
    }

    fn attempt(&self, url: &Url, held: Option<&Version>) -> Result<Reply, FailedAttempt> {
        let client = self.client().map_err(FailedAttempt::lasting)?;
        let condition = held.and_then(Version::condition);
        let (response, route) = client.send(Method::GET, url, |request| {
            let request = request.header(header::ACCEPT_ENCODING, "gzip");
            condition.iter().fold(request, |request, (name, value)| request.header(name, value))
        })?;
        match (response.status(), held.filter(|held| held.has_validator())) {
            (StatusCode::OK | StatusCode::NON_AUTHORITATIVE_INFORMATION, _) => {
                let download = Download::read(response, route, self.max_size);
                Ok(Reply::Fresh(Box::new(download.map_err(|error| client.failure(&error))?)))
            }
            (StatusCode::NOT_MODIFIED, Some(held)) => {
                match held.etag.is_some() || has_date_of(held, response.headers(), &route, client) {
                    true => Ok(Reply::Unchanged(route)),
                    false => self.attempt(url, None),
                }
            }
            _ => Err(client.refusal(&response, url, &route)),
        }
    }
}

/// A file that was replaced by an older one is "not modified since", yet it is another file. So the
/// date must be the same, and is asked for if the `headers` of the 304 leave it out.
fn has_date_of(held: &Version, headers: &HeaderMap, route: &Route, client: &Client) -> bool {
    let is_same = |headers: &HeaderMap| {
        text(headers, header::LAST_MODIFIED).map(|date| Some(date) == held.last_modified.as_deref())
    };
    let ask = || {
        let (response, _) = client.send(Method::HEAD, &route.end, |request| request).ok()?;
        is_same(response.headers()).filter(|_| response.status() == StatusCode::OK)
    };
    is_same(headers).or_else(ask).unwrap_or(false)
}
