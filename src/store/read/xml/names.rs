//! The names of XML.

const STARTS: u8 = 1;
const CONTINUES: u8 = 2;

/// What each ASCII character may do in a name.
const ASCII: [u8; 256] = {
    let (mut roles, mut byte) = ([0; 256], 0);
    while byte < 128 {
        roles[byte] = match byte as u8 {
            b'a'..=b'z' | b'A'..=b'Z' | b'_' | b':' => STARTS | CONTINUES,
            b'0'..=b'9' | b'-' | b'.' => CONTINUES,
            _ => 0,
        };
        byte += 1;
    }
    roles
};

/// By the fifth edition of XML 1.0.
pub(super) fn is_name(text: &str) -> bool {
    !text.is_empty() && name_length(text) == text.len()
}

/// The bytes of the name that `text` starts with; 0 if there is none.
#[inline]
pub(super) fn name_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let has = |byte: &u8, role: u8| ASCII[usize::from(*byte)] & role != 0;
    let length = match bytes.first() {
        Some(first) if has(first, STARTS) => {
            bytes.iter().position(|byte| !has(byte, CONTINUES)).unwrap_or(bytes.len())
        }
        _ => 0,
    };
    if bytes.get(length).is_none_or(u8::is_ascii) { length } else { unicode_name_length(text) }
}

fn unicode_name_length(text: &str) -> usize {
    let continues = |c| {
        starts(c)
            || matches!(c, '0'..='9' | '-' | '.' | '\u{b7}')
            || matches!(c, '\u{300}'..='\u{36f}' | '\u{203f}' | '\u{2040}')
    };
    if text.starts_with(starts) { text.find(|c| !continues(c)).unwrap_or(text.len()) } else { 0 }
}

#[rustfmt::skip]
fn starts(character: char) -> bool {
    matches!(
        character,
        'a'..='z' | 'A'..='Z' | '_' | ':' | '\u{c0}'..='\u{d6}' | '\u{d8}'..='\u{f6}'
            | '\u{f8}'..='\u{2ff}' | '\u{370}'..='\u{37d}' | '\u{37f}'..='\u{1fff}'
            | '\u{200c}' | '\u{200d}' | '\u{2070}'..='\u{218f}' | '\u{2c00}'..='\u{2fef}'
            | '\u{3001}'..='\u{d7ff}' | '\u{f900}'..='\u{fdcf}' | '\u{fdf0}'..='\u{fffd}'
            | '\u{10000}'..='\u{effff}'
    )
}
