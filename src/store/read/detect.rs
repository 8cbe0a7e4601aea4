//! Which format a file is in: by the user's word, its name, its server's word, or its first bytes.

use std::path::Path;

use super::graph::{is_matrix_market, is_own_listing, names_ends};
use super::table::{Delimiter, table_delimiter};
use crate::model::Location;
use crate::store::fetch::Fetched;
use crate::store::format::extension;
use crate::store::{DataError, FileOptions, InputFormat, ReadOptions};

const ADVICE: &str = "use --read format=NAME or --input-format";

pub(super) fn format_of(
    location: &Location,
    Fetched { text, base, media_type, .. }: &Fetched,

    (options, file): (&ReadOptions, &FileOptions),
) -> Result<InputFormat, DataError> {
    if let Some(format) = file.format {
        return Ok(format);
    }
    let (whole, text) = (text, text.trim_start());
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
        (InputFormat::Edges, Some(InputFormat::MatrixMarket)) => Ok(InputFormat::MatrixMarket),
        (InputFormat::Edges, _) if is_plain_text(location) || is_plain_text(base) => Ok(served
            .filter(|it| matches!(it, InputFormat::Csv | InputFormat::Tsv))
            .unwrap_or_else(|| format_of_plain_text(whole, file))),
        // An ontology has one extension for all its syntaxes.
        (InputFormat::RdfXml, _) if !text.starts_with('<') || starts_with_iri(text) => {
            Ok(InputFormat::Turtle)
        }
        _ => Ok(format),
    }
}

pub(super) fn format_by_name(location: &Location) -> Option<InputFormat> {
    InputFormat::of_path(path_of(location))
}

fn path_of(location: &Location) -> &Path {
    match location {
        Location::Local(own) => own,
        Location::Remote(url) => Path::new(url.path()),
    }
}

/// The delimiter that a table's name promises. Plain text promises none but white space.
pub(super) fn expected_delimiter(
    location: &Location,
    format: InputFormat,
    file: &FileOptions,
) -> Delimiter {
    match format {
        InputFormat::Tsv => Delimiter::TAB,
        _ if is_guessed(location, file) => Delimiter::Spaces,
        _ => Delimiter::COMMA,
    }
}

/// Whether only its text tells if the file is a table or an edge list.
pub(super) fn is_guessed(location: &Location, file: &FileOptions) -> bool {
    file.format.is_none() && is_plain_text(location)
}

fn is_plain_text(location: &Location) -> bool {
    extension(path_of(location)).is_some_and(|it| it == "txt")
}

/// An edge list, unless the text or the user's other options show something else.
fn format_of_plain_text(text: &str, file: &FileOptions) -> InputFormat {
    let has_ends =
        |names: &Vec<String>| ["from", "to"].iter().all(|end| names.iter().any(|it| it == end));
    if file.undirected || file.columns.as_ref().is_some_and(has_ends) || is_own_listing(text) {
        return InputFormat::Edges;
    }
    let is_json = || {
        let mut values =
            serde_json::Deserializer::from_str(text).into_iter::<serde::de::IgnoredAny>();
        values.all(|value| value.is_ok())
    };
    match format_by_start(text.trim_start()) {
        Some(InputFormat::Aut) => return InputFormat::Aut,
        Some(InputFormat::Json) if is_json() => return InputFormat::Json,
        _ => {}
    }
    match table_delimiter(text, file, names_ends) {
        Some(Delimiter::TAB) => InputFormat::Tsv,
        None if file.columns.is_none() && !file.decimal_comma => InputFormat::Edges,
        _ => InputFormat::Csv,
    }
}

fn format_by_start(text: &str) -> Option<InputFormat> {
    match text.as_bytes() {
        _ if starts_with_iri(text) || text.starts_with("@prefix ") => Some(InputFormat::Turtle),
        _ if is_matrix_market(text) => Some(InputFormat::MatrixMarket),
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
