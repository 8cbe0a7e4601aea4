//! The characters that XML allows, written out or as references.

use memchr::memmem;

use crate::store::error::Fault;

/// XML 1.1 allows references to control characters.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum XmlVersion {
    #[default]
    V1_0,
    V1_1,
}

/// Refuses the first character that no XML file may hold.
pub(in crate::store::read) fn check_characters(text: &str) -> Result<(), Fault> {
    let bytes = text.as_bytes();
    let noncharacter = memmem::find_iter(bytes, b"\xEF\xBF").find(|at| bytes[at + 2] >= 0xBE);
    let Some(offset) = first_control(bytes).into_iter().chain(noncharacter).min() else {
        return Ok(());
    };
    let message = match text[offset..].chars().next().map_or(0, u32::from) {
        0 => {
            "a zero byte (U+0000) is not allowed in XML; the file is damaged or half-written".into()
        }
        code @ ..0x20 => format!("the control character U+{code:04X} is not allowed in XML"),
        code => format!("the character U+{code:04X} is not allowed in XML"),
    };
    Err(Fault::new(offset, message))
}

/// A block is scanned without an early exit, so that the scan vectorises.
fn first_control(bytes: &[u8]) -> Option<usize> {
    const BLOCK: usize = 1024;
    let has_control = |block: &[u8]| block.iter().fold(false, |found, &it| found | is_control(it));
    let start = bytes.chunks(BLOCK).position(has_control)? * BLOCK;
    Some(start + bytes[start..].iter().position(|&byte| is_control(byte))?)
}

#[inline(always)]
fn is_control(byte: u8) -> bool {
    (byte < b' ') & (byte != b'\t') & (byte != b'\n') & (byte != b'\r')
}

/// Reads the `#233` or `#xE9` of a character reference.
pub(super) fn character(name: &str, version: XmlVersion) -> Result<char, String> {
    let digits = name.strip_prefix('#').unwrap_or_default();
    let (digits, radix) = digits.strip_prefix('x').map_or((digits, 10), |digits| (digits, 16));
    let code = u32::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'));
    match code.and_then(char::from_u32) {
        None | Some('\0' | '\u{fffe}' | '\u{ffff}') => {
            Err(format!("`&{};` is not a character that XML allows", excerpt(name)))
        }
        Some(it @ ..' ') if is_control(it as u8) && version == XmlVersion::V1_0 => {
            Err(format!("`&{name};` is a control character, which XML 1.0 does not allow"))
        }
        Some(character) => Ok(character),
    }
}

/// As much of a text as a message should quote.
pub(super) fn excerpt(text: &str) -> String {
    let line = text.lines().next().unwrap_or_default();
    let shown = &line[..line.floor_char_boundary(60)];
    format!("{shown}{}", if shown.len() < text.len() { "…" } else { "" })
}
