//! The default form of an approximation: a line for each set, under the stamp of its file.

use std::io::{self, Write};
use std::str::FromStr;

use super::places::is_within_reach;
use super::{EqualityFacts, SetFacts};
use crate::model::{Location, SetName};
use crate::store::{Element, Fingerprint, Markup, ReadOptions, Version};

pub(crate) const ROOT: &str = "approximation";
const VERSION: &str = "1";

/// A file with the entries of its sets, by simple name.
pub(super) struct SourceFile {
    pub(super) file: Location,
    pub(super) stamp: Fingerprint,
    pub(super) entries: Vec<(Option<String>, SetFacts)>,
}

/// The flags that change which sets a file's text stands for.
fn reading(options: &ReadOptions) -> String {
    let flag = |name, value: Option<String>| value.map(|value| format!("--{name} {value}"));
    let flags = [
        flag("input-format", options.input_format.map(|it| format!("{it:?}").to_lowercase())),
        flag("text", options.text.map(|it| format!("{it:?}").to_lowercase())),
        flag("encoding", options.encoding.map(|it| it.name().to_owned())),
    ];
    let ids = options.id_attributes.iter().map(|name| flag("id-attr", Some(name.clone())));
    let rules = options.rules.iter().map(|rule| flag("read", Some(rule.to_string())));
    Vec::from_iter(flags.into_iter().chain(ids).chain(rules).flatten()).join(" ")
}

/// `place` is where the text will be read.
pub(super) fn write(
    out: &mut impl Write,
    sources: &[SourceFile],
    place: &Location,
    options: &ReadOptions,
) -> io::Result<()> {
    writeln!(out, r#"<{ROOT} version="{VERSION}" reading="{}">"#, Markup(&reading(options)))?;
    for SourceFile { file, stamp: Fingerprint { version, bytes }, entries } in sources {
        let href = SetName { file: file.clone(), simple: None }.written_from(place);
        write!(out, r#"  <source href="{}" sha256="{}""#, Markup(&href), version.sha256)?;
        bytes.iter().try_for_each(|bytes| write!(out, r#" bytes="{bytes}""#))?;
        version.last_modified.iter().try_for_each(|date| write!(out, r#" modified="{date}""#))?;
        writeln!(out, ">")?;
        for (simple, SetFacts { lower, upper, is_closed, digest }) in entries {
            write!(out, "    <set")?;
            simple.iter().try_for_each(|name| write!(out, r#" name="{}""#, Markup(name)))?;
            write!(out, r#" lower="{lower}" upper="{upper}""#)?;
            match digest {
                Some(digest) => write!(out, r#" digest="{digest}""#)?,
                None if *is_closed => write!(out, r#" closed="yes""#)?,
                None => {}
            }
            writeln!(out, "/>")?;
        }
        writeln!(out, "  </source>")?;
    }
    writeln!(out, "</{ROOT}>")
}

pub(super) struct Reader<'a> {
    place: &'a Location,
    reading: String,
    pub(super) report: EqualityFacts,
}

impl<'a> Reader<'a> {
    pub(super) fn new(place: &'a Location, options: &ReadOptions) -> Self {
        Self { place, reading: reading(options), report: EqualityFacts::default() }
    }

    pub(super) fn visit(&mut self, element: &Element<'_>) -> Result<(), String> {
        match (element.depth, element.name(), self.report.stamps.last()) {
            (0, ..) => match (element.required("version")?, element.required("reading")?) {
                (VERSION, reading) if reading == self.reading => {}
                (VERSION, "") => return Err(format!("it was made without `{}`", self.reading)),
                (VERSION, reading) => return Err(format!("it was made with `{reading}`")),
                (version, _) => return Err(format!("its version is {version}, not {VERSION}")),
            },
            (1, "source", _) => {
                let href = element.required("href")?;
                let file = Location::parse(href, self.place).map_err(|error| error.to_string())?;
                if !is_within_reach(&file, self.place) {
                    return Err(format!("the source {file} lies outside the folder"));
                }
                let version = Version {
                    sha256: element.required("sha256")?.to_owned(),
                    etag: None,
                    last_modified: element.optional("modified").map(str::to_owned),
                };
                self.report
                    .stamps
                    .push((file, Fingerprint { version, bytes: parsed(element, "bytes")? }));
            }
            (2, "set", Some((file, _))) => {
                let number = |name| element.required(name).and_then(|text| parse(name, text));
                let digest = parsed(element, "digest")?;
                let is_closed = digest.is_some() || element.optional("closed") == Some("yes");
                let entry = SetFacts {
                    lower: number("lower")?,
                    upper: number("upper")?,
                    is_closed,
                    digest,
                };
                let simple = element.optional("name").map(str::to_owned);
                self.report.entries.insert(SetName { file: file.clone(), simple }, entry);
            }
            (_, name, _) => return Err(format!("<{name}> does not belong here")),
        }
        Ok(())
    }
}

fn parsed<T: FromStr>(element: &Element<'_>, name: &str) -> Result<Option<T>, String> {
    element.optional(name).map(|text| parse(name, text)).transpose()
}

fn parse<T: FromStr>(name: &str, text: &str) -> Result<T, String> {
    text.parse().map_err(|_| format!("`{text}` is no value for `{name}`"))
}
