//! Downloads, and conditional requests for what has been downloaded before.

use std::error::Error;
use std::sync::OnceLock;
use std::time::Duration;

use encoding_rs::Encoding;
use foldhash::HashMap;
use parking_lot::Mutex;
use reqwest::StatusCode;
use reqwest::blocking::Client;
use reqwest::header::{self, HeaderMap, HeaderName, HeaderValue};
use url::Url;

use super::read_limited;
use crate::data::Options;

/// A download, or why there is none.
type Outcome = Result<Download, String>;

#[derive(Clone)]
pub(super) struct Download {
    pub(super) body: Vec<u8>,
    /// Where the redirects ended.
    pub(super) url: Url,
    pub(super) charset: Option<&'static Encoding>,
    /// The header that asks whether this version is still current.
    condition: Option<(HeaderName, HeaderValue)>,
}

struct Known {
    outcome: Outcome,
    /// A poll found this, and no update has read it yet.
    unread: bool,
}

pub(in crate::data) struct Remote {
    /// Built on first use: it starts a thread and loads the system's certificates.
    client: OnceLock<Result<Client, String>>,
    known: Mutex<HashMap<Url, Known>>,
    timeout: Duration,
    max_size: u64,
    live: bool,
}

impl Remote {
    /// Requests under way at one time.
    pub(in crate::data) const CONNECTIONS: usize = 16;

    pub(super) fn new(options: &Options) -> Self {
        Self {
            client: OnceLock::new(),
            known: Mutex::default(),
            timeout: options.timeout,
            max_size: options.limits.max_file_size,
            live: options.live,
        }
    }

    pub(super) fn get(&self, url: &Url) -> Outcome {
        let known = self.known.lock().remove(url);
        let outcome = match known {
            Some(Known { outcome, unread: true }) => outcome,
            Some(Known { outcome, .. }) => self.revalidate(url, &outcome).unwrap_or(outcome),
            None => self.request(url, None).and_then(expect_body),
        };
        if self.live {
            let known = Known { outcome: outcome.clone(), unread: false };
            self.known.lock().insert(url.clone(), known);
        }
        outcome
    }

    /// Whether `url` now gives something else. If so, the next [`Self::get`] needs no request.
    pub(in crate::data) fn poll(&self, url: &Url) -> bool {
        let Some(mut known) = self.known.lock().remove(url) else { return false };
        let mut changed = false;
        if let Some(outcome) = self.revalidate(url, &known.outcome) {
            changed = content(&outcome) != content(&known.outcome);
            known = Known { outcome, unread: known.unread || changed };
        }
        self.known.lock().insert(url.clone(), known);
        changed
    }

    pub(in crate::data) fn forget(&self, url: &Url) {
        self.known.lock().remove(url);
    }

    /// `None` if the server says that `previous` still holds.
    fn revalidate(&self, url: &Url, previous: &Outcome) -> Option<Outcome> {
        match previous.as_ref().ok().and_then(|download| download.condition.clone()) {
            Some(condition) => self.request(url, Some(condition)).transpose(),
            None => Some(self.request(url, None).and_then(expect_body)),
        }
    }

    fn request(
        &self,
        url: &Url,
        condition: Option<(HeaderName, HeaderValue)>,
    ) -> Result<Option<Download>, String> {
        let client = self.client.get_or_init(|| self.connect()).as_ref()?;
        let request = client.get(url.clone()).headers(condition.into_iter().collect());
        let response = request.send().map_err(|error| self.describe(&error))?;
        match response.status() {
            StatusCode::NOT_MODIFIED => return Ok(None),
            status if !status.is_success() => return Err(format!("the server answered {status}")),
            _ => {}
        }
        let (url, headers) = (response.url().clone(), response.headers());
        let (charset, condition) = (charset(headers), self::condition(headers));
        let size = response.content_length().unwrap_or(0);
        let body =
            read_limited(response, size, self.max_size).map_err(|error| self.describe(&error))?;
        Ok(Some(Download { body, url, charset, condition }))
    }

    fn connect(&self) -> Result<Client, String> {
        #[expect(deprecated, reason = "the alternative, aws-lc, needs a long C build")]
        let provider = rustls::crypto::ring::default_provider();
        // This fails only if a provider is installed already, and any will do.
        _ = provider.install_default();
        let builder = || {
            let agent = concat!("hyperdelta/", env!("CARGO_PKG_VERSION"));
            Client::builder().timeout(self.timeout).user_agent(agent)
        };
        // On a system without certificates, trust none: plain http still works.
        let client = builder().build().or_else(|_| builder().tls_certs_only([]).build());
        client.map_err(|error| self.describe(&error))
    }

    /// The innermost cause is the one that a person can act on.
    fn describe(&self, error: &(dyn Error + 'static)) -> String {
        let mut cause = error;
        loop {
            if cause.downcast_ref::<reqwest::Error>().is_some_and(reqwest::Error::is_timeout) {
                return format!("timed out after {:?}", self.timeout);
            }
            let wrapped = cause.downcast_ref::<std::io::Error>().and_then(|io| io.get_ref());
            match wrapped.map(|inner| inner as &dyn Error).or_else(|| cause.source()) {
                Some(inner) => cause = inner,
                None => return cause.to_string(),
            }
        }
    }
}

fn expect_body(download: Option<Download>) -> Outcome {
    download.ok_or_else(|| format!("the server answered {}", StatusCode::NOT_MODIFIED))
}

fn content(outcome: &Outcome) -> Result<(&[u8], &Url), &String> {
    outcome.as_ref().map(|download| (&download.body[..], &download.url))
}

fn condition(headers: &HeaderMap) -> Option<(HeaderName, HeaderValue)> {
    if let Some(tag) = headers.get(header::ETAG) {
        return Some((header::IF_NONE_MATCH, tag.clone()));
    }
    // Dates count whole seconds, so a file from this very second may yet change unnoticed.
    let modified = headers.get(header::LAST_MODIFIED)?;
    (headers.get(header::DATE) != Some(modified))
        .then(|| (header::IF_MODIFIED_SINCE, modified.clone()))
}

fn charset(headers: &HeaderMap) -> Option<&'static Encoding> {
    let content_type = headers.get(header::CONTENT_TYPE)?.to_str().ok()?.to_ascii_lowercase();
    let name = content_type.split_once("charset=")?.1.split(';').next()?.trim_matches('"');
    Encoding::for_label_no_replacement(name.as_bytes())
}
