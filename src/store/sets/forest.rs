//! One version of some sets whose ids are known, with the anonymous sets beneath them.

use super::elements::Element;
use crate::model::{Edge, SetId};
use crate::store::document::Span;

/// An anonymous member is written as the built set with its index, since the store holds none of those.
#[derive(Default)]
pub(super) struct Forest {
    /// An anonymous set that is new has no id yet, and is written here as in an element.
    pub(super) ids: Vec<SetId>,
    pub(super) spans: Vec<Span>,
    pub(super) elements: Vec<Element>,
    /// The indices of the sets with known ids, as far as their elements are here.
    pub(super) roots: Vec<u32>,
}

/// The index of a member, if it is an anonymous set of the same forest.
#[inline]
pub(super) fn anonymous(member: SetId) -> Option<usize> {
    member.as_built().map(|index| index as usize)
}

impl Forest {
    pub(super) fn len(&self) -> usize {
        self.ids.len()
    }

    pub(super) fn targets(&self, index: usize) -> &[Element] {
        &self.elements[self.spans[index].range()]
    }

    /// Adds a set, and gives what stands for it in an element.
    pub(super) fn push(
        &mut self,
        id: Option<SetId>,
        elements: impl IntoIterator<Item = Element>,
    ) -> SetId {
        let (start, index) = (self.elements.len() as u32, self.len() as u32);
        self.elements.extend(elements);
        self.spans.push(Span { start, end: self.elements.len() as u32 });
        self.ids.push(id.unwrap_or(SetId::built(index)));
        self.roots.extend(id.map(|_| index));
        self.ids[index as usize]
    }

    /// Of a forest that has only roots so far, with ids for members: takes in all sets beneath those
    /// that `elements_if_anonymous` has elements for.
    pub(super) fn grow<'a>(
        &mut self,
        elements_if_anonymous: impl Fn(SetId) -> Option<&'a [Element]>,
    ) {
        let mut next = 0;
        while let Some(&(_, member)) = self.elements.get(next) {
            if let Some(elements) = elements_if_anonymous(member) {
                self.elements[next].1 = self.push(None, elements.iter().copied());
                self.ids.last_mut().into_iter().for_each(|id| *id = member);
            }
            next += 1;
        }
    }

    /// The indices of the anonymous sets, each after the set that holds it.
    pub(super) fn holders_first(&self) -> Vec<u32> {
        let (mut order, mut next) = (self.roots.clone(), 0);
        while let Some(&index) = order.get(next) {
            let members =
                self.targets(index as usize).iter().filter_map(|&(_, member)| anonymous(member));
            order.extend(members.map(|index| index as u32));
            next += 1;
        }
        order.split_off(self.roots.len())
    }

    /// Once all sets have their ids: writes those in the elements of one, and sorts them.
    pub(super) fn settle(&mut self, index: usize) -> &[Element] {
        let elements = &mut self.elements[self.spans[index].range()];
        for (_, member) in elements.iter_mut() {
            *member = anonymous(*member).map_or(*member, |index| self.ids[index]);
        }
        elements.sort_unstable();
        elements
    }
}

/// The elements among `edges`, which are sorted, of `set`.
pub(super) fn share_of(edges: &[Edge], set: SetId) -> impl Iterator<Item = Element> {
    let own = edges[edges.partition_point(|edge| edge.set < set)..].iter();
    own.take_while(move |edge| edge.set == set).map(|edge| (edge.label, edge.member))
}
