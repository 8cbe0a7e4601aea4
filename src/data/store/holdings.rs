//! The store as a server uses it: file by file, with readers that may fall behind.

use super::Store;
use super::catalog::File;
use super::verify::OnDamage;
use crate::data::{Change, DataError, Scout, Version};
use crate::model::{Location, SetName};

impl Store {
    /// [`Self::update`] and [`Self::update_files`] in one.
    pub(crate) fn update_with(
        &mut self,
        names: &[SetName],
        files: &[Location],
        changed: &[Location],
    ) -> Result<Change, DataError> {
        self.advance(names, files, changed, OnDamage::Fail)
    }

    /// While this is on, no freed id or label is reused, so earlier changes keep their meaning.
    pub(crate) fn withhold_ids(&mut self, withhold: bool) {
        self.withholds_ids = withhold;
    }

    pub(crate) fn scout(&self) -> Scout {
        Scout { fetcher: self.fetcher.clone(), options: self.options.clone() }
    }

    pub(crate) fn held_files(&self) -> impl Iterator<Item = &Location> {
        self.catalog.files().map(|(id, _)| self.catalog.location(id))
    }

    pub(crate) fn linked_files(&self, location: &Location) -> impl Iterator<Item = &Location> {
        let linked = self.held(location).into_iter().flat_map(|file| &file.linked_files);
        linked.map(|&id| self.catalog.location(id))
    }

    /// Of a held file, and of the DTD files that were read with it.
    pub(crate) fn versions<'a>(
        &'a self,
        location: &'a Location,
    ) -> impl Iterator<Item = (&'a Location, &'a Version)> {
        let dtds = self.held(location).into_iter().flat_map(|file| &file.dtd_versions);
        let own = self.version(location).map(|version| (location, version));
        own.into_iter().chain(dtds.map(|(file, version)| (file, version)))
    }

    fn held(&self, location: &Location) -> Option<&File> {
        self.catalog.file(self.catalog.find(location)?)
    }
}
