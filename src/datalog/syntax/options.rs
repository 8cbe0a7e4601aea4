//! What the reading of a text of rules depends on.

use std::path::PathBuf;

use crate::model::{SetName, Source};

#[derive(Default)]
pub(crate) struct CheckOptions {
    /// Bounds all nesting, and the conditions of a rule, which is a chain of joins.
    pub(crate) max_depth: usize,
    /// Bounds what macros, components and disjunctions multiply.
    pub(crate) max_size: usize,
    /// Whether the results will be maintained, which rules out what depends on order.
    pub(crate) is_live: bool,
    pub(crate) sets: Vec<(String, SetName)>,
    /// Each as `NAME` or `NAME=TEXT`.
    pub(crate) macros: Vec<String>,
    pub(crate) include_directories: Vec<PathBuf>,
}

/// Reads a file that may be included. `None` if there is no such file.
pub(crate) type ReadInclude<'a> =
    dyn FnMut(&std::path::Path) -> Option<Result<Source, String>> + Send + 'a;
