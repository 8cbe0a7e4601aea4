//! Goes through the rounds in order, looking only at the sets whose step may have changed.

use std::collections::BTreeMap;

use super::blocks::{BlockId, Blocks, Difference, NEVER, Round};
use super::links::{Links, Node};
use super::signatures::Signatures;

/// A set under review in some round.
#[derive(Clone, Copy)]
struct Review {
    /// Its block after the round before.
    block: BlockId,
    difference: Difference,
    node: Node,
    /// Its block after this round, as things stood.
    went_to: BlockId,
    next: Round,
}

/// What is kept between batches, to spare allocations in proportion to the graph.
#[derive(Default)]
pub(super) struct Rounds {
    is_reviewed: Vec<bool>,
}

struct Pass<'a> {
    links: &'a Links,
    blocks: &'a mut Blocks,
    signatures: &'a mut Signatures,
    is_reviewed: &'a mut [bool],
    agenda: BTreeMap<Round, Vec<Node>>,
    round: Round,
    moved: Vec<Node>,
    /// Dormant blocks that a set has entered in this round, each with its old resident.
    woken: Vec<(BlockId, Node)>,
}

impl Rounds {
    /// Makes every path right again after the elements of `edited` changed. Returns the sets that
    /// moved, some more than once.
    pub(super) fn settle(
        &mut self,
        edited: &[Node],
        links: &Links,
        blocks: &mut Blocks,
        signatures: &mut Signatures,
    ) -> Vec<Node> {
        self.is_reviewed.resize(links.len(), false);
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
        while let Some((round, due)) = pass.agenda.pop_first() {
            pass.round = round;
            pass.run_round(due);
        }
        pass.moved
    }
}

impl Pass<'_> {
    fn run_round(&mut self, mut due: Vec<Node>) {
        due.sort_unstable();
        let mut reviews = Vec::new();
        self.review(&due, &mut reviews);
        let mut added = Vec::new();
        let first_moved = self.moved.len();
        for group in reviews.chunk_by(|a, b| a.block == b.block) {
            let unreviewed = self.choose_staying(group);
            if unreviewed.is_empty() {
                self.route(group);
            } else {
                let mut group = group.to_vec();
                self.review(&unreviewed, &mut group);
                self.route(&group);
                added.append(&mut group);
            }
        }
        self.wake();

        let mut holders = Vec::new();
        for review in reviews.iter().chain(&added) {
            if std::mem::take(&mut self.is_reviewed[review.node.index()]) {
                self.schedule(review);
            }
        }
        for &member in &self.moved[first_moved..] {
            let sets = self.links.holders(member).iter().map(|holder| holder.set);
            holders.extend(sets.filter(|set| !self.blocks.is_settled(*set, self.round)));
        }
        if !holders.is_empty() {
            self.agenda.entry(self.round + 1).or_default().append(&mut holders);
        }
    }

    /// Adds `nodes` to `reviews`, and sorts those so that sets that go together stand together.
    fn review(&mut self, nodes: &[Node], reviews: &mut Vec<Review>) {
        for &node in nodes {
            if self.is_reviewed[node.index()] || self.blocks.is_settled(node, self.round - 1) {
                continue;
            }
            self.is_reviewed[node.index()] = true;
            let (stay, next_block) = self.blocks.stay_at(node, self.round - 1);
            let went_to = if stay.until == self.round { next_block } else { stay.block };
            if went_to != stay.block {
                self.blocks[went_to].under_review += 1;
            }
            let step = self.signatures.step(node, self.round, self.links, self.blocks);
            reviews.push(Review {
                block: stay.block,
                difference: step.difference,
                node,
                went_to,
                next: step.next,
            });
        }
        reviews.sort_unstable_by_key(|review| (review.block, review.difference));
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
                self.recount(review.node, block, -1);
                self.blocks.redirect(review.node, block, target);
                self.recount(review.node, block, 1);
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
                let mut round = self.round + 1;
                while round < NEVER {
                    let step = self.signatures.step(resident, round, self.links, self.blocks);
                    self.blocks[block].set_staying(round, step.difference);
                    round = step.next;
                }
            }
        }
    }

    /// Puts a reviewed set down for the next round in which it might have to move, or moved before.
    fn schedule(&mut self, review: &Review) {
        if !self.blocks.is_settled(review.node, self.round) {
            let (stay, _) = self.blocks.stay_at(review.node, self.round);
            let next =
                review.next.min(stay.until).min(self.blocks[stay.block].next_demand(self.round));
            if next < NEVER {
                self.agenda.entry(next).or_default().push(review.node);
            }
        }
    }
}
