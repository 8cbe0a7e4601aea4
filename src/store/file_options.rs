//! `--read [GLOB:]KEY=VALUE`: how the files whose names match are read.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use globset::{GlobBuilder, GlobMatcher};
use percent_encoding::percent_decode_str;

use super::error::{nearest, suggestion};
use super::{InputFormat, TextEncoding};
use crate::model::Location;

#[rustfmt::skip]
const KEYS: [&str; 15] = [
    "format", "encoding", "delimiter", "quote", "escape", "comment", "header", "skip", "columns",
    "decimal", "undirected", "identity", "id", "refs", "external",
];

/// What the user has said of one file. Whatever is `None` is guessed.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct FileOptions {
    pub(super) format: Option<InputFormat>,
    pub(super) encoding: Option<TextEncoding>,
    pub(super) delimiter: Option<DialectChar>,
    pub(super) quote: Option<DialectChar>,
    pub(super) escape: Option<DialectChar>,
    pub(super) comment: Option<DialectChar>,
    pub(super) header: Option<bool>,
    /// Lines at the start.
    pub(super) skip: Option<usize>,
    pub(super) columns: Option<Vec<String>>,
    /// Whether numbers are written as `1.234,50`.
    pub(super) decimal_comma: bool,
    pub(super) undirected: bool,
    pub(super) identity: bool,
    pub(super) ids: Vec<IdSource>,
    /// The only attributes or keys that refer to ids.
    pub(super) refs: Option<Vec<String>>,
    pub(super) external: bool,
}

/// A character of a table's dialect, or that there is none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DialectChar {
    None,
    Is(char),
}

/// An attribute or key that gives ids, perhaps only under one tag or key.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct IdSource {
    pub(super) tag: Option<String>,
    pub(super) name: String,
}

/// One `--read`.
#[derive(Clone)]
pub(crate) struct ReadRule {
    written: String,
    glob: Option<GlobMatcher>,
    key: &'static str,
    value: String,
}

impl FileOptions {
    /// A later rule overrules an earlier one, but `id` and `refs` add up.
    pub(super) fn of(location: &Location, rules: &[ReadRule]) -> Self {
        let mut options = Self::default();
        for rule in rules.iter().filter(|rule| rule.holds_for(location)) {
            options.set(rule.key, &rule.value).expect("a rule is checked when it is parsed");
        }
        options
    }

    /// Whether the user has said what gives ids, or refers to them.
    pub(super) fn has_references(&self) -> bool {
        !self.ids.is_empty() || self.refs.is_some()
    }

    /// The error is what was expected.
    fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        let names = || {
            let names = Vec::from_iter(value.split(',').map(|name| name.trim().to_owned()));
            (!names.contains(&String::new())).then_some(names).ok_or("names, parted by commas")
        };
        match key {
            "format" => {
                let all =
                    || format!("one of {}", InputFormat::ALL.map(InputFormat::name).join(", "));
                self.format = Some(InputFormat::of_name(value).ok_or_else(all)?);
            }
            "encoding" => {
                let expected = "the name of an encoding, such as latin1 or shift_jis";
                self.encoding = Some(TextEncoding::of_name(value).ok_or(expected)?);
            }
            "delimiter" => self.delimiter = Some(dialect_char(value)?),
            "quote" => self.quote = Some(dialect_char(value)?),
            "escape" => self.escape = Some(dialect_char(value)?),
            "comment" => self.comment = Some(dialect_char(value)?),
            "header" => self.header = Some(truth(value)?),
            "skip" => self.skip = Some(value.parse().map_err(|_| "a number of lines")?),
            "columns" => self.columns = Some(names()?),
            "decimal" if matches!(value, "," | ".") => self.decimal_comma = value == ",",
            "decimal" => return Err("`,` or `.`".to_owned()),
            "undirected" => self.undirected = truth(value)?,
            "identity" => self.identity = truth(value)?,
            "id" => self.ids.extend(names()?.iter().map(|name| IdSource::of(name))),
            "refs" => self.refs.get_or_insert_default().extend(names()?),
            "external" => self.external = truth(value)?,
            _ => unreachable!("each of the keys has an arm"),
        }
        Ok(())
    }
}

impl IdSource {
    fn of(text: &str) -> Self {
        let (tag, name) = text.rsplit_once('/').unzip();
        Self { tag: tag.map(str::to_owned), name: name.unwrap_or(text).to_owned() }
    }
}

/// `*` stays within one component of a path.
pub(super) fn glob_matcher(glob: &str) -> Result<GlobMatcher, String> {
    let glob = GlobBuilder::new(glob).literal_separator(true).build();
    glob.map(|glob| glob.compile_matcher()).map_err(|error| error.kind().to_string())
}

fn truth(value: &str) -> Result<bool, &'static str> {
    match value {
        "yes" | "true" => Ok(true),
        "no" | "false" => Ok(false),
        _ => Err("`yes` or `no`"),
    }
}

fn dialect_char(value: &str) -> Result<DialectChar, &'static str> {
    match (value, value.parse()) {
        ("none", _) => Ok(DialectChar::None),
        ("tab" | "\\t", _) => Ok(DialectChar::Is('\t')),
        ("space", _) => Ok(DialectChar::Is(' ')),
        (_, Ok(character)) if !matches!(character, '\n' | '\r') => Ok(DialectChar::Is(character)),
        _ => Err("one character, `tab`, `space` or `none`"),
    }
}

/// As `--read` takes it.
impl fmt::Display for DialectChar {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => out.write_str("none"),
            Self::Is('\t') => out.write_str("tab"),
            Self::Is(' ') => out.write_str("space"),
            Self::Is(character) => write!(out, "{character}"),
        }
    }
}

impl ReadRule {
    /// A glob is matched against the end of a path or URL, by whole components.
    fn holds_for(&self, location: &Location) -> bool {
        self.glob.as_ref().is_none_or(|glob| match location {
            Location::Local(path) => glob.is_match(path),
            Location::Remote(url) => {
                let address = &url[..url::Position::AfterPath];
                glob.is_match(Path::new(&*percent_decode_str(address).decode_utf8_lossy()))
            }
        })
    }
}

impl FromStr for ReadRule {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        // A glob and a value may both hold `:` and `=`, so the first known key decides.
        let mut starts = [0].into_iter().chain(text.match_indices(':').map(|(at, _)| at + 1));
        let setting = |start: usize| {
            let (key, value) = text[start..].split_once('=')?;
            Some((start, KEYS.into_iter().find(|known| *known == key)?, value))
        };
        let Some((start, key, value)) = starts.find_map(setting) else {
            let key = text.split('=').next().and_then(|it| it.rsplit(':').next()).unwrap_or(text);
            let hint = suggestion(&nearest(key, KEYS.into_iter().filter(|it| *it != key)));
            return Err(format!(
                "expected [GLOB:]KEY=VALUE, with one of {}{hint}",
                KEYS.join(", ")
            ));
        };
        FileOptions::default()
            .set(key, value)
            .map_err(|expected| format!("`{key}` takes {expected}"))?;
        let matcher = |glob: &str| {
            let end = glob.trim_start_matches("../").trim_start_matches("./");
            let glob = if glob.starts_with('/') { glob.to_owned() } else { format!("**/{end}") };
            glob_matcher(&glob)
        };
        let glob = text[..start].strip_suffix(':').map(matcher).transpose()?;
        Ok(Self { written: text.to_owned(), glob, key, value: value.to_owned() })
    }
}

impl fmt::Display for ReadRule {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.written)
    }
}
