//! What others know about the equality of named sets: approximation files, tables and the Oracle.

mod compact;
mod digest;
mod oracle;
mod pairwise;
mod picture;
mod places;
mod site;
mod unions;

use foldhash::{HashMap, HashSet};

pub(crate) use self::digest::{Digest, digests};
pub(crate) use self::oracle::ask_oracle;
pub(crate) use self::picture::Picture;
pub(crate) use self::places::{beside_file, beside_folder};
pub(crate) use self::site::{Form, Site, SiteError};
pub(crate) use self::unions::Unions;
use crate::data::{DataError, Stamp, Store};
use crate::model::{Location, SetName};

/// The facts from one source. Its numbers mean nothing in another report.
#[derive(Default)]
pub(crate) struct Report {
    pub(crate) entries: HashMap<SetName, Entry>,
    /// Further pairs of lower classes that differ, the lesser first.
    apart: HashSet<(u32, u32)>,
    /// The files that the facts rest on. A pairwise table names none.
    pub(crate) stamps: Vec<(Location, Stamp)>,
}

/// What a report says of one set.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    /// Sets with the same number are equal.
    pub(crate) lower: u32,
    /// Sets with different numbers are not.
    pub(crate) upper: u32,
    /// Two closed sets are equal only if their `lower` is.
    pub(crate) is_closed: bool,
    pub(crate) digest: Option<Digest>,
}

impl Report {
    /// Reads an approximation in any of its forms.
    pub(crate) fn read(location: &Location, store: &Store) -> Result<Self, DataError> {
        Self::read_noting_root(location, store, &mut false)
    }

    /// `None` if there is no approximation at `location`, whatever else a server sends.
    pub(crate) fn find(location: &Location, store: &Store) -> Option<Result<Self, DataError>> {
        let mut is_approximation = false;
        let report = Self::read_noting_root(location, store, &mut is_approximation);
        is_approximation.then_some(report)
    }

    fn read_noting_root(
        location: &Location,
        store: &Store,
        has_root: &mut bool,
    ) -> Result<Self, DataError> {
        let (mut compact, mut pairwise) = (None, pairwise::Reader::new(location));
        store.read_elements(location, |element| {
            if element.depth == 0 {
                match element.name() {
                    compact::ROOT => {
                        compact = Some(compact::Reader::new(location, store.options()))
                    }
                    pairwise::SIMPLE | pairwise::ORACLE => {}
                    other => {
                        return Err(format!("<{other}> starts no approximation or Oracle table"));
                    }
                }
                *has_root = true;
            }
            match &mut compact {
                Some(compact) => compact.visit(element),
                None => pairwise.visit(element),
            }
        })?;
        match compact {
            Some(compact) => Ok(compact.report),
            None => pairwise.finish(),
        }
    }

    pub(crate) fn differ(&self, left: &Entry, right: &Entry) -> bool {
        left.upper != right.upper
            || left.is_closed && right.is_closed && left.lower != right.lower
            || self.apart.contains(&(left.lower.min(right.lower), left.lower.max(right.lower)))
    }
}
