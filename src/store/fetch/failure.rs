//! Why a request failed, in words that a person can act on, and whether to try it again.

use std::error::Error;
use std::io;
use std::time::{Duration, SystemTime};

use reqwest::StatusCode;
use reqwest::header::{self, HeaderMap};
use rustls::CertificateError;
use url::Url;

use super::headers::{date, text};
use super::proxy::Proxy;

const TRUST: &str = "to trust it, name its issuer's certificate in SSL_CERT_FILE";
const CHECK_PROXY: &str = "check http_proxy, https_proxy and all_proxy, or set no_proxy";

pub(super) struct FailedAttempt {
    pub(super) reason: String,
    /// Whether another attempt could go better.
    pub(super) is_passing: bool,
    pub(super) retry_after: Option<Duration>,
}

impl FailedAttempt {
    pub(super) fn lasting(reason: impl ToString) -> Self {
        Self { reason: reason.to_string(), is_passing: false, retry_after: None }
    }

    pub(super) fn of_status(
        status: StatusCode,
        headers: &HeaderMap,
        url: &Url,
        proxy: Option<Proxy>,
    ) -> Self {
        let reason = match (status.as_u16(), proxy.filter(|proxy| proxy.answers_for(url))) {
            (407, Some(proxy)) => format!("{proxy} answered {status}; {CHECK_PROXY}"),
            (403 | 502..=504, Some(proxy)) => format!("the server or {proxy} answered {status}"),
            (401, _) => {
                format!("the server answered {status}; give the right user:password@ in the URL")
            }
            _ => format!("the server answered {status}"),
        };
        let is_passing = matches!(status.as_u16(), 408 | 429 | 500 | 502..=504);
        Self { reason, is_passing, retry_after: retry_after(headers) }
    }

    /// The innermost cause is the one that says what happened.
    pub(super) fn of_error(error: &(dyn Error + 'static), timeout: Duration) -> Self {
        let requests = || causes(error).filter_map(|it| it.downcast_ref::<reqwest::Error>());
        if requests().any(reqwest::Error::is_timeout) {
            return Self::lasting(format!("timed out after {timeout:?}; raise --timeout"));
        }
        if let Some(error) = causes(error).find_map(|it| it.downcast_ref()) {
            return Self::lasting(describe_tls(error));
        }
        let is_lasting = requests().any(reqwest::Error::is_builder)
            || (causes(error).filter_map(|it| it.downcast_ref::<io::Error>())).any(|it| {
                matches!(it.kind(), io::ErrorKind::FileTooLarge | io::ErrorKind::Unsupported)
            });
        Self { is_passing: !is_lasting, ..Self::lasting(causes(error).last().unwrap_or(error)) }
    }

    /// Tells the part that `proxy` had in `error`. The client's kinds of error are private, so
    /// their texts have to do.
    pub(super) fn through(self, proxy: &Proxy, url: &Url, error: &reqwest::Error) -> Self {
        let says = |words: &str| causes(error).any(|cause| cause.to_string().contains(words));
        let cause =
            self.reason.trim_start_matches("SOCKS error: ").trim_start_matches("tunnel error: ");
        let reason = if says("proxy authorization required") || says("credentials not accepted") {
            return Self::lasting(format!("{proxy} wants another user:password@; {CHECK_PROXY}"));
        } else if says("SOCKS error: failed to create") {
            format!("{proxy} cannot be reached; {CHECK_PROXY}")
        } else if says("failed to create") || error.is_connect() && proxy.answers_for(url) {
            format!("{proxy} cannot be reached: {cause}; {CHECK_PROXY}")
        } else if says("error resolving for socks") {
            format!("{cause}; with socks5h://, {proxy} would look the name up")
        } else if says("tunnel error: unsuccessful") {
            format!("{proxy} gave no connection to the server")
        } else {
            format!("through {proxy}: {cause}")
        };
        Self { reason, ..self }
    }
}

fn causes<'a>(error: &'a (dyn Error + 'static)) -> impl Iterator<Item = &'a (dyn Error + 'static)> {
    std::iter::successors(Some(error), |&cause| {
        let wrapped = cause.downcast_ref::<io::Error>().and_then(io::Error::get_ref);
        wrapped.map(|inner| inner as &dyn Error).or_else(|| cause.source())
    })
}

fn describe_tls(error: &rustls::Error) -> String {
    match error {
        rustls::Error::InvalidCertificate(error) => {
            format!("the server's certificate {}", describe_certificate(error))
        }
        rustls::Error::InvalidMessage(_) => {
            "the server does not speak https on this port; try http://".to_owned()
        }
        rustls::Error::AlertReceived(alert) => {
            format!("the server refused the TLS connection: {}", in_words(alert))
        }
        rustls::Error::PeerIncompatible(cause) => {
            format!("the server's TLS is not supported: {}", in_words(cause))
        }
        other => format!("the TLS connection failed: {}", in_words(other)),
    }
}

fn describe_certificate(error: &CertificateError) -> String {
    use CertificateError::*;
    match error {
        UnknownIssuer => format!("is from an unknown issuer; {TRUST}"),
        BadSignature => format!("is not signed by the issuer that it names; {TRUST}"),
        Expired | ExpiredContext { .. } => "has expired".to_owned(),
        NotValidYet | NotValidYetContext { .. } => {
            "is not valid yet; check this machine's clock".to_owned()
        }
        NotValidForName => "is for another host".to_owned(),
        NotValidForNameContext { expected, .. } => {
            format!("is for another host than {}", expected.to_str())
        }
        // This is what `openssl req -x509` makes.
        Other(cause) if cause.to_string().contains("CaUsedAsEndEntity") => {
            "is that of an authority; the server needs one with CA:FALSE".to_owned()
        }
        Other(cause) => format!("is refused: {}", in_words(&cause.0)),
        other => format!("is refused: {}", in_words(other)),
    }
}

/// `HandshakeFailure` as `handshake failure`: rustls has no other text for most of its errors.
fn in_words(variant: &impl std::fmt::Debug) -> String {
    let mut words = String::new();
    for letter in format!("{variant:?}").chars().take_while(char::is_ascii_alphanumeric) {
        words.extend((letter.is_ascii_uppercase() && !words.is_empty()).then_some(' '));
        words.push(letter.to_ascii_lowercase());
    }
    words
}

fn retry_after(headers: &HeaderMap) -> Option<Duration> {
    let wait = text(headers, header::RETRY_AFTER)?.trim();
    wait.parse().map(Duration::from_secs).ok().or_else(|| {
        // A date is by the server's clock, which need not agree with ours.
        let now = date(headers, header::DATE).unwrap_or_else(SystemTime::now);
        date(headers, header::RETRY_AFTER)?.duration_since(now).ok()
    })
}
