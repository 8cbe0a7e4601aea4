//! What the headers of a reply say.

use std::time::SystemTime;

use encoding_rs::Encoding;
use reqwest::header::{self, HeaderMap, HeaderName};

pub(super) fn text(headers: &HeaderMap, name: HeaderName) -> Option<&str> {
    headers.get(name)?.to_str().ok()
}

pub(super) fn date(headers: &HeaderMap, name: HeaderName) -> Option<SystemTime> {
    httpdate::parse_http_date(text(headers, name)?.trim()).ok()
}

/// The items of a header that is a list, in lower case.
pub(super) fn items(headers: &HeaderMap, name: HeaderName) -> Vec<String> {
    let values = headers.get_all(name).into_iter().filter_map(|value| value.to_str().ok());
    values.flat_map(|value| value.split(',')).map(|item| item.trim().to_ascii_lowercase()).collect()
}

/// The length of the file itself, which a compressed reply does not tell.
pub(super) fn file_length(headers: &HeaderMap) -> Option<u64> {
    let is_plain = !headers.contains_key(header::CONTENT_ENCODING);
    text(headers, header::CONTENT_LENGTH).filter(|_| is_plain)?.parse().ok()
}

/// In lower case, and without parameters.
pub(super) fn media_type(headers: &HeaderMap) -> Option<String> {
    Some(text(headers, header::CONTENT_TYPE)?.split(';').next()?.trim().to_ascii_lowercase())
}

pub(super) fn charset(headers: &HeaderMap) -> Option<&'static Encoding> {
    let content_type = text(headers, header::CONTENT_TYPE)?.to_ascii_lowercase();
    let name = content_type.split_once("charset=")?.1.split(';').next()?.trim().trim_matches('"');
    Encoding::for_label_no_replacement(name.as_bytes())
}

pub(super) fn may_store(headers: &HeaderMap) -> bool {
    !items(headers, header::CACHE_CONTROL).iter().any(|directive| directive == "no-store")
}
