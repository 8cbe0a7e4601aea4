//! Reads an approximation or an Oracle table, in whichever form it has.

use super::{EqualityFacts, compact, pairwise};
use crate::model::Location;
use crate::store::{DataError, Store};

impl EqualityFacts {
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
        store.reader().read_elements(location, |element| {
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
}
