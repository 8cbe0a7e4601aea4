//! Keeps the pages of other sites from using a visitor's browser to reach the server.

use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::Response;

use super::reply::Refusal;

/// What a request may call the server. Any other name may have been pointed here by its owner.
pub(super) struct AllowedHosts {
    bound: IpAddr,
    names: Vec<String>,
}

impl AllowedHosts {
    pub(super) fn new(bound: SocketAddr, listen: &str, allowed: &[String]) -> Self {
        let given = allowed.iter().map(String::as_str).chain([listen, "localhost"]);
        let names = given.filter_map(|name| Some(name.parse::<Authority>().ok()?.host().into()));
        Self { bound: bound.ip(), names: names.collect() }
    }

    fn contains(&self, authority: &str) -> bool {
        let Ok(authority) = authority.parse::<Authority>() else { return false };
        let host = authority.host();
        let is_ours =
            |ip: IpAddr| ip.is_loopback() || ip == self.bound || self.bound.is_unspecified();
        host.trim_matches(['[', ']']).parse().is_ok_and(is_ours)
            || self.names.iter().any(|name| name.eq_ignore_ascii_case(host))
    }
}

pub(super) async fn admit(
    State(hosts): State<Arc<AllowedHosts>>,
    request: Request,
    next: Next,
) -> Result<Response, Refusal> {
    if let Some(reason) = objection(&hosts, &request) {
        return Err(Refusal(StatusCode::FORBIDDEN, reason.to_owned()));
    }
    let mut response = next.run(request).await;
    let headers = response.headers_mut();
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
    Ok(response)
}

fn objection(hosts: &AllowedHosts, request: &Request) -> Option<&'static str> {
    let text = |name| request.headers().get(name).map(|value| value.to_str().unwrap_or_default());
    let Some(host) = text("host").filter(|host| hosts.contains(host)) else {
        return Some("the server does not go by this host name; --allow-host adds one");
    };
    let is_own_origin = |origin: &str| {
        origin.split_once("://").is_some_and(|(_, authority)| authority.eq_ignore_ascii_case(host))
    };
    // Images and scripts are fetched without an origin. A link to the page may be anywhere.
    let is_embedded = matches!(text("sec-fetch-site"), Some("cross-site" | "same-site"))
        && request.uri().path() != "/";
    (is_embedded || !text("origin").is_none_or(is_own_origin))
        .then_some("requests from other origins are refused")
}
