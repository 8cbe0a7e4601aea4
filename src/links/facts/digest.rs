//! Hashes that name a well-founded set by its value, and so compare sets of different sites.

use std::fmt;
use std::str::FromStr;

use ring::digest::{Context, SHA256};

use crate::bisim::Bounds;
use crate::model::{Labels, Vertex};

/// The first 128 bits of a SHA-256.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Digest(u128);

impl fmt::Display for Digest {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:032x}", self.0)
    }
}

impl FromStr for Digest {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        u128::from_str_radix(text, 16).ok().filter(|_| text.len() == 32).map(Self).ok_or(())
    }
}

/// For each class, its digest: the `given` one, or that which follows from those of its members.
pub(crate) fn digests(
    bounds: &Bounds,
    labels: &Labels,
    given: impl Fn(Vertex) -> Option<Digest>,
) -> Vec<Option<Digest>> {
    let (graph, holders) = (bounds.quotient(), bounds.quotient().turned());
    let mut digests: Vec<_> = graph.vertices().map(given).collect();
    let mut waits: Vec<_> = graph.vertices().map(|class| graph.elements(class).len()).collect();
    let is_ready = |class: &Vertex| digests[class.index()].is_some() || waits[class.index()] == 0;
    let mut ready: Vec<_> = graph.vertices().filter(is_ready).collect();
    while let Some(class) = ready.pop() {
        if digests[class.index()].is_none() {
            let elements = graph.elements(class).iter();
            let element = |&(label, member): &(_, Vertex)| {
                Some((labels.text(label), digests[member.index()]?))
            };
            digests[class.index()] = elements.map(element).collect::<Option<_>>().map(digest_of);
        }
        for &(_, holder) in holders.elements(class) {
            waits[holder.index()] -= 1;
            let is_due = waits[holder.index()] == 0 && digests[holder.index()].is_none();
            ready.extend((is_due && bounds.stub(holder).is_none()).then_some(holder));
        }
    }
    digests
}

fn digest_of(mut elements: Vec<(String, Digest)>) -> Digest {
    elements.sort_unstable();
    elements.dedup();
    let mut context = Context::new(&SHA256);
    for (label, member) in elements {
        context.update(&(label.len() as u64).to_be_bytes());
        context.update(label.as_bytes());
        context.update(&member.0.to_be_bytes());
    }
    let hash = context.finish();
    Digest(u128::from_be_bytes(std::array::from_fn(|index| hash.as_ref()[index])))
}
