//! The strings of JSON.

use crate::store::error::Fault;
use crate::store::read::tree::Events;

/// Reads the string whose opening quote is at `at`, and moves past it. Only one with escapes is
/// copied, to `unescaped`.
#[inline]
pub(super) fn read_string<'a>(
    text: &'a str,
    at: &mut usize,
    unescaped: &'a mut String,
    events: &mut impl Events,
) -> Result<&'a str, Fault> {
    let (bytes, quote) = (text.as_bytes(), *at);
    let (mut start, mut end) = (quote + 1, end_of_run(bytes, quote + 1));
    if bytes.get(end) == Some(&b'"') {
        *at = end + 1;
        return Ok(&text[start..end]);
    }
    unescaped.clear();
    loop {
        unescaped.push_str(&text[start..end]);
        match bytes[end..] {
            [b'"', ..] => break,
            [] | [b'\\'] | [b'\n', ..] => {
                return Err(Fault::new(quote, "this string is not closed on its line"));
            }
            [b'\\', ..] => {
                let (character, length) = escape(&bytes[end..]).ok_or_else(|| bad_escape(end))?;
                start = end + length;
                unescaped.push(character.unwrap_or_else(|| {
                    let half = &text[end..start];
                    let message = format!("`{half}` is a lone surrogate, and is read as U+FFFD");
                    events.warn(end, message);
                    char::REPLACEMENT_CHARACTER
                }));
            }
            [control, ..] => {
                let message = format!("a string must write U+{control:04X} as `\\u{control:04x}`");
                return Err(Fault::new(end, message));
            }
        }
        end = end_of_run(bytes, start);
    }
    *at = end + 1;
    Ok(unescaped)
}

/// The first quote, backslash or control character, sought eight bytes at a time. Most strings
/// are too short for `memchr` to pay, and it cannot seek a range.
#[inline]
fn end_of_run(bytes: &[u8], mut at: usize) -> usize {
    const ONES: u64 = u64::MAX / 0xff;
    while let Some(&chunk) = bytes[at..].first_chunk() {
        let word = u64::from_le_bytes(chunk);
        // A byte borrows in one of these subtractions only if it is sought, or follows one that is.
        let borrows = word.wrapping_sub(ONES * 0x20)
            | (word ^ (ONES * b'"' as u64)).wrapping_sub(ONES)
            | (word ^ (ONES * b'\\' as u64)).wrapping_sub(ONES);
        let found = borrows & !word & (ONES << 7);
        if found != 0 {
            return at + found.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    at + bytes[at..].iter().take_while(|byte| !matches!(byte, b'"' | b'\\' | ..0x20)).count()
}

/// The character of the escape that `bytes` start with, unless it is a lone surrogate, and its length.
fn escape(bytes: &[u8]) -> Option<(Option<char>, usize)> {
    let character = match *bytes.get(1)? {
        literal @ (b'"' | b'\\' | b'/') => char::from(literal),
        b'b' => '\u{8}',
        b'f' => '\u{c}',
        b'n' => '\n',
        b'r' => '\r',
        b't' => '\t',
        _ => {
            let first = code_unit(bytes)?;
            let second = std::iter::once_with(|| code_unit(&bytes[6..])).flatten();
            let character = char::decode_utf16([first].into_iter().chain(second)).next()?.ok();
            return Some((character, 6 * character.map_or(1, char::len_utf16)));
        }
    };
    Some((Some(character), 2))
}

fn code_unit(bytes: &[u8]) -> Option<u16> {
    let digits = bytes.strip_prefix(b"\\u")?.get(..4)?;
    digits.iter().try_fold(0, |unit, &it| Some(unit << 4 | char::from(it).to_digit(16)? as u16))
}

fn bad_escape(offset: usize) -> Fault {
    Fault::new(offset, r#"unknown escape; the escapes are \\ \" \/ \b \f \n \r \t and \uXXXX"#)
}
