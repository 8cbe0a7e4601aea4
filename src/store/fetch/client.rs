//! One request, through its proxy and along its redirects.

use std::error::Error;
use std::time::Duration;

use reqwest::blocking::{RequestBuilder, Response};
use reqwest::redirect::Policy;
use reqwest::{Method, header};
use url::Url;

use super::failure::FailedAttempt;
use super::proxy::Proxies;
use super::route::Route;
use crate::model::with_password;

const MAX_REDIRECTS: usize = 10;

pub(super) struct Client {
    inner: reqwest::blocking::Client,
    proxies: Proxies,
    timeout: Duration,
}

impl Client {
    pub(super) fn new(timeout: Duration) -> Result<Self, String> {
        #[expect(deprecated, reason = "the alternative, aws-lc, needs a long C build")]
        let provider = rustls::crypto::ring::default_provider();
        // This fails only if a provider is installed already, and any will do.
        _ = provider.install_default();
        let proxies = Proxies::from_environment();
        let builder = || {
            let agent = concat!("hyperdelta/", env!("CARGO_PKG_VERSION"));
            let builder = reqwest::blocking::Client::builder().timeout(timeout).user_agent(agent);
            // reqwest would stop at the first member of a gzip stream, and hide the redirects.
            let builder = builder.no_gzip().redirect(Policy::none());
            if proxies.are_off() { builder.no_proxy() } else { builder }
        };
        // On a system without certificates, trust none: plain http still works.
        let inner = builder().build().or_else(|_| builder().tls_certs_only([]).build());
        let inner = inner.map_err(|error| FailedAttempt::of_error(&error, timeout).reason)?;
        Ok(Self { inner, proxies, timeout })
    }

    /// The first answer that is no redirect. `prepare` completes each request on the way.
    pub(super) fn send(
        &self,
        method: Method,
        url: &Url,
        prepare: impl Fn(RequestBuilder) -> RequestBuilder,
    ) -> Result<(Response, Route), FailedAttempt> {
        let mut route = Route::to(url.clone());
        for _ in 0..=MAX_REDIRECTS {
            let request = prepare(self.inner.request(method.clone(), with_password(&route.end)));
            let response = request.send().map_err(|error| {
                let error = error.without_url();
                let failed = match self.proxies.for_url(&route.end) {
                    Some(proxy) => self.failure(&error).through(&proxy, &route.end, &error),
                    None => self.failure(&error),
                };
                placed(failed, url, &route)
            })?;
            let is_redirect = matches!(response.status().as_u16(), 301..=303 | 307 | 308);
            let Some(target) = response.headers().get(header::LOCATION).filter(|_| is_redirect)
            else {
                return Ok((response, route));
            };
            let target = String::from_utf8_lossy(target.as_bytes());
            route.follow(&target, url).map_err(FailedAttempt::lasting)?;
            // Only a download has a way to warn.
            if let Some(warning) = route.warning().filter(|_| method != Method::GET) {
                return Err(FailedAttempt::lasting(warning));
            }
        }
        Err(FailedAttempt::lasting("too many redirects"))
    }

    /// The failure that the status of `response` stands for.
    pub(super) fn refusal(&self, response: &Response, url: &Url, route: &Route) -> FailedAttempt {
        let (status, proxy) = (response.status(), self.proxies.for_url(&route.end));
        placed(FailedAttempt::of_status(status, response.headers(), &route.end, proxy), url, route)
    }

    pub(super) fn failure(&self, error: &(dyn Error + 'static)) -> FailedAttempt {
        FailedAttempt::of_error(error, self.timeout)
    }
}

/// Keeps a failure on another origin from being blamed on that of `url`.
fn placed(mut failed: FailedAttempt, url: &Url, route: &Route) -> FailedAttempt {
    if route.end.origin() != url.origin() {
        let origin = route.end.origin().ascii_serialization();
        failed.reason = format!("it redirects to {origin}: {}", failed.reason);
    }
    failed
}
