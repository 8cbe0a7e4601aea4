//! The upper approximation on chosen pairs: which differ whatever the unread sets hold.
//!
//! Two sets differ once an element of one differs from every element of the other that has its
//! label. Each element counts the partners that it has left, so the work is linear in the pairs met.

use std::collections::VecDeque;

use foldhash::HashMap;

use super::Bounds;
use crate::model::{Label, Vertex};

type Pair = (Vertex, Vertex);

/// The pairs that some questions of equality lead to. The questions come first.
#[derive(Default)]
pub(crate) struct UndecidedPairs {
    pairs: Vec<Pair>,
    numbers: HashMap<Pair, u32>,
    questions: usize,
    differs: Vec<bool>,
    /// The pairs with an unread set, of which nothing is known.
    blocked: Vec<u32>,
    /// For an element of a pair's set: the pair, and how many partners may yet equal the element.
    elements: Vec<(u32, u32)>,
    /// A pair, and an element that counts it as a partner. Sorted.
    partners: Vec<(u32, u32)>,
}

impl UndecidedPairs {
    /// `None` if it takes more than `budget` steps. `known_to_differ` adds outside knowledge.
    pub(crate) fn examine(
        bounds: &Bounds,
        questions: impl IntoIterator<Item = Pair>,
        known_to_differ: impl Fn(Vertex, Vertex) -> bool,
        mut budget: usize,
    ) -> Option<Self> {
        let differ = |left, right| bounds.differ(left, right) || known_to_differ(left, right);
        let mut undecided = Self::default();
        for (left, right) in questions {
            budget = budget.checked_sub(1)?;
            if !differ(left, right) {
                undecided.number(left, right);
            }
        }
        undecided.questions = undecided.pairs.len();
        let (mut next, mut refuted) = (0, Vec::new());
        while let Some(&(left, right)) = undecided.pairs.get(next as usize) {
            if bounds.stub(left).or(bounds.stub(right)).is_some() {
                undecided.blocked.push(next);
            } else if !undecided.expand(next, bounds, differ, &mut budget)? {
                refuted.push(next);
            }
            next += 1;
        }
        undecided.partners.sort_unstable();
        undecided.refute(refuted);
        Some(undecided)
    }

    /// The questions that stay open. The others are answered: their sets differ.
    pub(crate) fn open(&self) -> impl Iterator<Item = Pair> {
        (0..self.questions).filter(|&pair| !self.differs[pair]).map(|pair| self.pairs[pair])
    }

    /// The pairs with an unread set that the open questions led to.
    pub(crate) fn blocked(&self) -> impl Iterator<Item = Pair> {
        self.blocked.iter().map(|&pair| self.pairs[pair as usize])
    }

    /// For each open question, the nearest of the `useful` blocked pairs that it depends on.
    pub(crate) fn nearest(&self, useful: impl Fn(Pair) -> bool) -> Vec<Pair> {
        let starts = self.blocked.iter().filter(|&&pair| useful(self.pairs[pair as usize]));
        let mut queue: VecDeque<u32> = starts.copied().collect();
        let mut distances = vec![u32::MAX; self.pairs.len()];
        queue.iter().for_each(|&pair| distances[pair as usize] = 0);
        let mut shortest_steps = Vec::new();
        while let Some(pair) = queue.pop_front() {
            let further = distances[pair as usize] + 1;
            for element in counters(&self.partners, pair) {
                let holder = self.elements[element].0 as usize;
                if !self.differs[holder] && distances[holder] >= further {
                    if std::mem::replace(&mut distances[holder], further) != further {
                        queue.push_back(holder as u32);
                    }
                    shortest_steps.push((holder, pair as usize));
                }
            }
        }
        let mut on_the_way: Vec<_> =
            (0..self.pairs.len()).map(|pair| pair < self.questions).collect();
        for (holder, pair) in shortest_steps.into_iter().rev() {
            on_the_way[pair] |= on_the_way[holder];
        }
        let ends = (0..self.pairs.len()).filter(|&pair| on_the_way[pair] && distances[pair] == 0);
        ends.map(|pair| self.pairs[pair]).collect()
    }

    fn number(&mut self, left: Vertex, right: Vertex) -> u32 {
        let pair = (left.min(right), left.max(right));
        *self.numbers.entry(pair).or_insert_with(|| {
            self.pairs.push(pair);
            self.pairs.len() as u32 - 1
        })
    }

    /// Lists the partners of each element, and says whether all have one.
    fn expand(
        &mut self,
        pair: u32,
        bounds: &Bounds,
        differ: impl Fn(Vertex, Vertex) -> bool,
        budget: &mut usize,
    ) -> Option<bool> {
        let (left, right) = self.pairs[pair as usize];
        let [left, right] = [left, right].map(|class| bounds.quotient().elements(class));
        for (ours, theirs) in [(left, right), (right, left)] {
            *budget = budget.checked_sub(ours.len())?;
            for &(label, member) in ours.iter().filter(|own| theirs.binary_search(own).is_err()) {
                let (element, before) = (self.elements.len() as u32, self.partners.len());
                for other in under(theirs, label) {
                    *budget = budget.checked_sub(1)?;
                    if !differ(member, other) {
                        let partner = self.number(member, other);
                        self.partners.push((partner, element));
                    }
                }
                match self.partners.len() - before {
                    0 => return Some(false),
                    count => self.elements.push((pair, count as u32)),
                }
            }
        }
        Some(true)
    }

    fn refute(&mut self, mut pending: Vec<u32>) {
        self.differs = vec![false; self.pairs.len()];
        while let Some(pair) = pending.pop() {
            if std::mem::replace(&mut self.differs[pair as usize], true) {
                continue;
            }
            for element in counters(&self.partners, pair) {
                let (holder, left) = &mut self.elements[element];
                *left -= 1;
                pending.extend((*left == 0).then_some(*holder));
            }
        }
    }
}

/// The elements that count `pair` as a partner.
fn counters(partners: &[(u32, u32)], pair: u32) -> impl Iterator<Item = usize> {
    let own = partners[partners.partition_point(|&(other, _)| other < pair)..].iter();
    own.take_while(move |&&(other, _)| other == pair).map(|&(_, element)| element as usize)
}

fn under(elements: &[(Label, Vertex)], label: Label) -> impl Iterator<Item = Vertex> {
    let own = elements[elements.partition_point(|&(other, _)| other < label)..].iter();
    own.take_while(move |&&(other, _)| other == label).map(|&(_, member)| member)
}
