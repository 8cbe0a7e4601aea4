//! Finds the files that stay, and checks that every root and link has its set.

use foldhash::{HashMap, HashSet};

use super::Store;
use super::catalog::FileId;
use super::load::{Loaded, Staged};
use super::roots::Roots;
use crate::model::{Label, Texts};
use crate::store::DataError;

/// An update that can no longer fail.
pub(super) struct CommitPlan {
    /// In the order of their locations, so that ids do not depend on which thread was faster.
    pub(super) files: Vec<Verified>,
    pub(super) dropped: Vec<FileId>,
    /// Held files that can no longer be read, though links still lead to them.
    pub(super) abandoned: Vec<(FileId, DataError)>,
}

pub(super) struct Verified {
    pub(super) id: FileId,
    pub(super) staged: Staged,
    /// For each link, the number of its name in the file that it leads to.
    /// Empty in a lazy store, whose links may lead nowhere.
    pub(super) link_names: Vec<Option<u32>>,
}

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
        let (mut dropped, mut abandoned) = (Vec::new(), Vec::new());
        if self.may_lose_files(&loaded, roots) {
            let reached = self.reach(&loaded, roots, on_damage)?;
            let is_reached = |file: &FileId| reached[file.0 as usize];
            loaded.retain(|file, _| is_reached(file));
            dropped.extend(self.catalog.files().map(|(id, _)| id).filter(|id| !is_reached(id)));
            abandoned = take_failures(&mut loaded);
        }
        let mut order: Vec<_> = loaded.keys().copied().collect();
        order.sort_by_key(|&file| self.catalog.location(file));
        let mut staged: StagedFiles =
            loaded.into_iter().map(|(id, file)| Ok((id, file?))).collect::<Result<_, _>>()?;

        for (name, &file) in roots.names.iter().zip(&roots.files) {
            self.find_name(&staged, file, name.simple.as_deref())?;
        }
        let mut link_names = vec![Vec::new(); order.len()];
        if !self.is_lazy {
            let checked = order.iter().map(|&file| self.check_links(&staged, file));
            link_names = checked.collect::<Result<_, _>>()?;
            self.check_lost_names(&staged, &dropped)?;
        }
        self.check_room(&staged)?;

        let files = order.into_iter().zip(link_names).filter_map(|(id, link_names)| {
            Some(Verified { id, staged: staged.remove(&id)?, link_names })
        });
        Ok(CommitPlan { files: files.collect(), dropped, abandoned })
    }

    /// If not, all that was held or has been read is still reached, and no walk is needed.
    fn may_lose_files(&self, loaded: &Loaded, roots: &Roots) -> bool {
        let loses_links = |(&id, staged): (&FileId, &Result<Staged, _>)| {
            let Ok(staged) = staged else { return true };
            self.catalog.file(id).is_some_and(|old| {
                let kept: HashSet<_> = staged.linked_files.iter().collect();
                old.linked_files.iter().any(|file| !kept.contains(file))
            })
        };
        !self.has_roots(roots) && !roots.files.starts_with(&self.roots.files)
            || loaded.iter().any(loses_links)
    }

    /// Walks the links between files. Of the failures that it meets, the nearest is the error.
    fn reach(
        &self,
        loaded: &Loaded,
        roots: &Roots,
        on_damage: OnDamage,
    ) -> Result<Vec<bool>, DataError> {
        let mut reached = vec![false; self.catalog.capacity()];
        let mut queue: Vec<(FileId, Option<FileId>)> = Vec::new();
        let mut visit = |files: &[FileId], source, queue: &mut Vec<_>| {
            for &file in files {
                if !std::mem::replace(&mut reached[file.0 as usize], true) {
                    queue.push((file, source));
                }
            }
        };
        visit(&roots.files, None, &mut queue);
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
            visit(linked, Some(file), &mut queue);
        }
        Ok(reached)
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
        let position = match loaded.get(&source) {
            Some(Ok(staged)) => (staged.document.links.iter())
                .find(|link| staged.linked_files[link.file as usize] == file)
                .map(|link| link.position),
            _ => (self.catalog.file(source).iter().flat_map(|held| &held.links))
                .find(|(set, _)| self.slots.home(*set).is_some_and(|home| home.file == file))
                .map(|&(_, position)| position),
        };
        match position {
            Some(position) => error.linked_from(self.catalog.location(source), position),
            None => error,
        }
    }

    fn check_links(&self, staged: &StagedFiles, id: FileId) -> Result<Vec<Option<u32>>, DataError> {
        let Staged { document, linked_files } = &staged[&id];
        (document.links.iter())
            .map(|link| {
                self.find_name(staged, linked_files[link.file as usize], link.simple.as_deref())
                    .map_err(|error| error.linked_from(self.catalog.location(id), link.position))
            })
            .collect()
    }

    /// The number that `simple` will have in `file`; `None` stands for the document set.
    fn find_name(
        &self,
        staged: &StagedFiles,
        file: FileId,
        simple: Option<&str>,
    ) -> Result<Option<u32>, DataError> {
        let Some(simple) = simple else { return Ok(None) };
        let names = match staged.get(&file) {
            Some(staged) => Some(&staged.document.names),
            None => self.catalog.file(file).map(|held| &held.names),
        };
        names.and_then(|names| names.find(simple)).map(Some).ok_or_else(|| {
            let defined = names.into_iter().flat_map(Texts::iter);
            DataError::undefined(self.catalog.location(file), simple, defined)
        })
    }

    /// The files that have not changed may link to a name that a changed one no longer defines.
    fn check_lost_names(&self, staged: &StagedFiles, dropped: &[FileId]) -> Result<(), DataError> {
        let (mut lost, mut losers) = (HashMap::default(), Vec::new());
        for (&id, new) in staged {
            let Some(old) = self.catalog.file(id) else { continue };
            let before = lost.len();
            for (name, &set) in old.names.iter().zip(old.content.named_ids()) {
                if new.document.names.find(name).is_none() {
                    lost.insert(set, (id, name));
                }
            }
            losers.extend((lost.len() > before).then_some(id));
        }
        if lost.is_empty() {
            return Ok(());
        }
        let suspects = self.catalog.files().filter(|(id, file)| {
            losers.iter().any(|loser| file.linked_files.binary_search(loser).is_ok())
                && !staged.contains_key(id)
                && dropped.binary_search(id).is_err()
        });
        for (id, file) in suspects {
            for (set, position) in &file.links {
                if let Some(&(target, name)) = lost.get(set) {
                    self.find_name(staged, target, Some(name))
                        .map_err(|error| error.linked_from(self.catalog.location(id), *position))?;
                }
            }
        }
        Ok(())
    }

    fn check_room(&self, staged: &StagedFiles) -> Result<(), DataError> {
        // Generous: a derived document set may add a set for each element and a label for each name.
        let wanted = staged.values().map(|Staged { document, .. }| {
            document.elements.len()
                + document.named.len()
                + document.labels.len()
                + document.links.len()
                + 1
        });
        let used = self.slots.len().max(self.labels.slots());
        if used + wanted.sum::<usize>() < Label::TEXT_LIMIT as usize {
            Ok(())
        } else {
            Err(DataError::OutOfIds)
        }
    }
}
