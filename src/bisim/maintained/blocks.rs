//! The tree of all blocks of all rounds.
//!
//! A block is born when some sets leave its parent together, and lives on through later rounds
//! as the sets that do not leave it. So a set's last block tells its block in every round, and
//! sets are equal when their last blocks are the same.

use std::num::NonZeroU32;
use std::ops::{Index, IndexMut};

use hashbrown::HashTable;

use super::links::Node;

pub(crate) type Round = u32;

/// Later than any round.
pub(super) const NEVER: Round = Round::MAX - 1;

/// How a signature differs from that of the round before.
pub(super) type Difference = u128;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct BlockId(pub(super) u32);

impl BlockId {
    pub(super) const ROOT: Self = Self(0);
    pub(super) const NONE: Self = Self(u32::MAX);

    fn some(self) -> Option<Self> {
        (self != Self::NONE).then_some(self)
    }
}

/// A set is in `block` from round `from` until just before round `until`.
#[derive(Clone, Copy)]
pub(super) struct Stay {
    pub(super) block: BlockId,
    pub(super) from: Round,
    pub(super) until: Round,
}

/// What every walk up the tree reads, kept apart for the cache's sake.
#[derive(Clone, Copy)]
struct Lineage {
    parent: BlockId,
    birth: Round,
    /// The sets that enter it, including those that later leave.
    size: u32,
    first_child: BlockId,
}

pub(super) struct Block {
    /// What its sets had in common when they left the parent.
    difference: Difference,
    /// The difference with which a set stays, for the rounds where that is not zero.
    staying: Vec<(Round, Difference)>,
    siblings: [BlockId; 2],
    first_resident: Node,
    pub(super) class: Option<ClassId>,
    /// How many of its sets are being looked at in the round of its birth.
    pub(super) under_review: u32,
}

/// A set's last block, and its neighbours in the list of that block's residents.
#[derive(Clone, Copy)]
struct Residence {
    block: BlockId,
    neighbours: [Node; 2],
}

pub(super) struct Blocks {
    lineages: Vec<Lineage>,
    blocks: Vec<Block>,
    residences: Vec<Residence>,
    /// Every block but the root, by parent, birth and difference.
    children: HashTable<BlockId>,
    /// Ids wait here for the end of the batch, so that none has two meanings within it.
    emptied: Vec<BlockId>,
    free: Vec<BlockId>,
}

impl Index<BlockId> for Blocks {
    type Output = Block;

    fn index(&self, id: BlockId) -> &Block {
        &self.blocks[id.0 as usize]
    }
}

impl IndexMut<BlockId> for Blocks {
    fn index_mut(&mut self, id: BlockId) -> &mut Block {
        &mut self.blocks[id.0 as usize]
    }
}

fn hash_child(parent: BlockId, birth: Round, difference: Difference) -> u64 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let place = (u64::from(parent.0) << 32 | u64::from(birth)).wrapping_mul(ODD);
    difference as u64 ^ place ^ place >> 32
}

fn hasher(lineages: &[Lineage], blocks: &[Block]) -> impl Fn(&BlockId) -> u64 {
    |id| {
        let Lineage { parent, birth, .. } = lineages[id.0 as usize];
        hash_child(parent, birth, blocks[id.0 as usize].difference)
    }
}

impl Block {
    fn new(difference: Difference) -> Self {
        let (siblings, first_resident) = ([BlockId::NONE; 2], Node::NONE);
        Self {
            difference,
            staying: Vec::new(),
            siblings,
            first_resident,
            class: None,
            under_review: 0,
        }
    }

    pub(super) fn resident(&self) -> Option<Node> {
        (self.first_resident != Node::NONE).then_some(self.first_resident)
    }

    pub(super) fn staying(&self, round: Round) -> Difference {
        self.staying.binary_search_by_key(&round, |step| step.0).map_or(0, |at| self.staying[at].1)
    }

    /// The next round in which a set that stays must show a difference.
    pub(super) fn next_demand(&self, after: Round) -> Round {
        self.staying
            .get(self.staying.partition_point(|step| step.0 <= after))
            .map_or(NEVER, |step| step.0)
    }

    pub(super) fn set_staying(&mut self, round: Round, difference: Difference) {
        match (self.staying.binary_search_by_key(&round, |step| step.0), difference) {
            (Ok(at), 0) => _ = self.staying.remove(at),
            (Ok(at), _) => self.staying[at].1 = difference,
            (Err(_), 0) => {}
            (Err(at), _) => self.staying.insert(at, (round, difference)),
        }
    }

    pub(super) fn clear_staying(&mut self) {
        self.staying = Vec::new();
    }
}

impl Blocks {
    pub(super) fn new() -> Self {
        let root = Lineage { parent: BlockId::NONE, birth: 0, size: 0, first_child: BlockId::NONE };
        Self {
            lineages: vec![root],
            blocks: vec![Block::new(0)],
            residences: Vec::new(),
            children: HashTable::new(),
            emptied: Vec::new(),
            free: Vec::new(),
        }
    }

    fn lineage(&self, id: BlockId) -> &Lineage {
        &self.lineages[id.0 as usize]
    }

    fn lineage_mut(&mut self, id: BlockId) -> &mut Lineage {
        &mut self.lineages[id.0 as usize]
    }

    pub(super) fn size(&self, id: BlockId) -> u32 {
        self.lineage(id).size
    }

    pub(super) fn parent(&self, id: BlockId) -> Option<BlockId> {
        self.lineage(id).parent.some()
    }

    /// Whether it has one set, which never leaves. What it records of staying is then stale.
    pub(super) fn is_dormant(&self, id: BlockId) -> bool {
        let lineage = self.lineage(id);
        lineage.size == 1 && lineage.first_child == BlockId::NONE && id != BlockId::ROOT
    }

    /// Whether nothing that happens after `round` can move `node`.
    pub(super) fn is_settled(&self, node: Node, round: Round) -> bool {
        let last = self.last(node);
        self.is_dormant(last) && self.lineage(last).birth <= round
    }

    pub(super) fn holds(&self, node: Node) -> bool {
        self.last(node) != BlockId::NONE
    }

    pub(super) fn last(&self, node: Node) -> BlockId {
        self.residences[node.index()].block
    }

    /// Every stay of `node`, the last first.
    pub(super) fn path(&self, node: Node) -> impl Iterator<Item = Stay> {
        let stay = |block: BlockId, until| Stay { block, from: self.lineage(block).birth, until };
        let before = move |later: &Stay| Some(stay(self.parent(later.block)?, later.from));
        std::iter::successors(Some(stay(self.last(node), NEVER)), before)
    }

    /// The stay of `node` that covers `round`, and the block to which it then goes.
    pub(super) fn stay_at(&self, node: Node, round: Round) -> (Stay, BlockId) {
        let (mut block, mut until, mut next) = (self.last(node), NEVER, BlockId::NONE);
        loop {
            let Lineage { parent, birth, .. } = *self.lineage(block);
            if birth <= round {
                return (Stay { block, from: birth, until }, next);
            }
            (block, until, next) = (parent, birth, block);
        }
    }

    pub(super) fn insert(&mut self, node: Node) {
        let nowhere = Residence { block: BlockId::NONE, neighbours: [Node::NONE; 2] };
        self.residences.resize(self.residences.len().max(node.index() + 1), nowhere);
        self.lineage_mut(BlockId::ROOT).size += 1;
        self.settle_in(node, BlockId::ROOT);
    }

    pub(super) fn remove(&mut self, node: Node) {
        self.withdraw(node, BlockId::ROOT);
        self.lineage_mut(BlockId::ROOT).size -= 1;
    }

    /// Cuts the path of `node` short at `from`, and ends it in `to`: that block, or a child.
    pub(super) fn redirect(&mut self, node: Node, from: BlockId, to: BlockId) {
        self.withdraw(node, from);
        self.lineage_mut(to).size += u32::from(to != from);
        self.settle_in(node, to);
    }

    fn settle_in(&mut self, node: Node, block: BlockId) {
        let next = std::mem::replace(&mut self[block].first_resident, node);
        self.residences[node.index()] = Residence { block, neighbours: [Node::NONE, next] };
        if next != Node::NONE {
            self.residences[next.index()].neighbours[0] = node;
        }
    }

    /// Takes `node` out of the blocks below `ancestor`.
    fn withdraw(&mut self, node: Node, ancestor: BlockId) {
        let Residence { mut block, neighbours: [before, after] } = self.residences[node.index()];
        self.residences[node.index()].block = BlockId::NONE;
        match before {
            Node::NONE => self[block].first_resident = after,
            _ => self.residences[before.index()].neighbours[1] = after,
        }
        if after != Node::NONE {
            self.residences[after.index()].neighbours[0] = before;
        }
        while block != ancestor {
            self.lineage_mut(block).size -= 1;
            if self.size(block) == 0 {
                self.discard(block);
            }
            block = self.lineage(block).parent;
        }
    }

    fn discard(&mut self, id: BlockId) {
        self.unlist(id);
        let [before, after] = self[id].siblings;
        match before {
            BlockId::NONE => self.lineage_mut(self.lineage(id).parent).first_child = after,
            _ => self[before].siblings[1] = after,
        }
        if after != BlockId::NONE {
            self[after].siblings[0] = before;
        }
        self[id] = Block::new(0);
        self.emptied.push(id);
    }

    pub(super) fn recycle(&mut self) {
        self.free.append(&mut self.emptied);
    }

    pub(super) fn child(
        &self,
        parent: BlockId,
        birth: Round,
        difference: Difference,
    ) -> Option<BlockId> {
        if self.lineage(parent).first_child == BlockId::NONE {
            return None;
        }
        let is_it = |id: &BlockId| {
            let lineage = self.lineage(*id);
            (lineage.parent, lineage.birth, self[*id].difference) == (parent, birth, difference)
        };
        self.children.find(hash_child(parent, birth, difference), is_it).copied()
    }

    /// A new child, which a set must enter at once.
    pub(super) fn new_child(
        &mut self,
        parent: BlockId,
        birth: Round,
        difference: Difference,
    ) -> BlockId {
        let lineage = Lineage { parent, birth, size: 0, first_child: BlockId::NONE };
        let id = self.free.pop().unwrap_or_else(|| {
            self.lineages.push(lineage);
            self.blocks.push(Block::new(0));
            BlockId(self.blocks.len() as u32 - 1)
        });
        *self.lineage_mut(id) = lineage;
        let next = std::mem::replace(&mut self.lineage_mut(parent).first_child, id);
        self[id].siblings = [BlockId::NONE, next];
        if next != BlockId::NONE {
            self[next].siblings[0] = id;
        }
        self.list(id, difference);
        id
    }

    /// Lets a block keep its name when all its sets change alike.
    pub(super) fn rekey(&mut self, id: BlockId, difference: Difference) {
        self.unlist(id);
        self.list(id, difference);
    }

    fn list(&mut self, id: BlockId, difference: Difference) {
        self[id].difference = difference;
        let hash = hasher(&self.lineages, &self.blocks);
        self.children.insert_unique(hash(&id), id, hash);
    }

    /// Makes room for `count` new blocks at once, since each growth of the table visits all blocks.
    pub(super) fn reserve(&mut self, count: usize) {
        let count = count.saturating_sub(self.free.len());
        self.lineages.reserve(count);
        self.blocks.reserve(count);
        self.children.reserve(count, hasher(&self.lineages, &self.blocks));
    }

    fn unlist(&mut self, id: BlockId) {
        let Lineage { parent, birth, .. } = *self.lineage(id);
        let hash = hash_child(parent, birth, self[id].difference);
        if let Ok(entry) = self.children.find_entry(hash, |other| *other == id) {
            entry.remove();
        }
    }

    /// The sets that are still in `id` after `round`.
    pub(super) fn sets_after(&self, id: BlockId, round: Round, sets: &mut Vec<Node>) {
        let mut pending = vec![id];
        while let Some(block) = pending.pop() {
            let next = |node: &Node| {
                Some(self.residences[node.index()].neighbours[1]).filter(|next| *next != Node::NONE)
            };
            sets.extend(std::iter::successors(self[block].resident(), next));
            let children = std::iter::successors(self.lineage(block).first_child.some(), |child| {
                self[*child].siblings[1].some()
            });
            pending.extend(children.filter(|child| self.lineage(*child).birth > round));
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ClassId(pub(super) NonZeroU32);

impl ClassId {
    pub(crate) fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}
