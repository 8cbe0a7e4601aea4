//! Reading on demand, and why a link may lead nowhere.

use std::collections::BTreeSet;

use super::Store;
use super::file::{File, FileId};
use super::verify::{OnDamage, take_failures};
use crate::model::{Labels, SetId, SetName};
use crate::store::error::FilePosition;
use crate::store::{Change, DataError, ReadOptions};

impl Store {
    /// A store that follows no link by itself. Several of its updates may go to one set of
    /// results, so it reuses no id until [`Self::recycle`] is called.
    pub(crate) fn lazy(labels: Labels, options: ReadOptions) -> Self {
        Self { is_lazy: true, withholds_ids: true, ..Self::new(labels, options) }
    }

    /// Whether `set` is a stub whose file has yet to be tried.
    pub(crate) fn can_read(&self, set: SetId) -> bool {
        let entry = self.stubs.file(set).map(|file| self.catalog.entry(file));
        entry.is_some_and(|entry| entry.file.is_none() && entry.failure.is_none())
    }

    /// Reads the files of `stubs` together. A stub stays if its file fails, or does not define it.
    pub(crate) fn read_stubs(&mut self, stubs: &[SetId]) -> Result<Change, DataError> {
        let readable = stubs.iter().filter(|&&set| self.can_read(set));
        let files: BTreeSet<_> = readable.filter_map(|&set| self.stubs.file(set)).collect();
        let roots = self.roots.clone();
        let mut loaded = self.load(&roots, &Vec::from_iter(files))?;
        // A held file is read along with them only if more of it is wanted, and then it is needed.
        let is_failure = |file: &FileId, read: &mut Result<_, _>| {
            read.is_err() && self.catalog.file(*file).is_none()
        };
        for (file, failure) in take_failures(&mut loaded.extract_if(.., is_failure).collect()) {
            self.catalog.entry_mut(file).failure = Some(failure);
        }
        let plan = self.verify(loaded, &roots, OnDamage::Fail)?;
        let change = self.commit(plan, roots);
        self.tidy();
        Ok(change)
    }

    /// Reads the file of a stub that may not be needed. Up to half as many such files as the limit
    /// allows are not counted against it, so that a guess is not what exceeds it.
    pub(crate) fn read_on_guess(&mut self, stub: SetId) -> Result<Change, DataError> {
        let most = self.options().limits.max_files / 2;
        self.stubs.guessed_files = most.min(self.stubs.guessed_files + 1);
        self.read_stubs(&[stub])
    }

    /// After a failed update: whether held files that no root lies in were among the causes.
    pub(crate) fn has_damaged_links(&self) -> bool {
        let is_linked = |&file| self.catalog.file(file).is_some() && !self.roots.contains(file);
        self.damaged.iter().any(is_linked)
    }

    /// After a failed update: the named sets of the damaged files, if nothing else has changed.
    pub(crate) fn damaged_sets(&self) -> Vec<SetId> {
        if !self.stale.iter().eq(&self.damaged) {
            return Vec::new();
        }
        let files = self.damaged.iter().filter_map(|&file| self.catalog.file(file));
        let named = |file: &File| {
            Vec::from_iter(
                file.index
                    .names
                    .iter()
                    .map(|(_, set)| set)
                    .chain(file.has_document_set().then_some(file.document)),
            )
        };
        files.flat_map(named).collect()
    }

    /// Tries a failed update again, with stubs for the sets of linked files that cannot be read.
    pub(crate) fn abandon_damaged(&mut self, roots: &[SetName]) -> Result<Change, DataError> {
        self.advance(roots, &[], &[], OnDamage::Abandon)
    }

    /// The links to the wanted stubs that cannot be read, in the order of their places. A file that
    /// is malformed has a place of its own, and is told of once.
    pub(crate) fn dead_links(
        &self,
        is_wanted: impl Fn(SetId) -> bool,
    ) -> impl Iterator<Item = DataError> {
        let mut files: Vec<_> = self.catalog.files().collect();
        files.sort_by_key(|&(id, _)| self.catalog.location(id));
        let links = files
            .into_iter()
            .flat_map(|(id, file)| file.placed_links().map(move |(link, at)| (id, (link.set, at))));
        let mut told = BTreeSet::new();
        links.filter(move |(_, (set, _))| is_wanted(*set)).filter_map(
            move |(id, (set, position))| {
                let target = self.stubs.file(set)?;
                let error = self.dead_link(set, id, position)?;
                (matches!(error, DataError::BrokenLink { .. }) || told.insert(target))
                    .then_some(error)
            },
        )
    }

    fn dead_link(&self, stub: SetId, source: FileId, position: FilePosition) -> Option<DataError> {
        let entry = self.catalog.entry(self.stubs.file(stub)?);
        let cause = match (&entry.file, &entry.failure) {
            (Some(held), _) => {
                let SetName { file, simple } = self.stub_name(stub)?;
                DataError::undefined(&file, &simple?, held.index.names.iter().map(|(name, _)| name))
            }
            (None, Some(failure @ DataError::Unreadable { .. })) => failure.clone(),
            (None, failure) => return failure.clone(),
        };
        Some(cause.linked_from(self.catalog.location(source), position))
    }
}
