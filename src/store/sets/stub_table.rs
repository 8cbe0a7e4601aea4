//! The table of stubs. See [`super::stubs`].

use foldhash::HashMap;

use super::file::FileId;
use crate::model::{Edge, Label, SetId};

/// Stands for the simple name of a document set. No link can spell it.
pub(super) const DOCUMENT: &str = "";

#[derive(Default)]
pub(super) struct Stubs {
    pub(super) by_id: HashMap<SetId, Stub>,
    /// Those that the current commit has made, or taken a link from.
    pub(super) touched: Vec<SetId>,
    /// How many files do not count against the limit, having been read on a guess.
    pub(super) guessed_files: usize,
}

pub(super) struct Stub {
    pub(super) file: FileId,
    pub(super) simple: Box<str>,
    pub(super) links: u32,
    /// Whether a change has told of it.
    pub(super) is_reported: bool,
}

impl Stubs {
    pub(super) fn contains(&self, set: SetId) -> bool {
        self.by_id.contains_key(&set)
    }

    pub(super) fn file(&self, set: SetId) -> Option<FileId> {
        self.by_id.get(&set).map(|stub| stub.file)
    }
}

pub(super) fn stub_edge(set: SetId) -> Edge {
    Edge { set, label: Label::private_to(set), member: SetId::EMPTY }
}
