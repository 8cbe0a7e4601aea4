//! The places in a query that build sets, and which of them a value can come from.

use std::collections::BTreeSet;

use foldhash::HashMap;

use crate::ir::{Constant, RelationId, Rule};

/// Where a set can come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Origin {
    Stored,
    Site(usize),
}

/// The constant `{}` needs no origin.
pub(super) type Origins = BTreeSet<Origin>;

pub(super) struct Site {
    /// Has the ids of the site's sets in its last column.
    pub(super) sets: RelationId,
    /// `(Set, Label, Member)`.
    pub(super) elements: RelationId,
    pub(super) members: Origins,
    /// How many layers of built sets lie over the stored ones; none where they may be cyclic.
    pub(super) height: Option<u32>,
}

#[derive(Default)]
pub(super) struct Sites {
    pub(super) sites: Vec<Site>,
    /// By the relation of a site's variables and the rules of its contents.
    pub(super) by_contents: HashMap<(RelationId, Vec<Rule>), (usize, Option<Constant>)>,
    /// Sets written out in full are facts, in one site for each kind of member.
    pub(super) literal_sites: HashMap<Origins, usize>,
    pub(super) literals: HashMap<BTreeSet<(Constant, Constant)>, Constant>,
}

impl Sites {
    pub(super) fn next_origin(&self) -> Origin {
        Origin::Site(self.sites.len())
    }

    pub(super) fn add(&mut self, site: Site) -> usize {
        self.sites.push(site);
        self.sites.len() - 1
    }

    pub(super) fn among<'a>(&'a self, origins: &'a Origins) -> impl Iterator<Item = &'a Site> {
        origins.iter().filter_map(|origin| match origin {
            Origin::Stored => None,
            Origin::Site(index) => Some(&self.sites[*index]),
        })
    }

    pub(super) fn members(&self, origins: &Origins) -> Origins {
        let built = self.among(origins).flat_map(|site| &site.members);
        built.chain(origins.get(&Origin::Stored)).copied().collect()
    }

    /// `origins`, and those of the members at any depth.
    pub(super) fn closure(&self, origins: &Origins) -> Origins {
        let (mut all, mut layer) = (Origins::new(), origins.clone());
        while !layer.is_empty() {
            all.extend(&layer);
            layer = &self.members(&layer) - &all;
        }
        all
    }

    pub(super) fn height(&self, origins: &Origins) -> Option<u32> {
        self.among(origins).try_fold(0, |height, site| Some(height.max(site.height?)))
    }
}
