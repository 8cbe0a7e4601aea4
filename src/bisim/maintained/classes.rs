//! The names of the classes. A name follows its sets from block to block, so that what reads
//! the partition sees only how it changed, not how the rounds did.

use std::num::NonZeroU32;

use super::blocks::{BlockId, Blocks, ClassId};
use super::links::Node;

#[derive(Default)]
pub(super) struct Classes {
    of_node: Vec<Option<ClassId>>,
    /// The block that last had each name, or none if the name is free.
    owners: Vec<BlockId>,
    free: Vec<ClassId>,
}

impl Classes {
    pub(super) fn of(&self, node: Node) -> ClassId {
        self.of_node[node.index()].expect("every set has a class after a batch")
    }

    pub(super) fn forget(&mut self, node: Node) -> Option<ClassId> {
        self.of_node.get_mut(node.index())?.take()
    }

    /// Gives `node` the name of its last block. Returns the name that it has lost, if any.
    pub(super) fn update(&mut self, node: Node, blocks: &mut Blocks) -> Option<ClassId> {
        self.of_node.resize(self.of_node.len().max(node.index() + 1), None);
        let (before, block) = (self.of_node[node.index()], blocks.last(node));
        let after = blocks[block].class.unwrap_or_else(|| {
            let class = before
                .filter(|class| self.take_if_empty(*class, blocks))
                .unwrap_or_else(|| self.fresh());
            self.owners[class.index()] = block;
            blocks[block].class = Some(class);
            class
        });
        self.of_node[node.index()] = Some(after);
        before.filter(|before| *before != after)
    }

    pub(super) fn release_if_empty(&mut self, class: ClassId, blocks: &mut Blocks) {
        if self.owners[class.index()] != BlockId::NONE && self.take_if_empty(class, blocks) {
            self.owners[class.index()] = BlockId::NONE;
            self.free.push(class);
        }
    }

    /// Takes the name from its block, unless sets still end there.
    fn take_if_empty(&self, class: ClassId, blocks: &mut Blocks) -> bool {
        let owner = &mut blocks[self.owners[class.index()]];
        let is_empty = owner.resident().is_none();
        owner.class.take_if(|_| is_empty);
        is_empty
    }

    fn fresh(&mut self) -> ClassId {
        self.free.pop().unwrap_or_else(|| {
            self.owners.push(BlockId::NONE);
            ClassId(NonZeroU32::MIN.saturating_add(self.owners.len() as u32 - 1))
        })
    }
}
