//! Which format a file is in: by the user's word, its name, its server's word, or its first bytes.

use std::path::Path;

use crate::model::Location;
use crate::store::fetch::Fetched;
use crate::store::{DataError, FileOptions, InputFormat, ReadOptions};

const ADVICE: &str = "use --read format=NAME or --input-format";

/// `is_root` says that the user named the file, rather than a link.
pub(super) fn format_of(
    location: &Location,
    Fetched { text, base, media_type, .. }: &Fetched,
    is_root: bool,
    (options, file): (&ReadOptions, &FileOptions),
) -> Result<InputFormat, DataError> {
    if let Some(format) = file.format.or(options.input_format.filter(|_| is_root)) {
        return Ok(format);
    }
    let text = text.trim_start();
    let served = media_type.as_deref().and_then(InputFormat::of_media_type);
    let named = format_by_name(location).or_else(|| format_by_name(base));
    let guessed = (named.or(options.input_format).or(served))
        .or_else(|| format_by_lines(text).filter(|_| options.is_standard_input(location)))
        .or_else(|| format_by_start(text));
    let refuse = |cause: &str| Err(DataError::unreadable(location, format!("{cause}; {ADVICE}")));
    let Some(format) = guessed else { return refuse("its name does not tell its format") };
    // Any text passes for a table or an edge list, and YAML takes most.
    let takes_any_text = matches!(
        format,
        InputFormat::Csv | InputFormat::Tsv | InputFormat::Edges | InputFormat::Yaml
    );
    let is_served_as_page = media_type.as_deref() == Some("text/html") && named.is_some();
    if is_web_page(text) && (format != InputFormat::Xml || is_served_as_page) {
        let cause =
            format!("it is a web page, perhaps one to log in at, and not {}", format.name());
        return Err(DataError::unreadable(location, cause));
    }
    match (format, format_by_start(text)) {
        (InputFormat::Yaml, Some(InputFormat::Json)) => Ok(format),
        (_, Some(other))
            if takes_any_text && (served == Some(other) || text.starts_with("<?xml ")) =>
        {
            refuse(&format!("it is named as {}, but is {}", format.name(), other.name()))
        }
        // An ontology has one extension for all its syntaxes.
        (InputFormat::RdfXml, _) if !text.starts_with('<') || starts_with_iri(text) => {
            Ok(InputFormat::Turtle)
        }
        _ => Ok(format),
    }
}

pub(super) fn format_by_name(location: &Location) -> Option<InputFormat> {
    match location {
        Location::Local(path) => InputFormat::of_path(path),
        Location::Remote(url) => InputFormat::of_path(Path::new(url.path())),
    }
}

fn format_by_start(text: &str) -> Option<InputFormat> {
    match text.as_bytes() {
        _ if starts_with_iri(text) || text.starts_with("@prefix ") => Some(InputFormat::Turtle),
        _ if text.starts_with("%%MatrixMarket") => Some(InputFormat::MatrixMarket),
        _ if text.starts_with("des (") => Some(InputFormat::Aut),
        [b'<', ..] => Some(InputFormat::Xml),
        [b'{' | b'[', ..] => Some(InputFormat::Json),
        _ => None,
    }
}

/// No tag has `//` in its name.
fn starts_with_iri(text: &str) -> bool {
    let first = text.strip_prefix('<').and_then(|rest| rest.split([' ', '\t', '\n', '>']).next());
    first.is_some_and(|first| first.contains("://") && !first.starts_with(['!', '?']))
}

fn is_web_page(text: &str) -> bool {
    let starts =
        |start: &&str| text.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start));
    ["<!doctype html", "<html>", "<html ", "<head>", "<body>"].iter().any(starts)
}

/// JSON Lines or a table, for text that has no name to tell by.
fn format_by_lines(text: &str) -> Option<InputFormat> {
    let (first, _) = text.trim_end().split_once('\n')?;
    match first.as_bytes() {
        [b'{' | b'[', ..] => {
            serde_json::from_str::<serde::de::IgnoredAny>(first).ok().map(|_| InputFormat::Jsonl)
        }
        _ if first.contains(['<', '{'])
            || first.starts_with("--")
            || format_by_start(text).is_some() =>
        {
            None
        }
        _ => first.contains([',', ';', '\t', '|']).then_some(InputFormat::Csv),
    }
}
