//! A folder or a glob, as one set of links to the documents of its files.

use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::builder::{Builder, Input};
use crate::model::{Location, SetName};
use crate::store::document::{Content, DocumentSet, Revision};
use crate::store::file_options::glob_matcher;
use crate::store::format::extension;
use crate::store::occurrence::Marks;
use crate::store::{DataError, InputFormat, ReadOptions, Version};

const WILDCARDS: [char; 4] = ['*', '?', '[', '{'];

pub(super) struct Folder<'a> {
    location: &'a Location,
    directory: &'a Path,
    /// Below the directory.
    glob: Option<String>,
}

impl<'a> Folder<'a> {
    /// A path is a glob only if nothing has just that name.
    pub(super) fn at(location: &'a Location) -> Option<Self> {
        let Location::Local(path) = location else { return None };
        if let Ok(found) = path.metadata() {
            return found.is_dir().then_some(Self { location, directory: path, glob: None });
        }
        let directory = path.ancestors().find(|ancestor| ancestor.is_dir())?;
        let parts = path.strip_prefix(directory).ok()?.iter().map(|part| part.to_str());
        let parts = parts.collect::<Option<Vec<_>>>()?;
        let glob = parts.first()?.contains(WILDCARDS).then(|| parts.join("/"));
        glob.map(|glob| Self { location, directory, glob: Some(glob) })
    }

    /// Adds to `listed` each directory that the outcome depends on.
    pub(super) fn read(
        &self,
        options: &ReadOptions,
        records: bool,
        listed: &mut Vec<Location>,
    ) -> Result<Revision, DataError> {
        let is_data = |path: &PathBuf| {
            self.glob.is_some()
                || InputFormat::of_path(path).or(options.input_format).is_some()
                || options.for_file(&Location::Local(path.clone())).format.is_some()
        };
        let (files, others): (Vec<_>, Vec<_>) =
            self.files(options, listed)?.into_iter().partition(is_data);
        let base = Location::within(self.directory);
        let input = Input { has_occurrences: records, ..Input::new("", &base, &options.limits) };
        let mut builder = Builder::new(input, DocumentSet::Given);
        if let Some(other) = others.first() {
            let (count, name) = (others.len(), self.relative(other));
            let advice = format!("to read it, use --read '{name}:format=NAME'");
            builder.warn(0, format!("left out {count} of its files, such as `{name}`, whose name tells no format; {advice}"));
        }
        match &self.glob {
            Some(glob) if files.is_empty() && !glob.contains('*') => {
                return Err(self.unreadable("no such file"));
            }
            Some(_) if files.is_empty() => builder.warn(0, "no file matches".to_owned()),
            _ => {}
        }
        let names = Vec::from_iter(files.iter().map(|file| self.relative(file)));
        for (file, name) in files.into_iter().zip(&names) {
            let written = SetName { file: Location::Local(file), simple: None }.written_from(&base);
            let link = builder.link(&written, 0).map_err(|fault| self.unreadable(fault.message))?;
            let label = builder.label(name);
            builder.add(label, link, Marks::INCLUDED);
        }
        let document = builder.finish().map_err(|fault| self.unreadable(fault.message))?;
        let version = options.versions.then(|| Version::of(names.join("\0").as_bytes()));
        Ok(Revision {
            version,
            is_folder: true,
            is_on_disk: true,
            ..Revision::of(Content::Whole(Box::new(document)))
        })
    }

    /// In the order of their paths.
    fn files(
        &self,
        options: &ReadOptions,
        listed: &mut Vec<Location>,
    ) -> Result<Vec<PathBuf>, DataError> {
        let glob = self.glob.as_deref().unwrap_or("**");
        let matcher = glob_matcher(glob)
            .map_err(|error| self.unreadable(format!("no such file, and no glob: {error}")))?;
        let depth = if glob.contains("**") { usize::MAX } else { glob.split('/').count() };
        let shows_hidden = glob.split('/').any(|part| part.starts_with('.'));
        let is_seen = |entry: &DirEntry| entry.depth() == 0 || shows_hidden || !entry.is_hidden();
        let walk =
            WalkDir::new(self.directory).follow_links(true).max_depth(depth).sort_by_file_name();
        let mut files = Vec::new();
        for entry in walk.into_iter().filter_entry(is_seen) {
            let entry = match entry {
                Ok(entry) => entry,
                // A file that has just gone, a link to nothing and a link to a folder above add no data.
                Err(error)
                    if error
                        .io_error()
                        .is_none_or(|it| it.kind() == std::io::ErrorKind::NotFound) =>
                {
                    continue;
                }
                Err(error) => {
                    let place = Location::Local(error.path().unwrap_or(self.directory).to_owned());
                    let cause = error.into_io_error().map(|cause| cause.to_string());
                    return Err(DataError::unreadable(&place, cause.unwrap_or_default()));
                }
            };
            if entry.file_type().is_dir() && entry.depth() < depth {
                listed.push(Location::Local(entry.into_path()));
            } else if entry.file_type().is_file()
                && matcher.is_match(entry.relative_path())
                && !is_auxiliary(entry.path())
            {
                files.push(entry.into_path());
            }
            if files.len().max(listed.len()) > options.limits.max_files {
                return Err(DataError::TooManyFiles(options.limits.max_files));
            }
        }
        Ok(files)
    }

    fn relative(&self, file: &Path) -> String {
        let parts = file.strip_prefix(self.directory).unwrap_or(file).iter();
        Vec::from_iter(parts.map(|part| part.to_string_lossy())).join("/")
    }

    fn unreadable(&self, reason: impl ToString) -> DataError {
        DataError::unreadable(self.location, reason)
    }
}

/// What lies beside data and is none: DTDs, approximations, and the leavings of editors.
fn is_auxiliary(file: &Path) -> bool {
    let name = file.as_os_str().as_encoded_bytes();
    name.ends_with(b"~")
        || name.ends_with(b".approximation.xml")
        || extension(file).is_some_and(|it| matches!(&*it, "dtd" | "swp" | "tmp"))
}
