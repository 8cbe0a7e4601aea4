//! Which proxy the environment names for a URL.

use std::fmt;

use hyper_util::client::proxy::matcher::Matcher;
use url::Url;

/// By the rules of the HTTP client, which does not tell what it chose.
pub(super) struct Proxies(Option<Matcher>);

/// A proxy's address, without its user and password.
pub(super) struct Proxy(String);

impl Proxies {
    pub(super) fn from_environment() -> Self {
        // The client lets `*` stand for host names only, and not for addresses.
        let mut lists = ["no_proxy", "NO_PROXY"].into_iter().flat_map(std::env::var);
        let exempts_all = lists.any(|list| list.split(',').any(|host| host.trim() == "*"));
        Self((!exempts_all).then(Matcher::from_system))
    }

    pub(super) fn are_off(&self) -> bool {
        self.0.is_none()
    }

    pub(super) fn for_url(&self, url: &Url) -> Option<Proxy> {
        let chosen = self.0.as_ref()?.intercept(&url.as_str().parse().ok()?)?;
        let (scheme, authority) = (chosen.uri().scheme_str()?, chosen.uri().authority()?);
        Some(Proxy(format!("{scheme}://{}", authority.as_str().rsplit('@').next()?)))
    }
}

impl Proxy {
    /// Whether it makes the request for `url` itself, rather than carrying a connection.
    pub(super) fn answers_for(&self, url: &Url) -> bool {
        url.scheme() == "http" && self.0.starts_with("http")
    }
}

impl fmt::Display for Proxy {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "the proxy {}", self.0)
    }
}
