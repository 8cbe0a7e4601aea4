//! What the store keeps of a file besides its sets.

use std::sync::Arc;

use crate::model::{Edge, Location, SetId};
use crate::store::Version;
use crate::store::chunk::FileIndex;
use crate::store::document::DocumentSet;
use crate::store::error::FilePosition;
use crate::store::projection::Projection;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct FileId(pub(super) u32);

/// One version of a file.
pub(super) struct File {
    /// Shared with the reader of the next version.
    pub(super) index: Arc<FileIndex>,
    /// One for each chunk.
    pub(super) shares: Vec<ChunkShare>,
    /// Reserved for as long as the file is held, even while the set is not built.
    pub(super) document: SetId,
    pub(super) document_set: DocumentSet,
    /// Whether a document set that follows from the other sets is built, as it is while it is used.
    pub(super) has_derived: bool,
    pub(super) linked_files: LinkedFiles,
    /// What it was read by, unless all of it is held.
    pub(super) projection: Option<Arc<Projection>>,
    pub(super) reading: String,
    pub(super) bytes: u64,
    pub(super) version: Option<Version>,
    pub(super) side_versions: Vec<(Location, Version)>,
}

/// What has to be taken back when a chunk is replaced.
#[derive(Default)]
pub(super) struct ChunkShare {
    /// Its elements of spread sets.
    pub(super) scattered: Vec<Edge>,
    /// Its elements of a derived document set.
    pub(super) derived: Vec<Edge>,
    pub(super) links: Vec<HeldLink>,
}

#[derive(Clone, Copy)]
pub(super) struct HeldLink {
    pub(super) set: SetId,
    pub(super) file: FileId,
    pub(super) is_to_document: bool,
    /// From the start of its chunk.
    pub(super) position: FilePosition,
}

impl File {
    pub(super) fn links(&self) -> impl Iterator<Item = &HeldLink> {
        self.shares.iter().flat_map(|share| &share.links)
    }

    /// Each with its position in the file.
    pub(super) fn placed_links(&self) -> impl Iterator<Item = (&HeldLink, FilePosition)> {
        let starts = self.index.chunks.iter().scan(FilePosition::START, |next, chunk| {
            Some(std::mem::replace(next, next.then(chunk.extent)))
        });
        self.shares.iter().zip(starts).flat_map(|(share, start)| {
            share.links.iter().map(move |link| (link, start.then(link.position)))
        })
    }

    pub(super) fn has_document_set(&self) -> bool {
        self.has_derived || self.document_set == DocumentSet::Given
    }
}

/// The files that one links to, sorted, each with the number of those links.
#[derive(Clone, Default)]
pub(super) struct LinkedFiles(Vec<(FileId, u32)>);

impl LinkedFiles {
    pub(super) fn iter(&self) -> impl Iterator<Item = FileId> {
        self.0.iter().map(|&(file, _)| file)
    }

    pub(super) fn contains(&self, file: FileId) -> bool {
        self.0.binary_search_by_key(&file, |&(own, _)| own).is_ok()
    }

    /// Counts a further link to each of `files`.
    pub(super) fn add(&mut self, files: impl Iterator<Item = FileId>) {
        self.0.extend(files.map(|file| (file, 1)));
        self.0.sort_by_key(|&(file, _)| file);
        self.0.dedup_by(|later, first| {
            later.0 == first.0 && {
                first.1 += later.1;
                true
            }
        });
    }

    /// Counts one link fewer to each of `files`.
    pub(super) fn remove(&mut self, files: impl Iterator<Item = FileId>) {
        for file in files {
            let at = self.0.binary_search_by_key(&file, |&(own, _)| own);
            at.into_iter().for_each(|at| self.0[at].1 -= 1);
        }
        self.0.retain(|&(_, links)| links > 0);
    }
}
