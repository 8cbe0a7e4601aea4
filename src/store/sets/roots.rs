//! The files and sets for whose sake a store holds anything.

use foldhash::HashSet;

use super::catalog::Catalog;
use super::file::FileId;
use crate::model::{Location, SetName};

#[derive(Default)]
pub(super) struct Roots {
    pub(super) names: Vec<SetName>,
    /// Files that are wanted whole, but without a document set that they do not spell out.
    pub(super) locations: Vec<Location>,
    /// The file of each of the names, then of each of the locations.
    pub(super) files: Vec<FileId>,
    /// The files whose document set is a root.
    pub(super) documents: Vec<FileId>,
    distinct: HashSet<FileId>,
}

impl Roots {
    pub(super) fn new(names: &[SetName], locations: &[Location], catalog: &mut Catalog) -> Self {
        let wanted = names.iter().map(|name| &name.file).chain(locations);
        let files: Vec<_> = wanted.map(|file| catalog.attempt(file)).collect();
        let documents = names.iter().zip(&files).filter(|(name, _)| name.simple.is_none());
        Self {
            names: names.to_vec(),
            locations: locations.to_vec(),
            documents: documents.map(|(_, file)| *file).collect(),
            distinct: files.iter().copied().collect(),
            files,
        }
    }

    pub(super) fn contains(&self, file: FileId) -> bool {
        self.distinct.contains(&file)
    }
}
