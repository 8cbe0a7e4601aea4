//! How data is found and read, and how much of it is too much.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::{FileOptions, InputFormat, ReadRule, TextEncoding};
use crate::model::Location;

#[derive(Clone)]
pub(crate) struct ReadOptions {
    /// URLs that start with a prefix are read from its directory. The longest prefix wins.
    pub(crate) maps: Vec<(String, PathBuf)>,
    /// The format of the roots' files, and of linked files whose names do not tell.
    pub(crate) input_format: Option<InputFormat>,
    /// The encoding of files that neither mark theirs nor are UTF-8.
    pub(crate) encoding: Option<TextEncoding>,
    pub(crate) text: Option<TextMode>,
    pub(crate) rules: Vec<ReadRule>,
    /// The path that stands for standard input.
    pub(crate) standard_input: Option<PathBuf>,
    /// Attributes that give ids in ordinary XML, whatever its DTD says.
    pub(crate) id_attributes: Vec<String>,
    pub(crate) limits: Limits,
    /// How long a server may stay silent.
    pub(crate) timeout: Duration,
    /// How often a request that failed for a passing reason is repeated.
    pub(crate) retries: u32,
    /// Where downloads are kept between runs, if anywhere.
    pub(crate) cache: Option<PathBuf>,
    /// Whether files on disk are hashed as downloads are, so that they too have a version.
    pub(crate) versions: bool,
    /// Without it, labels are never reclaimed and downloads are not kept for revalidation.
    pub(crate) live: bool,
    /// Whether a last line that has no end and does not parse is taken to be still on its way.
    pub(crate) awaits_lines: bool,
    /// How much of a file is read again at the least. Chosen by its size when absent.
    pub(crate) chunk_bytes: Option<NonZeroUsize>,
    pub(crate) progress: Option<Arc<dyn Fn(LoadProgress) + Send + Sync>>,
}

impl ReadOptions {
    pub(crate) fn for_file(&self, location: &Location) -> FileOptions {
        FileOptions::of(location, &self.rules)
    }

    /// For a file that the user has named, whose format `--input-format` settles too.
    pub(super) fn for_root(&self, location: &Location) -> FileOptions {
        let file = self.for_file(location);
        FileOptions { format: file.format.or(self.input_format), ..file }
    }

    pub(crate) fn is_standard_input(&self, location: &Location) -> bool {
        matches!(location, Location::Local(path) if self.standard_input.as_ref() == Some(path))
    }
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            maps: Vec::new(),
            input_format: None,
            encoding: None,
            text: None,
            rules: Vec::new(),
            standard_input: None,
            id_attributes: Vec::new(),
            limits: Limits::default(),
            timeout: Duration::from_secs(30),
            retries: 3,
            cache: None,
            versions: false,
            live: false,
            awaits_lines: false,
            chunk_bytes: std::env::var("HYPERDELTA_CHUNK_BYTES")
                .ok()
                .and_then(|it| it.parse().ok()),
            progress: None,
        }
    }
}

/// What a run of XML text becomes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TextMode {
    Words,
    Whole,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    /// Sets nested within one file.
    pub(crate) max_depth: usize,
    /// Bytes of one file or download, before and after decompression.
    pub(crate) max_file_size: u64,
    pub(crate) max_files: usize,
    /// Requests under way at one time.
    pub(crate) max_connections: NonZeroUsize,
    /// Bytes of all cached downloads.
    pub(crate) max_cache_size: u64,
    /// Bytes that a DTD's entities and defaults may add to one document.
    pub(crate) max_entity_expansion: u64,
    /// States that an `.aut` header may declare beyond those that its transitions could touch.
    pub(crate) max_isolated_states: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_depth: 10_000_000,
            max_file_size: 8 << 30,
            max_files: 100_000,
            max_connections: const { NonZeroUsize::new(16).unwrap() },
            max_cache_size: 2 << 30,
            max_entity_expansion: 64 << 20,
            max_isolated_states: 10_000_000,
        }
    }
}

/// How far an update has come. More files become known as links are followed.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LoadProgress {
    pub(crate) files_done: usize,
    pub(crate) files_known: usize,
    pub(crate) bytes: u64,
}
