//! A file that has been read, and is not in the store yet.

use std::ops::Range;

use super::file::{File, FileId, HeldLink, LinkedFiles};
use crate::store::document::{Content, Link, Revision};
use crate::store::error::FilePosition;

pub(super) struct Staged {
    pub(super) revision: Revision,
    /// For each of its documents, the ids of the files that that links to.
    pub(super) files: Vec<Vec<FileId>>,
    /// Of the whole new version.
    pub(super) linked_files: LinkedFiles,
    /// The numbers of the names that the held version defines and this one does not.
    pub(super) lost_names: Vec<u32>,
}

impl Staged {
    pub(super) fn new(revision: Revision, files: Vec<Vec<FileId>>, held: Option<&File>) -> Self {
        let mut staged =
            Self { revision, files, linked_files: LinkedFiles::default(), lost_names: Vec::new() };
        let mut linked_files = LinkedFiles::default();
        if let Some(held) = held {
            staged.lost_names = staged.names_lost_by(held);
            if let Content::Patch(splices) = &staged.revision.content {
                linked_files = held.linked_files.clone();
                let replaced =
                    splices.iter().flat_map(|splice| &held.shares[splice.replaced.clone()]);
                linked_files.remove(replaced.flat_map(|share| &share.links).map(|link| link.file));
            }
        }
        linked_files.add(staged.links().map(|(_, file)| file));
        Self { linked_files, ..staged }
    }

    fn names_lost_by(&self, held: &File) -> Vec<u32> {
        let index = &held.index;
        let replaced = match &self.revision.content {
            Content::Whole(_) => Vec::from_iter(&index.chunks),
            Content::Patch(splices) => {
                splices.iter().flat_map(|it| &index.chunks[it.replaced.clone()]).collect()
            }
        };
        let mut numbers =
            Vec::from_iter(replaced.into_iter().flat_map(|chunk| &chunk.defined).copied());
        numbers.sort_unstable();
        let is_lost = |run: &&[u32]| {
            run.len() == index.names.entry(run[0]).definitions as usize
                && !self.spells(index.names.text(run[0]))
        };
        numbers.chunk_by(u32::eq).filter(is_lost).map(|run| run[0]).collect()
    }

    /// Whether its new text has the name. If so, the file defines it.
    fn spells(&self, name: &str) -> bool {
        self.revision.documents().any(|document| document.names.find(name).is_some())
    }

    pub(super) fn defines(&self, name: &str, held: Option<&File>) -> bool {
        let number = held.and_then(|held| held.index.names.number(name));
        self.spells(name)
            || number.is_some_and(|number| self.lost_names.binary_search(&number).is_err())
    }

    /// Whether the chunk of the held version with this number stays.
    pub(super) fn keeps(&self, chunk: usize) -> bool {
        matches!(&self.revision.content, Content::Patch(all) if all.iter().all(|it| !it.replaced.contains(&chunk)))
    }

    /// Those of its new text, each with the file that it leads to.
    pub(super) fn links(&self) -> impl Iterator<Item = (&Link, FileId)> {
        let documents = self.revision.documents().zip(&self.files);
        documents.flat_map(|(document, files)| {
            document.links.iter().map(|link| (link, files[link.file as usize]))
        })
    }

    /// The first link of the new version that is as wanted, and its position.
    pub(super) fn find_link(
        &self,
        held: Option<&File>,
        is_kept_one: impl Fn(&HeldLink) -> bool,
        is_new_one: impl Fn(&Link, FileId) -> bool,
    ) -> Option<FilePosition> {
        let (held, replaced) = match &self.revision.content {
            Content::Whole(_) => (None, vec![Range::default()]),
            Content::Patch(splices) => {
                (held, splices.iter().map(|it| it.replaced.clone()).collect())
            }
        };
        let mut kept = held
            .iter()
            .flat_map(|it| it.index.chunks.iter().zip(&it.shares))
            .enumerate()
            .peekable();
        let mut new = self.revision.documents().zip(&self.files).zip(replaced);
        let mut start = FilePosition::START;
        loop {
            let next = new.next();
            let end = next.as_ref().map_or(usize::MAX, |(_, replaced)| replaced.start);
            while let Some((_, (chunk, share))) = kept.next_if(|&(at, _)| at < end) {
                if let Some(link) = share.links.iter().find(|link| is_kept_one(link)) {
                    return Some(start.then(link.position));
                }
                start = start.then(chunk.extent);
            }
            let ((document, files), replaced) = next?;
            while kept.next_if(|(at, _)| replaced.contains(at)).is_some() {}
            let mut links = document.links.iter();
            for content in &document.chunks {
                let mut own = links.by_ref().take(content.links);
                if let Some(link) = own.find(|link| is_new_one(link, files[link.file as usize])) {
                    return Some(start.then(link.position));
                }
                start = start.then(content.chunk.extent);
            }
        }
    }
}
