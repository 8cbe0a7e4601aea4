//! The labels that a query looks for and those that it makes, through its calls too.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::Expectation;
use crate::model::{Place, SetName};

#[derive(Clone, Debug, Default)]
pub(crate) struct Vocabulary {
    /// Each with the first place that looks for it.
    sought: BTreeMap<Arc<str>, Place>,
    built: BTreeSet<Arc<str>>,
    /// A count may make any numeral.
    counts: bool,
    /// A computed label may be any.
    computes: bool,
    expectations: Vec<Expectation>,
    /// The named sets that it compares with others.
    compared: BTreeMap<SetName, Place>,
    /// Warnings that need no data.
    doubts: BTreeSet<String>,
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

    pub(super) fn build_any(&mut self) {
        self.computes = true;
    }

    pub(super) fn expect(&mut self, expectation: Expectation) {
        if !self
            .expectations
            .iter()
            .any(|it| (&it.route, &it.label) == (&expectation.route, &expectation.label))
        {
            self.expectations.push(expectation);
        }
    }

    pub(super) fn compare(&mut self, set: SetName, place: Place) {
        self.compared.entry(set).or_insert(place);
    }

    pub(crate) fn compared(&self) -> impl Iterator<Item = (&SetName, &Place)> {
        self.compared.iter()
    }

    pub(super) fn doubt(&mut self, warning: String) {
        self.doubts.insert(warning);
    }

    pub(crate) fn doubts(&self) -> impl Iterator<Item = &String> {
        self.doubts.iter()
    }

    pub(crate) fn expectations(&self) -> &[Expectation] {
        &self.expectations
    }

    pub(super) fn include(&mut self, callee: &Self) {
        for (label, place) in &callee.sought {
            self.sought.entry(label.clone()).or_insert_with(|| place.clone());
        }
        self.built.extend(callee.built.iter().cloned());
        callee.compared().for_each(|(set, place)| self.compare(set.clone(), place.clone()));
        self.counts |= callee.counts;
        self.computes |= callee.computes;
        self.doubts.extend(callee.doubts.iter().cloned());
        callee.expectations.iter().for_each(|it| self.expect(it.clone()));
    }

    /// The labels that the query looks for, and that only the data can supply.
    pub(crate) fn expected_of_data(&self) -> impl Iterator<Item = (&str, &Place)> {
        let is_computed =
            |label: &str| self.computes || self.counts && label.parse::<u32>().is_ok();
        let sought = self.sought.iter().map(|(label, place)| (&**label, place));
        sought.filter(move |(label, _)| !self.built.contains(*label) && !is_computed(label))
    }
}
