//! The names of XML.

/// Exact for ASCII, and lenient beyond it.
pub(super) fn is_name(text: &str) -> bool {
    let starts = |byte: u8| byte.is_ascii_alphabetic() || matches!(byte, b'_' | b':' | 0x80..);
    text.bytes().next().is_some_and(starts)
        && text.bytes().all(|byte| starts(byte) || matches!(byte, b'0'..=b'9' | b'-' | b'.'))
}
