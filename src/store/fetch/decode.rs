//! The one place where bytes become text: encodings, byte-order marks and line ends.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::store::error::Fault;
use crate::store::{DataError, TextEncoding};

/// What is known of an encoding from outside the file. A byte-order mark overrules all of it.
#[derive(Clone, Copy, Default)]
pub(super) struct Hints {
    /// From the user, against whatever the file or its server says.
    pub(super) forced: Option<TextEncoding>,
    /// From a server's `Content-Type`; it yields to an XML declaration, which travels with the file.
    pub(super) served: Option<TextEncoding>,
    /// From the user, for a file that marks nothing and is not UTF-8.
    pub(super) fallback: Option<TextEncoding>,
    /// Whether a last line that ends in the middle of a character is left out.
    pub(super) awaits_lines: bool,
}

/// Decodes text that did not come from a file. `name` stands for it in errors.
pub(crate) fn decode_text(name: &str, bytes: &[u8]) -> Result<String, DataError> {
    decode(&name, bytes.to_vec(), Hints::default()).map(|(text, _)| text)
}

/// Every line of the text ends in `\n` alone. UTF-8 is decoded in place.
pub(super) fn decode(
    file: &dyn std::fmt::Display,
    mut bytes: Vec<u8>,
    Hints { forced, served, fallback, awaits_lines }: Hints,
) -> Result<(String, TextEncoding), DataError> {
    // Which end comes first is plain from the zeros, and the name of an encoding may not tell.
    let evident = take_mark(&mut bytes).or_else(|| by_zeros(&bytes));
    let declared = match evident.or(forced) {
        Some(_) => None,
        None => declared_encoding(&bytes).map_err(|fault| fault.locate(file, ""))?,
    };
    let encoding = (evident.or(forced).or(declared).or(served))
        .or(fallback.filter(|_| str::from_utf8(&bytes).is_err()))
        .unwrap_or(TextEncoding::Standard(UTF_8));
    if awaits_lines
        && encoding == TextEncoding::Standard(UTF_8)
        && let Some(last) = memchr::memrchr(b'\n', &bytes)
        && str::from_utf8(&bytes[last..]).is_err_and(|error| error.error_len().is_none())
    {
        bytes.truncate(last + 1);
    }
    let text = match encoding {
        TextEncoding::Standard(encoding) => decode_as(encoding, bytes),
        TextEncoding::Utf32 { is_big_endian } => decode_utf32(&bytes, is_big_endian),
    };
    let text = text.map_err(|Undecodable { before, byte }| {
        let advice = match (evident.or(forced), declared.or(served)) {
            (Some(_), _) => "the file is damaged, or in another encoding",
            (_, Some(_)) => "the file is not in the encoding that it declares; name the right one with --read encoding=NAME",
            _ => "save the file as UTF-8, or name its encoding with --encoding",
        };
        let message = format!("byte 0x{byte:02X} is not valid {}; {advice}", encoding.name());
        Fault::new(before.len(), message).locate(file, &before)
    })?;
    Ok((text, encoding))
}

fn take_mark(bytes: &mut Vec<u8>) -> Option<TextEncoding> {
    let (encoding, length) = match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] => (TextEncoding::Utf32 { is_big_endian: false }, 4),
        [0, 0, 0xFE, 0xFF, ..] => (TextEncoding::Utf32 { is_big_endian: true }, 4),
        _ => Encoding::for_bom(bytes).map(|(it, length)| (TextEncoding::Standard(it), length))?,
    };
    bytes.drain(..length);
    Some(encoding)
}

/// Of a file that starts with an ASCII character.
fn by_zeros(bytes: &[u8]) -> Option<TextEncoding> {
    match bytes {
        [1..=127, 0, 0, 0, ..] => Some(TextEncoding::Utf32 { is_big_endian: false }),
        [0, 0, 0, 1..=127, ..] => Some(TextEncoding::Utf32 { is_big_endian: true }),
        [1..=127, 0, ..] => Some(TextEncoding::Standard(UTF_16LE)),
        [0, 1..=127, ..] => Some(TextEncoding::Standard(UTF_16BE)),
        _ => None,
    }
}

fn declared_encoding(bytes: &[u8]) -> Result<Option<TextEncoding>, Fault> {
    let Some(name) = declared_name(bytes).map(String::from_utf8_lossy) else { return Ok(None) };
    match TextEncoding::of_name(&name) {
        // A declaration that could be read as ASCII is wrong to say UTF-16: an editor converted it.
        Some(encoding) if encoding.is_wide() => Ok(Some(TextEncoding::Standard(UTF_8))),
        Some(encoding) => Ok(Some(encoding)),
        None => Err(Fault::new(
            0,
            format!("unknown encoding `{name}`; name another with --read encoding=NAME"),
        )),
    }
}

fn declared_name(bytes: &[u8]) -> Option<&[u8]> {
    // Other instructions, such as `<?xml-model`, start alike.
    let rest = bytes.trim_ascii_start().strip_prefix(b"<?xml");
    let rest = rest.filter(|rest| rest.first().is_some_and(u8::is_ascii_whitespace))?;
    let declaration = &rest[..memchr::memchr(b'>', rest)?];
    let value = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    value.split(|byte| matches!(byte, b'"' | b'\'')).nth(1)
}

fn decode_utf32(bytes: &[u8], is_big_endian: bool) -> Result<String, Undecodable> {
    let number = if is_big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
    let mut text = String::with_capacity(bytes.len() / 4);
    for unit in bytes.chunks(4) {
        match unit.try_into().ok().map(number).and_then(char::from_u32) {
            Some(character) => text.push(character),
            None => return Err(Undecodable { before: text, byte: unit[0] }),
        }
    }
    decode_as(UTF_8, text.into_bytes())
}

struct Undecodable {
    before: String,
    byte: u8,
}

fn decode_as(encoding: &'static Encoding, mut bytes: Vec<u8>) -> Result<String, Undecodable> {
    if encoding.is_ascii_compatible() {
        unify_line_ends(&mut bytes);
        if encoding == UTF_8 || bytes.is_ascii() {
            return String::from_utf8(bytes).map_err(|error| {
                let (before, rest) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
                let before = String::from_utf8_lossy(before).into_owned();
                Undecodable { before, byte: rest[0] }
            });
        }
        return transcode(encoding, &bytes);
    }
    decode_as(UTF_8, transcode(encoding, &bytes)?.into_bytes())
}

fn transcode(encoding: &'static Encoding, bytes: &[u8]) -> Result<String, Undecodable> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let (mut text, mut done) = (String::new(), 0);
    loop {
        let left = bytes.len() - done;
        text.reserve_exact(left + left / 16 + 16);
        let (result, read) =
            decoder.decode_to_string_without_replacement(&bytes[done..], &mut text, true);
        done += read;
        match result {
            DecoderResult::InputEmpty => return Ok(text),
            DecoderResult::OutputFull => {}
            DecoderResult::Malformed(length, beyond) => {
                let byte = bytes[done.saturating_sub(usize::from(length + beyond))];
                return Err(Undecodable { before: text, byte });
            }
        }
    }
}

/// Turns CRLF and a lone CR into LF.
fn unify_line_ends(bytes: &mut Vec<u8>) {
    let Some(first) = memchr::memchr(b'\r', bytes) else { return };
    let (mut read, mut written) = (first, first);
    while read < bytes.len() {
        read += 1;
        if bytes.get(read) != Some(&b'\n') {
            bytes[written] = b'\n';
            written += 1;
        }
        let run = memchr::memchr(b'\r', &bytes[read..]).unwrap_or(bytes.len() - read);
        bytes.copy_within(read..read + run, written);
        read += run;
        written += run;
    }
    bytes.truncate(written);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(bytes: &[u8]) -> String {
        decode_text("in", bytes).unwrap_or_else(|error| error.to_string())
    }

    #[test]
    fn marks_and_line_ends_leave_no_trace() {
        let wide = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(order).collect()
        };
        for bytes in [
            "\u{feff}a\r\né\rΔ\r".into(),
            wide("\u{feff}a\r\né\nΔ\n", u16::to_le_bytes),
            wide("\u{feff}a\né\rΔ\n", u16::to_be_bytes),
            wide("a\né\nΔ\r\n", u16::to_le_bytes),
        ] {
            assert_eq!(text(&bytes), "a\né\nΔ\n");
        }
    }

    #[test]
    fn a_declared_encoding_is_followed() {
        assert!(text(b"<?xml version='1.0' encoding='ISO-8859-1'?>K\xF6ln").ends_with("Köln"));
        assert!(text("<?xml version='1.0' encoding='UTF-16'?>Köln".as_bytes()).ends_with("Köln"));
        assert_eq!(
            text(b"<?xml encoding='runes'?>"),
            "in:1:1: unknown encoding `runes`; name another with --read encoding=NAME"
        );
    }

    #[test]
    fn an_undecodable_byte_is_named_with_its_line() {
        assert!(text(b"a\r\nK\xF6ln").starts_with("in:2:2: byte 0xF6 is not valid UTF-8"));
        assert!(text(b"\xFF\xFEa\0\n\0\0\xD8b\0").starts_with("in:2:1: byte 0x00"));
    }

    #[test]
    fn the_fallback_applies_only_to_what_is_not_utf8() {
        let hints = Hints { fallback: TextEncoding::of_name("cp1252"), ..Hints::default() };
        for bytes in [&b"K\xF6ln"[..], "Köln".as_bytes()] {
            assert_eq!(decode(&"in", bytes.to_vec(), hints).unwrap().0, "Köln");
        }
    }
}
