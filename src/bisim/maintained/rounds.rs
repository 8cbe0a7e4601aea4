//! Goes through the rounds in order, looking only at the sets whose step may have changed.

use std::collections::BTreeMap;

use super::blocks::{BlockId, Blocks, NEVER, Round, Stay};
use super::links::{Links, Node};
use super::reviews::{Review, group};
use super::signatures::{Buffers, Signatures, Step};
use crate::model::{extend_in_parallel, sort_in_parallel};

/// Until this round, a set that has just grown large is read whole. Most are settled by then, and
/// making their counts once is far cheaper than following each move of each member.
const LAST_UNCOUNTED: Round = if cfg!(test) { 2 } else { 8 };

/// What is kept between batches, to spare allocations in proportion to the graph.
#[derive(Default)]
pub(super) struct Rounds {
    is_reviewed: Vec<bool>,
}

struct Pass<'a> {
    links: &'a mut Links,
    blocks: &'a mut Blocks,
    signatures: &'a mut Signatures,
    is_reviewed: &'a mut [bool],
    agenda: BTreeMap<Round, Vec<Node>>,
    round: Round,
    moved: Vec<Node>,
    /// Dormant blocks that a set has entered in this round, each with its old resident.
    woken: Vec<(BlockId, Node)>,
}

/// Kept from round to round, since a deep graph has many rounds with little in each.
#[derive(Default)]
struct Lists {
    reviews: Vec<Review>,
    grouped: Vec<Review>,
    later: Vec<(Round, Node)>,
}

impl Rounds {
    /// Makes every path right again after the elements of `edited` changed. Returns the sets that
    /// moved, some more than once.
    pub(super) fn settle(
        &mut self,
        edited: &[Node],
        links: &mut Links,
        blocks: &mut Blocks,
        signatures: &mut Signatures,
    ) -> Vec<Node> {
        self.is_reviewed.resize(links.len(), false);
        blocks.reserve(edited.len());
        let mut pass = Pass {
            links,
            blocks,
            signatures,
            is_reviewed: &mut self.is_reviewed,
            agenda: [(1, edited.to_vec())].into(),
            round: 0,
            moved: Vec::new(),
            woken: Vec::new(),
        };
        let mut lists = Lists::default();
        while let Some((round, due)) = pass.agenda.pop_first() {
            pass.round = round;
            pass.run_round(due, &mut lists);
        }
        pass.signatures.start_counting(edited, pass.links, pass.blocks);
        pass.moved
    }
}

impl Pass<'_> {
    fn run_round(&mut self, mut due: Vec<Node>, Lists { reviews, grouped, later }: &mut Lists) {
        self.remove_repeats(&mut due);
        sort_in_parallel(&mut due, Ord::cmp);
        reviews.clear();
        self.review(&due, reviews);
        group(reviews, grouped);
        let first_moved = self.moved.len();
        for of_block in grouped.chunk_by(|a, b| a.block == b.block) {
            let unreviewed = self.choose_staying(of_block);
            if unreviewed.is_empty() {
                self.route(of_block);
            } else {
                let (first_added, mut regrouped) = (reviews.len(), Vec::new());
                self.review(&unreviewed, reviews);
                group(&[of_block, &reviews[first_added..]].concat(), &mut regrouped);
                self.route(&regrouped);
            }
        }
        self.wake();

        reviews.iter().for_each(|review| self.is_reviewed[review.node.index()] = false);
        extend_in_parallel(later, reviews, |reviews, later| {
            later.extend(reviews.iter().filter_map(|it| Some((self.next_round(it)?, it.node))));
        });
        for (round, node) in later.drain(..) {
            self.agenda.entry(round).or_default().push(node);
        }
        due.clear();
        extend_in_parallel(&mut due, &self.moved[first_moved..], |members, holders| {
            for &member in members {
                holders.extend(self.links.holders(member).iter().map(|holder| holder.set));
            }
        });
        if !due.is_empty() {
            let next = self.agenda.entry(self.round + 1).or_default();
            due.append(next);
            *next = due;
        }
    }

    fn remove_repeats(&mut self, nodes: &mut Vec<Node>) {
        nodes.retain(|node| !std::mem::replace(&mut self.is_reviewed[node.index()], true));
        nodes.iter().for_each(|node| self.is_reviewed[node.index()] = false);
    }

    /// Adds `nodes`, which has no repeats, to `reviews`. Steps only read, so all cores take them.
    fn review(&mut self, nodes: &[Node], reviews: &mut Vec<Review>) {
        if self.round > LAST_UNCOUNTED {
            self.signatures.start_counting(nodes, self.links, self.blocks);
        }
        let (first, Self { links, blocks, signatures, round, .. }) = (reviews.len(), &*self);
        extend_in_parallel(reviews, nodes, |nodes, reviews| {
            let buffers = &mut Buffers::default();
            for &node in nodes.iter().filter(|node| !blocks.is_settled(**node, round - 1)) {
                let (Stay { block, until, .. }, next_block) = blocks.stay_at(node, round - 1);
                let went_to = if until == *round { next_block } else { block };
                let Step { difference, next } =
                    signatures.step((node, *round), links, blocks, buffers);
                reviews.push(Review { block, difference, node, went_to, next });
            }
        });
        for review in &reviews[first..] {
            self.is_reviewed[review.node.index()] = true;
            if review.went_to != review.block {
                self.blocks[review.went_to].under_review += 1;
            }
        }
    }

    /// If more than two thirds of a block would leave together, they stay and the rest leave.
    /// Returns the sets that this may move. The margin keeps edits from tipping it to and fro.
    fn choose_staying(&mut self, group: &[Review]) -> Vec<Node> {
        let block = group[0].block;
        let staying = self.blocks[block].staying(self.round);
        let mut affected = Vec::new();
        for part in group.chunk_by(|a, b| a.difference == b.difference) {
            let difference = part[0].difference;
            let child = self.blocks.child(block, self.round, difference);
            let unreviewed =
                child.map_or(0, |child| self.blocks.size(child) - self.blocks[child].under_review);
            let size = part.len() as u64 + u64::from(unreviewed);
            if difference != staying && 3 * size > 2 * u64::from(self.blocks.size(block)) {
                self.blocks[block].set_staying(self.round, difference);
                for source in child.into_iter().chain([block]) {
                    self.blocks.sets_after(source, self.round, &mut affected);
                }
                affected.retain(|node| !self.is_reviewed[node.index()]);
                break;
            }
        }
        affected
    }

    fn route(&mut self, group: &[Review]) {
        let block = group[0].block;
        let staying = self.blocks[block].staying(self.round);
        for review in group.iter().filter(|review| review.went_to != block) {
            self.blocks[review.went_to].under_review = 0;
        }
        for part in group.chunk_by(|a, b| a.difference == b.difference) {
            let target = if part[0].difference == staying { block } else { self.child_for(part) };
            if target != block && self.blocks.is_dormant(target) {
                self.woken
                    .extend(self.blocks[target].resident().map(|resident| (target, resident)));
            }
            for review in part.iter().filter(|review| review.went_to != target) {
                if self.signatures.has_counts() {
                    self.recount(review.node, block, -1);
                    self.blocks.redirect(review.node, block, target);
                    self.recount(review.node, block, 1);
                } else {
                    self.blocks.redirect(review.node, block, target);
                }
                self.moved.push(review.node);
            }
        }
    }

    fn child_for(&mut self, part: &[Review]) -> BlockId {
        let Review { block, difference, went_to, .. } = part[0];
        if let Some(child) = self.blocks.child(block, self.round, difference) {
            return child;
        }
        let together = part.iter().filter(|review| review.went_to == went_to).count();
        if went_to != block && together == self.blocks.size(went_to) as usize {
            self.blocks.rekey(went_to, difference);
            return went_to;
        }
        self.blocks.new_child(block, self.round, difference)
    }

    /// Tells the large sets that hold `member` of its stays from `block` on.
    fn recount(&mut self, member: Node, block: BlockId, sign: i32) {
        for holder in self.links.holders(member) {
            if self.links.is_large(holder.set) {
                let before = self.blocks.parent(block);
                let stays = self.blocks.path(member).take_while(|stay| Some(stay.block) != before);
                self.signatures.count(holder.set, self.links.label_of(*holder), stays, sign);
            }
        }
    }

    /// The old resident of a woken block stays in it, so its later steps become the block's.
    fn wake(&mut self) {
        for (block, resident) in std::mem::take(&mut self.woken) {
            if self.blocks.last(resident) == block && !self.blocks.is_dormant(block) {
                self.blocks[block].clear_staying();
                self.signatures.start_counting(&[resident], self.links, self.blocks);
                let (mut round, buffers) = (self.round + 1, &mut Buffers::default());
                while round < NEVER {
                    let step =
                        self.signatures.step((resident, round), self.links, self.blocks, buffers);
                    self.blocks[block].set_staying(round, step.difference);
                    round = step.next;
                }
            }
        }
    }

    /// The next round in which a reviewed set might have to move, or moved before.
    fn next_round(&self, review: &Review) -> Option<Round> {
        if self.blocks.is_settled(review.node, self.round) {
            return None;
        }
        let (stay, _) = self.blocks.stay_at(review.node, self.round);
        let next = review.next.min(stay.until).min(self.blocks[stay.block].next_demand(self.round));
        (next < NEVER).then_some(next)
    }
}
