//! Stand-ins for the sets that links name and a lazy store does not hold.
//!
//! A stub has the id that its set will keep once the file is read. Its one element bears a label
//! private to it, so it equals only itself: bisimulation over stubs is the lower approximation.

use foldhash::HashSet;

use super::Store;
use super::file::{FileId, HeldLink};
use super::stub_table::{DOCUMENT, Stub};
use crate::model::{SetId, SetName};
use crate::store::Change;

impl Store {
    pub(crate) fn is_stub(&self, set: SetId) -> bool {
        self.stubs.contains(set)
    }

    pub(crate) fn has_stubs(&self) -> bool {
        !self.stubs.by_id.is_empty()
    }

    pub(crate) fn stubs(&self) -> impl Iterator<Item = SetId> {
        self.stubs.by_id.keys().copied()
    }

    pub(super) fn stub_name(&self, set: SetId) -> Option<SetName> {
        let Stub { file, simple, .. } = self.stubs.by_id.get(&set)?;
        let simple = (&**simple != DOCUMENT).then(|| simple.to_string());
        Some(SetName { file: self.catalog.location(*file).clone(), simple })
    }

    /// The set that a new link leads to.
    pub(super) fn link(&mut self, file: FileId, simple: Option<&str>) -> SetId {
        let entry = self.catalog.entry(file);
        let held = entry.file.as_ref().and_then(|held| match simple {
            Some(simple) => held.index.names.set(simple),
            None => Some(held.document),
        });
        if let Some(set) = held {
            return set;
        }
        let simple = simple.unwrap_or(DOCUMENT);
        let set = entry.stubs.get(simple).copied().unwrap_or_else(|| {
            let set = self.slots.allocate();
            self.add_stub(set, file, simple.into());
            set
        });
        self.stubs.by_id.entry(set).and_modify(|stub| stub.links += 1);
        set
    }

    pub(super) fn unlink(&mut self, links: &[HeldLink]) {
        for HeldLink { set, .. } in links {
            if let Some(stub) = self.stubs.by_id.get_mut(set) {
                stub.links -= 1;
                self.stubs.touched.extend((stub.links == 0).then_some(set));
            }
        }
    }

    /// The id for a set that a file has come to define: that of its stub, if it has one.
    pub(super) fn claim(&mut self, file: FileId, simple: &str, change: &mut Change) -> SetId {
        match self.catalog.entry(file).stubs.get(simple) {
            Some(&set) => {
                self.remove_stub(set, change);
                set
            }
            None => self.slots.allocate(),
        }
    }

    /// Makes stubs of named sets that are about to lose their equations. `former` are the links that
    /// their files no longer list, and that have yet to be taken back.
    pub(super) fn adopt<'a>(
        &mut self,
        orphans: Vec<(SetId, FileId, Box<str>)>,
        changing: &HashSet<FileId>,
        former: impl Iterator<Item = &'a HeldLink>,
    ) {
        if orphans.is_empty() {
            return;
        }
        let sets: HashSet<_> = orphans.iter().map(|&(set, ..)| set).collect();
        let losers: HashSet<_> = orphans.iter().map(|&(_, file, _)| file).collect();
        for (set, file, simple) in orphans {
            self.slots.set_home(set, None);
            self.add_stub(set, file, simple);
        }
        // A file that is being changed lists the files that it is going to link to, and not those that it has.
        let suspects = self.catalog.files().filter(|(id, file)| {
            changing.contains(id) || losers.iter().any(|&loser| file.linked_files.contains(loser))
        });
        let linked = suspects.flat_map(|(_, file)| file.links()).map(|link| link.set);
        for set in linked.chain(former.map(|link| link.set)).filter(|set| sets.contains(set)) {
            self.stubs.by_id.entry(set).and_modify(|stub| stub.links += 1);
        }
    }

    /// Ends a commit: stubs without links go, and new ones are reported.
    pub(super) fn sweep_stubs(&mut self, change: &mut Change) {
        for set in std::mem::take(&mut self.stubs.touched) {
            let Some(stub) = self.stubs.by_id.get_mut(&set) else { continue };
            if stub.links == 0 {
                self.remove_stub(set, change);
                self.slots.retire(set);
            } else if !std::mem::replace(&mut stub.is_reported, true) {
                change.stubbed.push(set);
                change.named.push(set);
            }
        }
    }

    fn add_stub(&mut self, set: SetId, file: FileId, simple: Box<str>) {
        self.catalog.entry_mut(file).stubs.insert(simple.clone(), set);
        self.stubs.by_id.insert(set, Stub { file, simple, links: 0, is_reported: false });
        self.stubs.touched.push(set);
    }

    fn remove_stub(&mut self, set: SetId, change: &mut Change) {
        let Some(stub) = self.stubs.by_id.remove(&set) else { return };
        let siblings = &mut self.catalog.entry_mut(stub.file).stubs;
        siblings.remove(&stub.simple);
        if siblings.is_empty() {
            siblings.shrink_to_fit();
            self.catalog.reconsider(stub.file);
        }
        if stub.is_reported {
            change.unstubbed.push(set);
            change.unnamed.push(set);
        }
    }
}
