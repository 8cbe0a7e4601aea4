//! The labels that a query looks for and those that it makes, through its calls too.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::model::Place;

#[derive(Clone, Debug, Default)]
pub(crate) struct Vocabulary {
    /// Each with the first place that looks for it.
    sought: BTreeMap<Arc<str>, Place>,
    built: BTreeSet<Arc<str>>,
    /// A count may make any numeral.
    counts: bool,
}

/// It adds nothing to the meaning of a query, by which queries are compared.
impl PartialEq for Vocabulary {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Vocabulary {
    pub(super) fn seek(&mut self, label: &str, place: Place) {
        self.sought.entry(label.into()).or_insert(place);
    }

    pub(super) fn build(&mut self, label: &str) {
        self.built.insert(label.into());
    }

    pub(super) fn build_numerals(&mut self) {
        self.counts = true;
    }

    pub(super) fn include(&mut self, callee: &Self) {
        for (label, place) in &callee.sought {
            self.sought.entry(label.clone()).or_insert_with(|| place.clone());
        }
        self.built.extend(callee.built.iter().cloned());
        self.counts |= callee.counts;
    }

    /// The labels that the query looks for, and that only the data can supply.
    pub(crate) fn expected_of_data(&self) -> impl Iterator<Item = (&str, &Place)> {
        let is_counted = |label: &str| self.counts && label.parse::<u32>().is_ok();
        let sought = self.sought.iter().map(|(label, place)| (&**label, place));
        sought.filter(move |(label, _)| !self.built.contains(*label) && !is_counted(label))
    }
}
