//! One GET, as patient as it should be: redirects, retries and a bound on connections.

use std::error::Error;
use std::io;
use std::sync::OnceLock;
use std::time::{Duration, Instant, SystemTime};

use encoding_rs::Encoding;
use foldhash::HashMap;
use parking_lot::{Condvar, Mutex};
use reqwest::StatusCode;
use reqwest::blocking::{Client, Response};
use reqwest::header::{self, HeaderMap, HeaderName};
use reqwest::redirect::Policy;
use url::{Origin, Url};

use super::Version;
use super::limited::read_limited;
use crate::store::ReadOptions;

const MAX_REDIRECTS: usize = 10;
const FIRST_PAUSE: Duration = Duration::from_millis(100);
/// No `Retry-After` keeps a watch from a server for longer than this.
const LONGEST_EMBARGO: Duration = Duration::from_secs(3600);

#[derive(Clone)]
pub(super) struct Download {
    pub(super) body: Vec<u8>,
    /// Where the redirects ended.
    pub(super) url: Url,
    pub(super) charset: Option<&'static Encoding>,
    /// In lower case, and without parameters.
    pub(super) media_type: Option<String>,
    pub(super) version: Version,
    /// Whether the server allows a copy on disk.
    pub(super) may_store: bool,
}

pub(super) enum Reply {
    /// The version that was asked about is current at this URL, where the redirects ended.
    Unchanged(Url),
    Fresh(Download),
}

struct FailedAttempt {
    reason: String,
    /// Whether another attempt could go better.
    is_passing: bool,
    retry_after: Option<Duration>,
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
            Reply::Fresh(download) => Ok(download),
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
        let request = self.client()?.head(url.clone());
        let response = self.with_connection(|| request.send());
        let response = response.map_err(|error| self.classify(&error).reason)?;
        match response.status() {
            StatusCode::OK => Ok(Some(response.headers().clone())),
            StatusCode::METHOD_NOT_ALLOWED | StatusCode::NOT_IMPLEMENTED => Ok(None),
            status => Err(format!("the server answered {status}")),
        }
    }

    /// Posts JSON once, and gives up unless the whole answer has come within `limit`.
    pub(super) fn post(&self, url: &Url, json: String, limit: Duration) -> Result<Vec<u8>, String> {
        let request = self.client()?.post(url.clone()).timeout(limit);
        let request = request.header(header::CONTENT_TYPE, "application/json").body(json);
        let response = request.send().map_err(|error| match error.is_timeout() {
            true => format!("timed out after {limit:?}"),
            false => self.classify(&error).reason,
        })?;
        if response.status() != StatusCode::OK {
            return Err(format!("the server answered {}", response.status()));
        }
        read_limited(response, 0, self.max_size).map_err(|error| self.classify(&error).reason)
    }

    fn client(&self) -> Result<&Client, String> {
        self.client.get_or_init(|| self.connect()).as_ref().map_err(String::clone)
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
        let mut request = self.client().map_err(FailedAttempt::lasting)?.get(url.clone());
        match held {
            Some(Version { etag: Some(tag), .. }) => {
                request = request.header(header::IF_NONE_MATCH, tag);
            }
            Some(Version { last_modified: Some(date), .. }) => {
                request = request.header(header::IF_MODIFIED_SINCE, date);
            }
            _ => {}
        }
        let response = request.send().map_err(|error| self.classify(&error))?;
        match (response.status(), held.filter(|held| held.has_validator())) {
            (StatusCode::OK | StatusCode::NON_AUTHORITATIVE_INFORMATION, _) => self.read(response),
            (StatusCode::NOT_MODIFIED, Some(held)) if has_other_date(response.headers(), held) => {
                self.attempt(url, None)
            }
            (StatusCode::NOT_MODIFIED, Some(_)) => Ok(Reply::Unchanged(response.url().clone())),
            (status, _) => Err(FailedAttempt {
                reason: format!("the server answered {status}"),
                is_passing: matches!(status.as_u16(), 408 | 429 | 500 | 502..=504),
                retry_after: retry_after(response.headers()),
            }),
        }
    }

    fn read(&self, response: Response) -> Result<Reply, FailedAttempt> {
        let (url, headers) = (response.url().clone(), response.headers());
        // The client takes this header away once it has undone the encoding.
        if let Some(coding) =
            text(headers, header::CONTENT_ENCODING).filter(|coding| is_unknown_coding(coding))
        {
            return Err(FailedAttempt::lasting(format!(
                "the server used the encoding `{coding}` unasked"
            )));
        }
        let (charset, may_store) = (charset(headers), may_store(headers));
        let media_type = text(headers, header::CONTENT_TYPE)
            .and_then(|it| it.split(';').next())
            .map(|it| it.trim().to_ascii_lowercase());
        let etag = text(headers, header::ETAG).map(str::to_owned);
        // Dates count whole seconds, so a file from this very second may yet change unnoticed.
        let last_modified = text(headers, header::LAST_MODIFIED)
            .filter(|&date| Some(date) != text(headers, header::DATE))
            .map(str::to_owned);
        let size = response.content_length().unwrap_or(0);
        let body =
            read_limited(response, size, self.max_size).map_err(|error| self.classify(&error))?;
        let version = Version { etag, last_modified, ..Version::of(&body) };
        Ok(Reply::Fresh(Download { body, url, charset, media_type, version, may_store }))
    }

    fn connect(&self) -> Result<Client, String> {
        #[expect(deprecated, reason = "the alternative, aws-lc, needs a long C build")]
        let provider = rustls::crypto::ring::default_provider();
        // This fails only if a provider is installed already, and any will do.
        _ = provider.install_default();
        let builder = || {
            let agent = concat!("hyperdelta/", env!("CARGO_PKG_VERSION"));
            let builder = Client::builder().timeout(self.timeout).user_agent(agent);
            builder.redirect(Policy::limited(MAX_REDIRECTS)).referer(false)
        };
        // On a system without certificates, trust none: plain http still works.
        let client = builder().build().or_else(|_| builder().tls_certs_only([]).build());
        client.map_err(|error| self.classify(&error).reason)
    }

    /// The innermost cause is the one that a person can act on.
    fn classify(&self, error: &(dyn Error + 'static)) -> FailedAttempt {
        let (mut cause, mut is_passing) = (error, true);
        loop {
            let (request, io) =
                (cause.downcast_ref::<reqwest::Error>(), cause.downcast_ref::<io::Error>());
            if request.is_some_and(reqwest::Error::is_timeout) {
                return FailedAttempt::lasting(format!(
                    "timed out after {:?}; raise --timeout",
                    self.timeout
                ));
            }
            is_passing &= !(request.is_some_and(|error| error.is_redirect() || error.is_builder())
                || io.is_some_and(|error| error.kind() == io::ErrorKind::FileTooLarge)
                || cause.is::<rustls::Error>());
            let wrapped = io.and_then(io::Error::get_ref).map(|inner| inner as &dyn Error);
            match wrapped.or_else(|| cause.source()) {
                Some(inner) => cause = inner,
                None => return FailedAttempt { is_passing, ..FailedAttempt::lasting(cause) },
            }
        }
    }
}

impl FailedAttempt {
    fn lasting(reason: impl ToString) -> Self {
        Self { reason: reason.to_string(), is_passing: false, retry_after: None }
    }
}

fn text(headers: &HeaderMap, name: HeaderName) -> Option<&str> {
    headers.get(name)?.to_str().ok()
}

/// A file that was replaced by an older one is "not modified since", yet it is another file.
fn has_other_date(headers: &HeaderMap, held: &Version) -> bool {
    let date = text(headers, header::LAST_MODIFIED);
    held.etag.is_none() && date.is_some() && date != held.last_modified.as_deref()
}

fn is_unknown_coding(coding: &str) -> bool {
    ["br", "zstd", "deflate", "compress"].iter().any(|known| coding.eq_ignore_ascii_case(known))
}

fn retry_after(headers: &HeaderMap) -> Option<Duration> {
    let wait = text(headers, header::RETRY_AFTER)?.trim();
    // A date is by the server's clock, which need not agree with ours.
    let now = text(headers, header::DATE).and_then(|date| httpdate::parse_http_date(date).ok());
    wait.parse().map(Duration::from_secs).ok().or_else(|| {
        let until = httpdate::parse_http_date(wait).ok()?;
        until.duration_since(now.unwrap_or_else(SystemTime::now)).ok()
    })
}

fn may_store(headers: &HeaderMap) -> bool {
    let values = headers.get_all(header::CACHE_CONTROL).iter();
    let mut directives = values.flat_map(|value| value.to_str().unwrap_or_default().split(','));
    !directives.any(|directive| directive.trim().eq_ignore_ascii_case("no-store"))
}

fn charset(headers: &HeaderMap) -> Option<&'static Encoding> {
    let content_type = text(headers, header::CONTENT_TYPE)?.to_ascii_lowercase();
    let name = content_type.split_once("charset=")?.1.split(';').next()?.trim().trim_matches('"');
    Encoding::for_label_no_replacement(name.as_bytes())
}
