//! The escapes of URLs in set names.
//!
//! To a server `a,b` and `a%2Cb` may be two files, but a set name cannot hold a comma. So an escape
//! is sent as it is, and one with a doubled sign, `%%2C`, stands for the bare character.

use std::fmt::Write;

use url::{Position, Url};

/// The characters that end a set name and that a URL can hold bare.
const DOUBLED: &[u8] = b",;(){}";

/// One spelling for the URLs that every server takes alike. The query may be signed, so its escapes
/// stay as they are.
pub(super) fn normal_url(url: Url) -> Url {
    if !url.as_str().contains('%') {
        return url;
    }
    let (mut normal, mut rest) = (String::new(), url.as_str());
    let query_length = url[Position::AfterPath..].len();
    while let Some((before, after)) = rest.split_once('%') {
        normal.push_str(before);
        let doubled = after.strip_prefix('%').and_then(escaped).filter(|it| DOUBLED.contains(it));
        let (length, _) = match (doubled, escaped(after)) {
            (Some(byte), _) => (3, normal.write_char(byte.into())),
            (_, Some(_)) if after.len() < query_length => (0, normal.write_char('%')),
            (_, Some(byte)) if is_unreserved(byte) => (2, normal.write_char(byte.into())),
            (_, Some(byte)) => (2, write!(normal, "%{byte:02X}")),
            (_, None) => (0, normal.write_str("%25")),
        };
        rest = &after[length..];
    }
    Url::parse(&(normal + rest)).unwrap_or(url)
}

/// The spelling that [`normal_url`] turns into `url` again.
pub(super) fn written_url(url: &Url) -> String {
    let mut written = String::with_capacity(url.as_str().len());
    for byte in url.as_str().bytes() {
        _ = match DOUBLED.contains(&byte) {
            true => write!(written, "%%{byte:02X}"),
            false => written.write_char(byte.into()),
        };
    }
    written
}

fn escaped(text: &str) -> Option<u8> {
    let digits = text.get(..2).filter(|digits| digits.bytes().all(|it| it.is_ascii_hexdigit()))?;
    u8::from_str_radix(digits, 16).ok()
}

fn is_unreserved(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"-._~".contains(&byte)
}
