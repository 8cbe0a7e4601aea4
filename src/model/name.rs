//! Where a file is, and how a set in it is named.

use std::borrow::Cow;
use std::fmt::{self, Write};
use std::path::{Component, Path, PathBuf};

use percent_encoding::percent_decode_str;
use url::Url;

use super::passwords::{hide_passwords, inherit_user, take_password};
use super::url_escapes::{normal_url, written_url};

/// Besides white space, the characters that end a set name in a query or a `.wdb` file.
const TERMINATORS: &str = ",;(){}>";

/// A file of a WDB, in normal form: two spellings of one place compare equal.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Location {
    /// An absolute path.
    Local(PathBuf),
    /// An http or https URL without a fragment or a password.
    Remote(Url),
}

/// `file#name`, or the file's document set when there is no simple name.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SetName {
    pub(crate) file: Location,
    pub(crate) simple: Option<String>,
}

/// Why a text is not a set name.
#[derive(Clone, Debug, thiserror::Error)]
#[error("`{text}` is not a set name: {reason}")]
pub(crate) struct NameError {
    text: String,
    reason: String,
}

impl NameError {
    fn new(text: &str, reason: impl ToString) -> Self {
        Self { text: hide_passwords(text).into_owned(), reason: reason.to_string() }
    }
}

impl Location {
    pub(crate) fn into_path(self) -> Option<PathBuf> {
        match self {
            Self::Local(path) => Some(path),
            Self::Remote(_) => None,
        }
    }

    /// A stand-in file in `directory`: the base of names that no file holds.
    pub(crate) fn within(directory: &Path) -> Self {
        Self::Local(directory.join("-"))
    }

    /// The file at `path`, which is taken literally and may be relative to `directory`.
    pub(crate) fn from_path(path: &Path, directory: &Path) -> Self {
        let mut normal = PathBuf::with_capacity(directory.as_os_str().len() + 32);
        if !path.is_absolute() {
            normal.push(directory);
        }
        for component in path.components() {
            match component {
                Component::CurDir => {}
                Component::ParentDir => {
                    // The system climbs from where a symbolic link leads, not from where it lies.
                    if normal.is_symlink()
                        && let Ok(real) = normal.canonicalize()
                    {
                        normal = real;
                    }
                    normal.pop();
                }
                _ => normal.push(component),
            }
        }
        Self::Local(normal)
    }

    /// Reads the part of a set name before `#`, as it is written in the file at `base`.
    pub(crate) fn parse(text: &str, base: &Self) -> Result<Self, NameError> {
        let url = match base {
            _ if text.is_empty() => return Ok(base.clone()),
            _ if has_scheme(text, "file:") => Url::parse(&text.replace('?', "%3F")),
            _ if text.contains("://") && !text.starts_with(['.', '/']) => Url::parse(text),
            Self::Remote(base) => base.join(text),
            Self::Local(base) => {
                let directory = base.parent().unwrap_or(base);
                return Ok(Self::from_path(&decode_path(text), directory));
            }
        };
        let url = url.map_err(|error| NameError::new(text, error))?;
        match url.scheme() {
            "http" | "https" => {
                let mut url = normal_url(url);
                if let Self::Remote(base) = base {
                    inherit_user(&mut url, base);
                }
                take_password(&mut url);
                Ok(Self::Remote(url))
            }
            "file" => match url.to_file_path() {
                Ok(path) => Ok(Self::from_path(&path, Path::new(""))),
                Err(()) => Err(NameError::new(text, "a file URL starts with `file:///`")),
            },
            _ => Err(NameError::new(text, "only http, https and file URLs can be read")),
        }
    }

    fn written_from(&self, base: &Self) -> String {
        let path = match self {
            Self::Remote(url) => return written_url(url),
            Self::Local(path) => path,
        };
        let (mut written, rest) = relative(path, base).unwrap_or(("file://".to_owned(), path));
        for component in rest.components().filter(|part| *part != Component::RootDir) {
            written.push('/');
            escape(component.as_os_str().as_encoded_bytes(), &mut written);
        }
        written
    }
}

impl SetName {
    /// Reads a name as it is written in the file at `base`.
    pub(crate) fn parse(text: &str, base: &Location) -> Result<Self, NameError> {
        let (file, simple) = Self::split(text)?;
        Ok(Self { file: Location::parse(file, base)?, simple: simple.map(Cow::into_owned) })
    }

    /// The file as it is written, and the decoded simple name.
    pub(crate) fn split(text: &str) -> Result<(&str, Option<Cow<'_, str>>), NameError> {
        match text.split_once('#') {
            None if text.is_empty() => Err(NameError::new(text, "it is empty")),
            None => Ok((text, None)),
            Some((_, "")) => Err(NameError::new(text, "no name follows the `#`")),
            Some((file, simple)) => match percent_decode_str(simple).decode_utf8() {
                Ok(simple) => Ok((file, Some(simple))),
                Err(_) => Err(NameError::new(text, "its percent escapes are not UTF-8")),
            },
        }
    }

    /// Reads a command-line argument: a URL, or a literal path with an optional `#name`.
    pub(crate) fn from_argument(text: &str, cwd: &Path) -> Result<Self, NameError> {
        if ["http://", "https://", "file:/"].iter().any(|scheme| has_scheme(text, scheme)) {
            return Self::parse(text, &Location::within(cwd));
        }
        // Both a path and a name may hold `#`, so the files that exist decide where to cut.
        let cuts = || text.match_indices('#').map(|(cut, _)| cut).chain([text.len()]);
        let existing = cuts().find(|&cut| cwd.join(&text[..cut]).is_file());
        let (path, rest) = text.split_at(existing.or_else(|| cuts().next()).unwrap_or(0));
        match rest.strip_prefix('#') {
            _ if path.is_empty() => Err(NameError::new(text, "it names no file")),
            Some("") => Err(NameError::new(text, "no name follows the `#`")),
            simple => Ok(Self {
                file: Location::from_path(Path::new(path), cwd),
                simple: simple.map(str::to_owned),
            }),
        }
    }

    /// A spelling that [`Self::parse`] reads back from `base`, relative where it can be.
    /// It holds none of the characters that end a name.
    pub(crate) fn written_from(&self, base: &Location) -> String {
        let mut written = self.file.written_from(base);
        if let Some(simple) = &self.simple {
            written.push('#');
            escape(simple.as_bytes(), &mut written);
        }
        written
    }

    /// Whether `character` ends a set name that is written without quotes.
    pub(crate) fn ends_at(character: char) -> bool {
        character.is_whitespace() || TERMINATORS.contains(character)
    }
}

fn has_scheme(text: &str, scheme: &str) -> bool {
    text.get(..scheme.len()).is_some_and(|start| start.eq_ignore_ascii_case(scheme))
}

/// The climb from `base` (`.`, `..`, `../..`) and the descent from there to `path`.
fn relative<'a>(path: &'a Path, base: &Location) -> Option<(String, &'a Path)> {
    let Location::Local(base) = base else { return None };
    let (climb, rest) = (base.ancestors().skip(1).enumerate())
        .filter(|(climb, ancestor)| *climb == 0 || ancestor.parent().is_some())
        .find_map(|(climb, ancestor)| Some((climb, path.strip_prefix(ancestor).ok()?)))?;
    if base.ancestors().skip(1).take(climb).any(Path::is_symlink) {
        return None;
    }
    Some((if climb == 0 { ".".to_owned() } else { vec![".."; climb].join("/") }, rest))
}

fn is_plain(character: char) -> bool {
    character.is_alphanumeric() || "-._~/:@+=!$".contains(character)
}

fn escape(bytes: &[u8], out: &mut String) {
    let encode = |bytes: &[u8], out: &mut String| {
        bytes.iter().for_each(|byte| _ = write!(out, "%{byte:02X}"));
    };
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            if is_plain(character) {
                out.push(character);
            } else {
                encode(character.encode_utf8(&mut [0; 4]).as_bytes(), out);
            }
        }
        encode(chunk.invalid(), out);
    }
}

#[cfg(unix)]
fn decode_path(text: &str) -> PathBuf {
    use std::os::unix::ffi::OsStringExt;
    std::ffi::OsString::from_vec(percent_decode_str(text).collect()).into()
}

#[cfg(not(unix))]
fn decode_path(text: &str) -> PathBuf {
    percent_decode_str(text).decode_utf8_lossy().into_owned().into()
}

impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Local(path) => {
                let cwd = std::env::current_dir().unwrap_or_default();
                let short = path.strip_prefix(cwd).ok().filter(|rest| *rest != Path::new(""));
                short.unwrap_or(path).display().fmt(out)
            }
            Self::Remote(url) => url.fmt(out),
        }
    }
}

impl fmt::Display for SetName {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.file.fmt(out)?;
        self.simple.iter().try_for_each(|simple| write!(out, "#{simple}"))
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn local(path: &str, simple: Option<&str>) -> SetName {
        SetName { file: Location::Local(path.into()), simple: simple.map(str::to_owned) }
    }

    fn base() -> Location {
        Location::Local("/home/ann/wdb/main.xml".into())
    }

    fn parse(text: &str) -> SetName {
        SetName::parse(text, &base()).unwrap()
    }

    #[test]
    fn names_are_read_relative_to_their_file() {
        assert_eq!(parse("./a.xml#n"), local("/home/ann/wdb/a.xml", Some("n")));
        assert_eq!(parse("../x/../caf%C3%A9%20b.xml"), local("/home/ann/café b.xml", None));
        assert_eq!(parse("file:///tmp/é.xml#a%20b"), local("/tmp/é.xml", Some("a b")));
        assert_eq!(parse("file://C:/wdb/a.xml#n"), local("/C:/wdb/a.xml", Some("n")));
        let site = parse("http://example.test/wdb/a.xml").file;
        assert_eq!(SetName::parse("../b#n", &site).unwrap(), parse("http://example.test/b#n"));
    }

    #[test]
    fn spellings_of_one_url_are_equal() {
        assert_eq!(parse("HTTP://Example.test:80/%7Ea/%c3%a9"), parse("http://example.test/~a/é"));
    }

    #[test]
    fn only_a_doubled_escape_of_a_delimiter_is_undone() {
        assert_ne!(parse("http://example.test/a%2Cb"), parse("http://example.test/a,b"));
        assert_eq!(parse("http://example.test/a%%2Cb"), parse("http://example.test/a,b"));
    }

    #[test]
    fn what_is_no_name_is_refused() {
        for text in ["", "./a.xml#", "ftp://example.test/a#b", "http://", "file://host/a#b"] {
            assert!(SetName::parse(text, &base()).is_err(), "{text}");
        }
    }

    #[test]
    fn written_names_read_back() {
        assert_eq!(parse("../b/c.xml#n").written_from(&base()), "../b/c.xml#n");
        assert_eq!(parse("c.xml").written_from(&base()), "./c.xml");
        assert_eq!(parse("/srv/c.xml").written_from(&base()), "file:///srv/c.xml");
        for name in [
            local("/home/ann/wdb/100% (é), a#b?.xml", Some("x {y};\u{a0}#%41>")),
            local("/srv/a\\b c?.xml", Some("http://example.test/a#b")),
            parse("https://example.test/a(1),b;{c}%2F 5%.xml?q={1},(2)#n"),
            parse("https://ann:secret@example.test/a%2C,%,%25,%%%2C?q=%2c%7E%,>"),
        ] {
            let written = name.written_from(&base());
            assert!(!written.contains(SetName::ends_at), "{written}");
            assert_eq!(parse(&written), name);
        }
    }

    #[test]
    fn arguments_are_literal_paths() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("c#.wdb"), "").unwrap();
        let read = |text| SetName::from_argument(text, folder.path()).unwrap();
        let within = |file, simple| local(folder.path().join(file).to_str().unwrap(), simple);
        assert_eq!(read("a%20b.xml#n#m"), within("a%20b.xml", Some("n#m")));
        assert_eq!(read("c#.wdb"), within("c#.wdb", None));
        assert_eq!(read("./c#.wdb#n"), within("c#.wdb", Some("n")));
    }
}
