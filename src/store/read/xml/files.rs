//! The only way from a document to other files: its DTD and its external entities.

use std::path::Path;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use parking_lot::Mutex;
use percent_encoding::percent_decode_str;

use super::characters::check_characters;
use super::prolog::declaration;
use crate::model::Location;
use crate::store::error::Fault;
use crate::store::fetch::Fetcher;
use crate::store::read::builder::hash_of;
use crate::store::{DataError, ReadOptions, Version};

const OPTION: &str = "--read external=yes";

/// Where a document is, and which other files its reading depends on.
pub(crate) struct DtdFiles<'a> {
    pub(crate) document: &'a Location,
    pub(crate) fetcher: &'a Fetcher,
    /// Whether or not they exist.
    pub(crate) read: &'a mut Vec<Location>,
    pub(crate) versions: &'a mut Vec<(Location, Version)>,
}

/// A file as a declaration names it.
#[derive(Clone)]
pub(super) struct SystemId {
    pub(super) written: String,
    /// The file of the declaration, unless that is the document.
    pub(super) declared_in: Option<Location>,
}

pub(super) struct ExternalText {
    pub(super) file: Location,
    pub(super) text: String,
    /// After any `<?xml …?>`.
    pub(super) start: usize,
}

impl ExternalText {
    /// Spells out a fault's place in this file.
    pub(super) fn locate(&self, fault: Fault) -> String {
        fault.locate(&self.file, &self.text).to_string()
    }
}

pub(super) enum Unread {
    /// It is not there, or may not be read.
    Unavailable(String),
    Malformed(String),
}

pub(super) struct ExternalFiles<'a> {
    document: &'a Location,
    fetcher: &'a Fetcher,
    options: &'a ReadOptions,
    follows_paths: bool,
    tried: Mutex<Vec<(Location, Option<Version>)>>,
    /// A hash of the texts that have been read.
    digest: AtomicU64,
}

impl<'a> ExternalFiles<'a> {
    pub(super) fn new(files: &DtdFiles<'a>, options: &'a ReadOptions, follows_paths: bool) -> Self {
        let DtdFiles { document, fetcher, .. } = *files;
        Self {
            document,
            fetcher,
            options,
            follows_paths,
            tried: Mutex::default(),
            digest: AtomicU64::new(0),
        }
    }

    pub(super) fn digest(&self) -> u64 {
        self.digest.load(Relaxed)
    }

    pub(super) fn report(self, files: &mut DtdFiles<'_>) {
        let mut tried = self.tried.into_inner();
        tried.sort_by(|one, other| one.0.cmp(&other.0));
        tried.dedup_by(|one, other| one.0 == other.0);
        // An earlier attempt at the same text has reported the same.
        tried.retain(|(file, _)| !files.read.contains(file));
        for (file, version) in tried {
            files.versions.extend(version.map(|version| (file.clone(), version)));
            files.read.push(file);
        }
    }

    /// A part of a DTD: by its path if that is allowed, or else by its last name beside the document.
    pub(super) fn dtd(&self, id: &SystemId) -> Result<ExternalText, Unread> {
        let Location::Local(document) = self.document else {
            let reason = "a DTD is read only from beside a local document";
            return Err(Unread::Unavailable(reason.to_owned()));
        };
        let decoded = percent_decode_str(&id.written).decode_utf8_lossy();
        let name = decoded.rsplit(['/', '\\']).next().and_then(|it| Path::new(it).file_name());
        let beside = name.map(|name| Location::Local(document.with_file_name(name)));
        let by_path = self.by_path(id).filter(|file| Some(file) != beside.as_ref());
        let mut reasons = Vec::new();
        for file in by_path.iter().filter(|_| self.follows_paths).chain(&beside) {
            match self.load(file) {
                Err(Unread::Unavailable(reason)) => reasons.push(reason),
                outcome => return outcome,
            }
        }
        let reason = reasons.first().map_or("it names no file", String::as_str);
        Err(Unread::Unavailable(match by_path {
            Some(_) if !self.follows_paths => format!("{reason}; {OPTION} follows its path"),
            _ => reason.to_owned(),
        }))
    }

    /// The text of an entity, which becomes data. The error says why it is not read.
    pub(super) fn entity(&self, id: &SystemId) -> Result<ExternalText, Unread> {
        let written = &id.written;
        Err(Unread::Unavailable(match (self.document, self.by_path(id)) {
            (Location::Remote(_), _) => {
                format!("a remote document reads no other file, even with {OPTION}")
            }
            (_, None) => {
                format!("`{written}` is no relative path, and {OPTION} follows only those")
            }
            (_, Some(_)) if !self.follows_paths => format!("{OPTION} reads it from `{written}`"),
            (_, Some(file)) => return self.load(&file),
        }))
    }

    /// `None` for a URL or an absolute path, and for anything that a remote document names.
    fn by_path(&self, id: &SystemId) -> Option<Location> {
        let Location::Local(base) = id.declared_in.as_ref().unwrap_or(self.document) else {
            return None;
        };
        let path = percent_decode_str(&id.written).decode_utf8_lossy().replace('\\', "/");
        let first = path.split('/').next()?;
        let is_relative = !first.is_empty() && !first.contains(':');
        is_relative.then_some(Location::from_path(Path::new(&path), base.parent()?))
    }

    fn load(&self, file: &Location) -> Result<ExternalText, Unread> {
        // A pipe or a device may never end.
        let fetched = match self.fetcher.path(file).and_then(|path| path.metadata().ok()) {
            Some(it) if !it.is_file() => Err(DataError::unreadable(file, "not a regular file")),
            _ => self.fetcher.fetch_as(file, self.options.for_file(file).encoding, false),
        };
        let version = fetched.as_ref().ok().and_then(|fetched| fetched.version.clone());
        self.tried.lock().push((file.clone(), version));
        let text = match fetched {
            Ok(fetched) => fetched.text,
            Err(DataError::Unreadable { file, reason }) => {
                return Err(Unread::Unavailable(format!("{file}: {reason}")));
            }
            Err(error) => return Err(Unread::Malformed(error.to_string())),
        };
        self.digest.store(hash_of((self.digest(), &text)), Relaxed);
        match check_characters(&text).and_then(|()| declaration(&text)) {
            Ok((_, start)) => Ok(ExternalText { file: file.clone(), text, start }),
            Err(fault) => Err(Unread::Malformed(fault.locate(file, &text).to_string())),
        }
    }
}
