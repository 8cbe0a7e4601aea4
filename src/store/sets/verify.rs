//! Finds the files that stay, and checks that every root and link has its set.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::file::{FileId, HeldLink};
use super::load::Loaded;
use super::roots::Roots;
use super::staged::Staged;
use super::store::Store;
use crate::model::Label;
use crate::store::DataError;
use crate::store::document::Link;

/// An update that can no longer fail.
pub(super) struct CommitPlan {
    /// In the order of their locations, so that ids do not depend on which thread was faster.
    pub(super) files: Vec<(FileId, Staged)>,
    pub(super) dropped: Vec<FileId>,
    /// Held files that can no longer be read, though links still lead to them.
    pub(super) abandoned: Vec<(FileId, DataError)>,
    /// Each file with the one through which it is reached, if they have been walked.
    pub(super) ways: Ways,
}

type Ways = BTreeMap<FileId, Option<FileId>>;

/// What an update does about a linked file that was read once and now cannot be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum OnDamage {
    Fail,
    /// Puts stubs in the place of its sets.
    Abandon,
}

pub(super) fn take_failures(loaded: &mut Loaded) -> Vec<(FileId, DataError)> {
    let failures = loaded.extract_if(.., |_, staged| staged.is_err());
    failures.filter_map(|(file, staged)| Some((file, staged.err()?))).collect()
}

type StagedFiles = HashMap<FileId, Staged>;

impl Store {
    pub(super) fn verify(
        &self,
        mut loaded: Loaded,
        roots: &Roots,
        on_damage: OnDamage,
    ) -> Result<CommitPlan, DataError> {
        let (mut dropped, mut abandoned, mut ways) = (Vec::new(), Vec::new(), Ways::new());
        if self.may_lose_files(&loaded, roots) {
            ways = self.reach(&loaded, roots, on_damage)?;
            loaded.retain(|file, _| ways.contains_key(file));
            dropped
                .extend(self.catalog.files().map(|(id, _)| id).filter(|id| !ways.contains_key(id)));
            abandoned = take_failures(&mut loaded);
        }
        let mut order: Vec<_> = loaded.keys().copied().collect();
        order.sort_by_key(|&file| self.catalog.location(file));
        let mut staged: StagedFiles =
            loaded.into_iter().map(|(id, file)| Ok((id, file?))).collect::<Result<_, _>>()?;
        for (name, &file) in roots.names.iter().zip(&roots.files) {
            self.check_name(&staged, file, name.simple.as_deref())?;
        }
        if !self.is_lazy {
            order.iter().try_for_each(|&file| self.check_links(&staged, file))?;
            self.check_lost_names(&staged, &dropped)?;
        }
        self.check_room(&staged)?;
        let files = order.into_iter().filter_map(|id| staged.remove_entry(&id)).collect();
        Ok(CommitPlan { files, dropped, abandoned, ways })
    }

    /// If not, all that was held or has been read is still reached, and no walk is needed.
    fn may_lose_files(&self, loaded: &Loaded, roots: &Roots) -> bool {
        let loses_a_way = |(&id, staged): (&FileId, &Result<Staged, _>)| {
            let Ok(staged) = staged else { return true };
            let old = self.catalog.file(id).into_iter().flat_map(|old| old.linked_files.iter());
            let mut new = staged.linked_files.iter().peekable();
            let mut lost = old.filter(|&file| {
                while new.next_if(|&other| other < file).is_some() {}
                new.peek() != Some(&file)
            });
            lost.any(|file| {
                !roots.contains(file)
                    && self.catalog.entry(file).reached_from.is_none_or(|it| it == id)
            })
        };
        !self.has_roots(roots) && !roots.files.starts_with(&self.roots.files)
            || loaded.iter().any(loses_a_way)
    }

    /// Walks the links between files. Of the failures that it meets, the nearest is the error.
    fn reach(
        &self,
        loaded: &Loaded,
        roots: &Roots,
        on_damage: OnDamage,
    ) -> Result<Ways, DataError> {
        let (mut reached, mut queue) = (vec![false; self.catalog.capacity()], Vec::new());
        let mut visit = |file: FileId, source: Option<FileId>, queue: &mut Vec<_>| {
            if !std::mem::replace(&mut reached[file.0 as usize], true) {
                queue.push((file, source));
            }
        };
        roots.files.iter().for_each(|&file| visit(file, None, &mut queue));
        let mut next = 0;
        while let Some(&(file, source)) = queue.get(next) {
            next += 1;
            let linked = match (loaded.get(&file), self.catalog.file(file)) {
                (Some(Ok(staged)), _) => &staged.linked_files,
                (Some(Err(_)), _) if on_damage == OnDamage::Abandon && source.is_some() => continue,
                (Some(Err(error)), _) => {
                    return Err(self.blame(error.clone(), loaded, file, source));
                }
                (None, Some(held)) => &held.linked_files,
                (None, None) => continue,
            };
            linked.iter().for_each(|linked| visit(linked, Some(file), &mut queue));
        }
        Ok(queue.into_iter().collect())
    }

    /// A file that cannot be read has no place to point at, so its error points at the link.
    fn blame(
        &self,
        error: DataError,
        loaded: &Loaded,
        file: FileId,
        source: Option<FileId>,
    ) -> DataError {
        let (DataError::Unreadable { .. }, Some(source)) = (&error, source) else { return error };
        let staged = loaded.get(&source).and_then(|staged| staged.as_ref().ok());
        self.at_link(error, (source, staged), |link| link.file == file, |_, to| to == file)
    }

    /// Points `error` at the first link of a file, as it is to be, that is as wanted.
    fn at_link(
        &self,
        error: DataError,
        (id, staged): (FileId, Option<&Staged>),
        is_kept_one: impl Fn(&HeldLink) -> bool,
        is_new_one: impl Fn(&Link, FileId) -> bool,
    ) -> DataError {
        let held = self.catalog.file(id);
        let position = match staged {
            Some(staged) => staged.find_link(held, is_kept_one, is_new_one),
            None => held
                .and_then(|held| held.placed_links().find(|(it, _)| is_kept_one(it)))
                .map(|(_, at)| at),
        };
        match position {
            Some(position) => error.linked_from(self.catalog.location(id), position),
            None => error,
        }
    }

    fn check_links(&self, staged: &StagedFiles, id: FileId) -> Result<(), DataError> {
        staged[&id].links().try_for_each(|(link, file)| {
            let checked = self.check_name(staged, file, link.simple.as_deref());
            checked.map_err(|error| {
                self.at_link(
                    error,
                    (id, staged.get(&id)),
                    |_| false,
                    |it, _| std::ptr::eq(it, link),
                )
            })
        })
    }

    /// `None` stands for the document set.
    fn check_name(
        &self,
        staged: &StagedFiles,
        file: FileId,
        simple: Option<&str>,
    ) -> Result<(), DataError> {
        let (Some(simple), held, staged) = (simple, self.catalog.file(file), staged.get(&file))
        else {
            return Ok(());
        };
        let defines = |name: &str| match staged {
            Some(staged) => staged.defines(name, held),
            None => held.is_some_and(|held| held.index.names.number(name).is_some()),
        };
        if defines(simple) {
            return Ok(());
        }
        let new =
            staged.iter().flat_map(|it| it.revision.documents()).flat_map(|it| it.names.iter());
        let kept = held.iter().flat_map(|held| held.index.names.iter()).map(|(name, _)| name);
        Err(DataError::undefined(
            self.catalog.location(file),
            simple,
            new.chain(kept.filter(|it| defines(it))),
        ))
    }

    /// Text that has not changed may link to a name that a changed file no longer defines.
    fn check_lost_names(&self, staged: &StagedFiles, dropped: &[FileId]) -> Result<(), DataError> {
        let (mut lost, mut losers) = (HashMap::default(), Vec::new());
        for (&id, new) in staged.iter().filter(|(_, new)| !new.lost_names.is_empty()) {
            let Some(names) = self.catalog.file(id).map(|old| &old.index.names) else { continue };
            lost.extend(
                new.lost_names.iter().map(|&number| (names.entry(number).set, names.text(number))),
            );
            losers.push(id);
        }
        let suspects =
            self.catalog.files().take_while(|_| !lost.is_empty()).filter(|(id, file)| {
                losers.iter().any(|&loser| file.linked_files.contains(loser))
                    && dropped.binary_search(id).is_err()
            });
        for (id, file) in suspects {
            let own = staged.get(&id);
            let shares =
                file.shares.iter().enumerate().filter(|(at, _)| own.is_none_or(|it| it.keeps(*at)));
            if let Some(link) =
                shares.flat_map(|(_, it)| &it.links).find(|link| lost.contains_key(&link.set))
            {
                self.check_name(staged, link.file, Some(lost[&link.set])).map_err(|error| {
                    self.at_link(error, (id, own), |it| it.set == link.set, |_, _| false)
                })?;
            }
        }
        Ok(())
    }

    fn check_room(&self, staged: &StagedFiles) -> Result<(), DataError> {
        // Generous: a derived document set may add a set for each element and a label for each name.
        let documents = staged.values().flat_map(|it| it.revision.documents());
        let wanted: usize = documents
            .map(|it| it.elements.len() + it.named.len() + it.labels.len() + it.links.len() + 1)
            .sum();
        let has_ids =
            self.slots.len().max(self.labels.slots()) + wanted < Label::TEXT_LIMIT as usize;
        let has_places = self.elements.room_taken() + 4 * wanted < u32::MAX as usize;
        if has_ids && has_places { Ok(()) } else { Err(DataError::OutOfIds) }
    }
}
