//! Where the sets of a file that are named or spread are written.

use std::sync::Arc;

use foldhash::HashMap;
use smallvec::SmallVec;

use crate::model::{SetId, Value};

/// So many slots share a page.
const PAGE_BITS: u32 = 9;

/// A copy shares all pages that neither side changes.
#[derive(Clone, Default)]
pub(super) struct Definitions(HashMap<u32, Arc<HashMap<SetId, Definition>>>);

#[derive(Clone)]
pub(super) struct Definition {
    pub(super) name: Value,
    /// Changes with anything that is written under any of its records.
    pub(super) version: u32,
    /// The order keys of the records that its elements lie under, sorted.
    pub(super) parts: SmallVec<[u32; 4]>,
}

fn page_of(set: SetId) -> u32 {
    Value::from(set).0 >> PAGE_BITS
}

impl Definitions {
    pub(super) fn get(&self, set: SetId) -> Option<&Definition> {
        self.0.get(&page_of(set))?.get(&set)
    }

    pub(super) fn entry(&mut self, set: SetId) -> &mut Definition {
        let page = Arc::make_mut(self.0.entry(page_of(set)).or_default());
        page.entry(set).or_insert_with(|| Definition {
            name: Value::NONE,
            version: 0,
            parts: SmallVec::new(),
        })
    }

    pub(super) fn remove(&mut self, set: SetId) {
        if let Some(page) = self.0.get_mut(&page_of(set)).map(Arc::make_mut) {
            page.remove(&set);
            if page.is_empty() {
                self.0.remove(&page_of(set));
            }
        }
    }
}
