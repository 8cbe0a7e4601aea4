//! A first pass over ordinary XML that only makes its ids known. Whether an attribute is a link or
//! text can depend on an id further down.

use std::ops::Range;

use super::body::Body;
use super::handler::{Attribute, Handler, Tag};
use super::ids::{IdRules, Selector};
use crate::model::Texts;
use crate::store::chunk::Boundary;
use crate::store::error::Fault;
use crate::store::read::builder::Builder;
use crate::store::read::pieces::{Notes, Resumable, Stop, skim_chunks};

/// The ids in as much of the file as `builder` is to read.
pub(super) fn scan_ids(
    body: &Body<'_>,
    rules: &IdRules<'_>,
    builder: &mut Builder<'_>,
) -> Result<Texts, Fault> {
    let selectors = Vec::from_iter(rules.ids.iter().chain(rules.refs.iter().flatten()).copied());
    let scan = IdScan { body, rules, selectors: &selectors };
    let Found { ids, matches } = skim_chunks(&scan, body.start(), builder.input)?;
    for (selector, found) in selectors.iter().zip(matches) {
        if let Match::Prefixed(offset, name) = found
            && selectors.iter().all(|it| it.name != name)
        {
            builder.warn_of_whole(
                offset,
                format!("no attribute is named `{selector}`; did you mean `{name}`?"),
            );
        }
    }
    Ok(ids)
}

#[derive(Clone, Copy)]
struct IdScan<'a> {
    body: &'a Body<'a>,
    rules: &'a IdRules<'a>,
    selectors: &'a [Selector<'a>],
}

#[derive(Default)]
struct Found {
    ids: Texts,
    /// One for each selector.
    matches: Vec<Match>,
}

#[derive(Clone, PartialEq)]
enum Match {
    None,
    /// Only an attribute that differs by a prefix.
    Prefixed(usize, String),
    Exact,
}

impl Notes for Found {
    fn append(&mut self, later: Self) {
        later.ids.iter().for_each(|id| _ = self.ids.intern(id));
        for (ours, theirs) in self.matches.iter_mut().zip(later.matches) {
            if *ours == Match::None || theirs == Match::Exact {
                *ours = theirs;
            }
        }
    }
}

impl Resumable for IdScan<'_> {
    type Notes = Found;

    fn read(
        &self,
        from: &Boundary,
        stop: Stop,
        builder: &mut Builder<'_>,
        found: &mut Found,
    ) -> Result<Option<Boundary>, Fault> {
        found.matches.resize(self.selectors.len(), Match::None);
        self.body.walk(from, stop, &mut Scanner { scan: *self, found }, builder.expansion())
    }

    fn surroundings(&self, boundary: usize) -> Range<usize> {
        self.body.surroundings(boundary)
    }
}

struct Scanner<'a> {
    scan: IdScan<'a>,
    found: &'a mut Found,
}

impl Handler for Scanner<'_> {
    fn start(&mut self, tag: &Tag<'_>) -> Result<(), Fault> {
        if let Some(id) = self.scan.rules.id_of(tag) {
            self.found.ids.intern(id);
        }
        let selectors = self.scan.selectors.iter().zip(&mut self.found.matches);
        for (selector, found) in selectors.filter(|(_, found)| **found != Match::Exact) {
            let differs_by_prefix = |it: &&Attribute<'_>| {
                it.name.strip_suffix(selector.name).is_some_and(|prefix| prefix.ends_with(':'))
                    && it.name != "xml:id"
                    && it.bound_prefix().is_none()
            };
            if tag.attributes.iter().any(|attribute| selector.matches(tag, attribute)) {
                *found = Match::Exact;
            } else if *found == Match::None
                && let Some(attribute) = tag.attributes.iter().find(differs_by_prefix)
            {
                *found = Match::Prefixed(tag.offset, attribute.name.to_owned());
            }
        }
        Ok(())
    }

    fn text(&mut self, _: &str, _: usize) -> Result<(), Fault> {
        Ok(())
    }

    fn end(&mut self) {}
}
