//! A graph of sets, with the way from ids to vertices and back.

use foldhash::HashMap;

use super::{Edge, Graph, SetId, Vertex};

pub(crate) struct Numbered {
    pub(crate) graph: Graph,
    numbers: Numbers,
}

#[derive(Default)]
struct Numbers {
    sets: Vec<SetId>,
    /// The slots of stored sets are dense, so they need no hashing.
    by_slot: Vec<Option<Vertex>>,
    others: HashMap<SetId, Vertex>,
}

impl Numbered {
    /// The graph of `sets` and of the ends of `edges`.
    pub(crate) fn new(sets: &[SetId], edges: impl Iterator<Item = Edge>) -> Self {
        let mut numbers = Numbers::default();
        sets.iter().for_each(|set| _ = numbers.add(*set));
        let edge = |edge: Edge| (numbers.add(edge.set), edge.label, numbers.add(edge.member));
        let edges: Vec<_> = edges.map(edge).collect();
        Self { graph: Graph::from_edges(numbers.sets.len(), &edges), numbers }
    }

    pub(crate) fn set(&self, vertex: Vertex) -> SetId {
        self.numbers.sets[vertex.index()]
    }

    pub(crate) fn vertex(&self, set: SetId) -> Option<Vertex> {
        match set.as_stored() {
            Some(slot) => *self.numbers.by_slot.get(slot as usize)?,
            None => self.numbers.others.get(&set).copied(),
        }
    }
}

impl Numbers {
    fn add(&mut self, set: SetId) -> Vertex {
        let fresh = || {
            self.sets.push(set);
            Vertex(self.sets.len() as u32 - 1)
        };
        match set.as_stored().map(|slot| slot as usize) {
            Some(slot) => {
                self.by_slot.resize(self.by_slot.len().max(slot + 1), None);
                *self.by_slot[slot].get_or_insert_with(fresh)
            }
            None => *self.others.entry(set).or_insert_with(fresh),
        }
    }
}
