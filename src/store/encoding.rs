//! Text encodings, by the names that people and their programs give them.

use encoding_rs::Encoding;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TextEncoding {
    /// One of the WHATWG's Encoding Standard, which lacks UTF-32.
    Standard(&'static Encoding),
    Utf32 {
        is_big_endian: bool,
    },
}

/// Spellings of Python and Java without their punctuation, and the standard's label for each.
#[rustfmt::skip]
const ALIASES: [(&str, &str); 28] = [
    ("utf8sig", "utf-8"), ("u8", "utf-8"), ("cp65001", "utf-8"),
    ("utf16", "utf-16"), ("utf16le", "utf-16le"), ("utf16be", "utf-16be"),
    ("unicodelittle", "utf-16le"), ("unicodelittleunmarked", "utf-16le"),
    ("unicodebig", "utf-16be"), ("unicodebigunmarked", "utf-16be"),
    ("latin", "latin1"), ("646", "ascii"), ("usascii", "ascii"), ("latin9", "l9"),
    ("cp932", "sjis"), ("shiftjis", "sjis"), ("eucjp", "euc-jp"), ("iso2022jp", "iso-2022-jp"),
    ("cp936", "gbk"), ("euccn", "gbk"), ("cp949", "euc-kr"), ("euckr", "euc-kr"), ("cp950", "big5"),
    ("cp874", "windows-874"), ("tis620", "tis-620"), ("koi8u", "koi8-u"),
    ("macroman", "macintosh"), ("maccyrillic", "x-mac-cyrillic"),
];

impl TextEncoding {
    pub(crate) fn of_name(name: &str) -> Option<Self> {
        let standard = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
        let bare = name.replace(['-', '_', ' '], "").to_ascii_lowercase();
        if let Some(order @ ("" | "le" | "be")) =
            bare.strip_prefix("utf32").or(bare.strip_prefix("ucs4"))
        {
            return Some(Self::Utf32 { is_big_endian: order == "be" });
        }
        let code_page = ["windows", "ms"].iter().find_map(|vendor| bare.strip_prefix(vendor));
        let bare = code_page.map_or(bare.clone(), |number| format!("cp{number}"));
        let alias = ALIASES.iter().find(|(alias, _)| *alias == bare).map(|(_, label)| *label);
        let dashed = name.replace('_', "-");
        [name, &dashed, alias.unwrap_or(&bare)].into_iter().find_map(standard).map(Self::Standard)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Standard(encoding) => encoding.name(),
            Self::Utf32 { is_big_endian: true } => "UTF-32BE",
            Self::Utf32 { is_big_endian: false } => "UTF-32LE",
        }
    }

    /// Whether ASCII text is not the same in it.
    pub(super) fn is_wide(self) -> bool {
        self.name().starts_with("UTF-16") || matches!(self, Self::Utf32 { .. })
    }
}
