//! The tokens of a DTD.

use super::names::is_name;

/// Cuts a declaration into words, quoted literals and parenthesised groups.
pub(super) fn tokens(text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '"' | '\'' => rest[1..].find(first).map(|index| index + 2),
            '(' => rest.find(')').map(|index| index + 1),
            _ => rest.find(|c: char| c.is_whitespace() || matches!(c, '"' | '\'' | '(')),
        };
        let (token, after) = rest.split_at(length.unwrap_or(rest.len()));
        tokens.push(token);
        rest = after.trim_start();
    }
    tokens
}

pub(super) fn unquote(token: &str) -> Option<&str> {
    ['"', '\''].into_iter().find_map(|quote| token.strip_prefix(quote)?.strip_suffix(quote))
}

pub(super) fn system_id<'t>(tokens: &[&'t str]) -> Option<&'t str> {
    match tokens {
        ["SYSTEM", literal] | ["PUBLIC", _, literal] => unquote(literal),
        _ => None,
    }
}

/// Splits `%name;rest`.
pub(super) fn parameter_reference(text: &str) -> Option<(&str, &str)> {
    let text = text.strip_prefix('%')?;
    let (name, rest) = text.split_at(text.find([';', '%', ' '])?);
    Some((name, rest.strip_prefix(';')?)).filter(|_| is_name(name))
}

pub(super) fn find_unquoted(text: &str, wanted: u8) -> Option<usize> {
    let mut quote = None;
    text.bytes().position(|byte| {
        match quote {
            None if matches!(byte, b'"' | b'\'') => quote = Some(byte),
            Some(open) if open == byte => quote = None,
            _ => {}
        }
        quote.is_none() && byte == wanted
    })
}

/// The text after the `]]>` that ends an ignored section, which may hold further sections.
pub(super) fn skip_section(mut text: &str) -> Option<&str> {
    let mut open = 1;
    while open > 0 {
        let (inside, rest) = text.split_once("]]>")?;
        open = open + inside.matches("<![").count() - 1;
        text = rest;
    }
    Some(text)
}
