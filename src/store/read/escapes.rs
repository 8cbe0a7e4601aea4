//! The backslash escapes of quoted labels.

use std::borrow::Cow;

use crate::store::error::Fault;

/// Decodes `text`. A fault's offset is into `text`.
pub(super) fn unescape(text: &str) -> Result<Cow<'_, str>, Fault> {
    if !text.contains('\\') {
        return Ok(text.into());
    }
    let (mut plain, mut rest) = (String::with_capacity(text.len()), text);
    while let Some((before, escape)) = rest.split_once('\\') {
        let Some((character, after)) = split_escape(escape) else {
            let known = r#"\\ \' \" \` \* \n \r \t and \u{…}"#;
            let message = format!("unknown escape; the escapes are {known}");
            return Err(Fault::new(text.len() - escape.len() - 1, message));
        };
        plain.push_str(before);
        plain.push(character);
        rest = after;
    }
    plain.push_str(rest);
    Ok(plain.into())
}

fn split_escape(text: &str) -> Option<(char, &str)> {
    let (first, rest) = text.split_at_checked(1)?;
    match first.chars().next()? {
        literal @ ('\\' | '\'' | '"' | '`' | '*') => Some((literal, rest)),
        'n' => Some(('\n', rest)),
        'r' => Some(('\r', rest)),
        't' => Some(('\t', rest)),
        'u' => {
            let (digits, rest) = rest.strip_prefix('{')?.split_once('}')?;
            Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, rest))
        }
        _ => None,
    }
}
