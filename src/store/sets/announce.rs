//! The first step of a commit: the names of a file's new version get their ids.

use std::ops::Range;
use std::sync::Arc;

use super::file::{ChunkShare, File, FileId};
use super::slots::{Home, Role};
use super::staged::Staged;
use super::store::Store;
use super::stub_table::DOCUMENT;
use crate::model::SetId;
use crate::store::Change;
use crate::store::chunk::{Chunk, FileIndex};
use crate::store::document::{Content, Document, DocumentSet, Revision, Splice};
use crate::store::names::Names;

/// A file whose names have their ids, and whose elements are still to come.
pub(super) struct Announced {
    pub(super) id: FileId,
    pub(super) edits: Vec<Edit>,
    /// The sets whose names are gone.
    pub(super) lost: Vec<(SetId, Box<str>)>,
    /// Those of a version that is replaced whole.
    pub(super) former_shares: Vec<ChunkShare>,
    /// Whether the document set has elements that its new text takes the place of.
    pub(super) replaces_document: bool,
}

/// A document in the place of some chunks, or of all.
pub(super) struct Edit {
    pub(super) document: Document,
    /// After the edits before it have been made.
    pub(super) replaced: Option<Range<usize>>,
    /// The id of each of its names, and whether it defines it.
    pub(super) names: Vec<(SetId, bool)>,
    /// The ids of the files that it links to.
    pub(super) files: Vec<FileId>,
}

impl Store {
    pub(super) fn announce(
        &mut self,
        id: FileId,
        staged: Staged,
        change: &mut Change,
    ) -> Announced {
        let Staged { revision, files, linked_files, lost_names } = staged;
        let Revision { content, projection, reading, bytes, version, side_versions, .. } = revision;
        let old = self.catalog.release(id);
        let lost_name = |(old, &number): (&File, &u32)| {
            (old.index.names.entry(number).set, old.index.names.text(number).into())
        };
        let lost = old.iter().cycle().zip(&lost_names).map(lost_name).collect();
        let mut announced = Announced {
            id,
            edits: Vec::new(),
            lost,
            former_shares: Vec::new(),
            replaces_document: false,
        };
        let file = match (content, old) {
            (Content::Patch(splices), Some(mut file)) => {
                let index = Arc::make_mut(&mut file.index);
                announced.edits =
                    self.splice_index(id, index, splices.into_iter().zip(files), change);
                lost_names.iter().for_each(|&number| index.names.remove(number));
                File { linked_files, bytes, version, side_versions, ..file }
            }
            (Content::Whole(document), old) => {
                let (document_set, files) = (document.document_set, files.concat());
                let is_given = document_set == DocumentSet::Given;
                let (index, edit) = self.new_index(id, (*document, files), old.as_ref(), change);
                let document = old
                    .as_ref()
                    .map_or_else(|| self.claim(id, DOCUMENT, change), |old| old.document);
                let has_derived = !is_given && old.as_ref().is_some_and(|old| old.has_derived);
                let had_document = old.as_ref().is_some_and(File::has_document_set);
                self.show_document(id, document, [had_document, is_given || has_derived], change);
                announced.replaces_document = is_given || had_document && !has_derived;
                (announced.edits, announced.former_shares) =
                    (vec![edit], old.map(|it| it.shares).unwrap_or_default());
                let (index, shares) = (Arc::new(index), Vec::new());
                File {
                    index,
                    shares,
                    document,
                    document_set,
                    has_derived,
                    linked_files,
                    projection,
                    reading,
                    bytes,
                    version,
                    side_versions,
                }
            }
            (Content::Patch(_), None) => unreachable!("a patch is of a file that is held"),
        };
        self.catalog.hold(id, file);
        announced
    }

    /// Makes the document set one of the named sets, or no longer, as it was and is to be.
    pub(super) fn show_document(
        &mut self,
        file: FileId,
        set: SetId,
        [was, is]: [bool; 2],
        change: &mut Change,
    ) {
        self.slots.set_home(set, is.then(|| Home::new(file, Role::Document)));
        change.named.extend((is && !was).then_some(set));
        change.unnamed.extend((was && !is).then_some(set));
    }

    fn new_name(&mut self, file: FileId, text: &str, change: &mut Change) -> SetId {
        let set = self.claim(file, text, change);
        change.named.push(set);
        set
    }

    fn new_index(
        &mut self,
        id: FileId,
        (mut document, files): (Document, Vec<FileId>),
        old: Option<&File>,
        change: &mut Change,
    ) -> (FileIndex, Edit) {
        let set = |text: &str| {
            old.and_then(|old| old.index.names.set(text))
                .unwrap_or_else(|| self.new_name(id, text, change))
        };
        let names = Names::new(std::mem::take(&mut document.names), set);
        let numbers = Vec::from_iter(0..names.len() as u32);
        let mut index =
            FileIndex { names, premises: document.premises.take(), ..FileIndex::default() };
        let names = self.take_chunks(id, &mut index, &mut document, (&numbers, 0..0));
        (index, Edit { document, replaced: None, names, files })
    }

    fn splice_index(
        &mut self,
        id: FileId,
        index: &mut FileIndex,
        splices: impl Iterator<Item = (Splice, Vec<FileId>)>,
        change: &mut Change,
    ) -> Vec<Edit> {
        let (mut growth, spent) = (0, index.premises.as_ref().map_or(0, |it| it.expansion));
        let edit = |(Splice { replaced, mut document }, files): (Splice, _)| {
            let start = replaced.start.wrapping_add_signed(growth);
            let replaced = start..start + replaced.len();
            growth += document.chunks.len() as isize - replaced.len() as isize;
            if let Some((all, own)) = index.premises.as_mut().zip(document.premises.take()) {
                all.expansion += own.expansion - spent;
            }
            let number = |text| {
                index
                    .names
                    .number(text)
                    .unwrap_or_else(|| index.names.insert(text, self.new_name(id, text, change)))
            };
            let numbers = Vec::from_iter(document.names.iter().map(number));
            let names = self.take_chunks(id, index, &mut document, (&numbers, replaced.clone()));
            Edit { document, replaced: Some(replaced), names, files }
        };
        splices.map(edit).collect()
    }

    /// Moves what the index keeps of the document's chunks there. `numbers` are those of its names.
    fn take_chunks(
        &mut self,
        id: FileId,
        index: &mut FileIndex,
        document: &mut Document,
        (numbers, replaced): (&[u32], Range<usize>),
    ) -> Vec<(SetId, bool)> {
        let mut names =
            Vec::from_iter(numbers.iter().map(|&number| (index.names.entry(number).set, false)));
        let mut chunks = Vec::new();
        for content in &mut document.chunks {
            let mut chunk = std::mem::take(&mut content.chunk);
            // The records count their lines by it.
            content.chunk.extent = chunk.extent;
            chunk.defined.iter().for_each(|&own| names[own as usize].1 = true);
            chunk
                .defined
                .iter_mut()
                .chain(&mut chunk.referred)
                .for_each(|own| *own = numbers[*own as usize]);
            count_mentions(&mut index.names, &chunk, 1);
            chunks.push(chunk);
        }
        for chunk in Vec::from_iter(index.chunks.splice(replaced, chunks)) {
            count_mentions(&mut index.names, &chunk, -1);
        }
        for (&(set, _), &number) in names.iter().zip(numbers) {
            self.slots.set_home(set, Some(Home::new(id, Role::Named(number))));
        }
        names
    }
}

fn count_mentions(names: &mut Names, chunk: &Chunk, step: i32) {
    let count = |count: &mut u32| *count = count.wrapping_add_signed(step);
    chunk.defined.iter().for_each(|&number| count(&mut names.entry_mut(number).definitions));
    chunk.referred.iter().for_each(|&number| count(&mut names.entry_mut(number).references));
}
