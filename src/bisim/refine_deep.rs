//! Refinement on one thread, in O(m log n) however deep the graph is.
//!
//! One depth-first pass gives each vertex the class of its signature, the set of its
//! (label, member class) pairs. That is final for well-founded vertices. For the others it is a
//! first guess, in which all members that reach a cycle count as one; splitting does the rest.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::partition::{Partition, UNKNOWN};
use super::refine_blocks::{Numbering, stabilise};
use crate::model::{Graph, Label, Vertex, spread};

/// Finds the classes that are not `known`. Those that are must be whole.
pub(super) fn complete(graph: &Graph, known: Partition) -> Partition {
    let (mut partition, cyclic) = classify_bottom_up(graph, known);
    if !cyclic.is_empty() {
        split_cyclic_part(graph, &mut partition, &cyclic);
    }
    partition
}

/// Stands for the class of a vertex that is on the search path or reaches a cycle.
const UNFOUNDED: u32 = u32::MAX - 1;
const NO_HOLDER: u32 = u32::MAX;

/// The classes by signature, and the vertices that reach a cycle.
fn classify_bottom_up(graph: &Graph, known: Partition) -> (Partition, Vec<Vertex>) {
    let mut classes = known.classes;
    let mut signatures = Signatures::for_graph(graph, known.count);
    classify_shallow(graph, &mut classes, &mut signatures);
    let mut guesses = Vec::new();
    let mut signature = Vec::new();
    let mut path = Vec::new();
    for start in 0..graph.len() {
        if classes[start] != UNKNOWN {
            continue;
        }
        classes[start] = UNFOUNDED;
        path.push((Vertex(start as u32), 0));
        while let Some((vertex, next)) = path.pop() {
            let elements = graph.elements(vertex);
            let is_unseen = |&at: &usize| classes[elements[at].1.index()] == UNKNOWN;
            if let Some(at) = (next..elements.len()).find(is_unseen) {
                let member = elements[at].1;
                classes[member.index()] = UNFOUNDED;
                path.extend([(vertex, at + 1), (member, 0)]);
                continue;
            }
            sign(elements, &classes, &mut signature);
            let class = signatures.intern(&signature);
            if signature.iter().any(|&pair| pair as u32 == UNFOUNDED) {
                guesses.push((vertex, class));
            } else {
                classes[vertex.index()] = class;
            }
        }
    }
    for &(vertex, class) in &guesses {
        classes[vertex.index()] = class;
    }
    let cyclic = guesses.into_iter().map(|(vertex, _)| vertex).collect();
    (Partition { classes, count: signatures.len() }, cyclic)
}

/// Sweeps to and fro over the vertices whose members all have classes, while that finds many.
/// A sweep reads memory in order, whereas the search jumps wherever a link leads.
fn classify_shallow(graph: &Graph, classes: &mut [u32], signatures: &mut Signatures) {
    let mut signature = Vec::new();
    for is_forward in [false, true].into_iter().cycle() {
        let mut found = 0;
        for step in 0..graph.len() {
            let at = if is_forward { step } else { graph.len() - 1 - step };
            let elements = graph.elements(Vertex(at as u32));
            if classes[at] == UNKNOWN
                && elements.iter().all(|(_, member)| classes[member.index()] != UNKNOWN)
            {
                sign(elements, classes, &mut signature);
                classes[at] = signatures.intern(&signature);
                found += 1;
            }
        }
        if is_forward && found <= graph.len() / 8 {
            return;
        }
    }
}

/// Sets `signature` to the distinct pairs of a label and a member's class, in order.
#[inline]
fn sign(elements: &[(Label, Vertex)], classes: &[u32], signature: &mut Vec<u64>) {
    let pair = |&(label, member): &(Label, Vertex)| {
        u64::from(label.bits()) << 32 | u64::from(classes[member.index()])
    };
    signature.clear();
    signature.extend(elements.iter().map(pair));
    signature.sort_unstable();
    signature.dedup();
}

fn split_cyclic_part(graph: &Graph, partition: &mut Partition, cyclic: &[Vertex]) {
    const NONE: u32 = u32::MAX;
    let mut block_of_class = vec![NONE; partition.count];
    let mut class_of_block = Vec::new();
    let mut position = vec![NONE; graph.len()];
    let mut blocks = Vec::with_capacity(cyclic.len());
    for vertex in cyclic {
        let class = partition.classes[vertex.index()];
        if block_of_class[class as usize] == NONE {
            block_of_class[class as usize] = class_of_block.len() as u32;
            class_of_block.push(class);
        }
        position[vertex.index()] = blocks.len() as u32;
        blocks.push(block_of_class[class as usize]);
    }
    let elements = |at: usize| {
        let elements = graph.elements(cyclic[at]).iter();
        elements
            .map(|&(label, member)| (label, Vertex(position[member.index()])))
            .filter(|(_, member)| member.0 != NONE)
    };
    let blocks = stabilise(blocks, elements, Numbering::Any);
    let guessed = class_of_block.len();
    let first_new = partition.count;
    for (vertex, block) in cyclic.iter().zip(blocks) {
        let class = match class_of_block.get(block as usize) {
            Some(&class) => class as usize,
            None => first_new + block as usize - guessed,
        };
        partition.classes[vertex.index()] = class as u32;
        partition.count = partition.count.max(class + 1);
    }
}

/// Numbers the distinct signatures. A hash only finds candidates: they are compared in full.
struct Signatures {
    pairs: Vec<u64>,
    starts: Vec<u32>,
    /// For each class, the first signature in which it is the newest. Most classes have only one,
    /// and soon, so this spares a visit to a random place in `table`.
    first_holders: Vec<u32>,
    /// The other signatures, each with its hash, so that growing never visits `pairs`.
    table: HashTable<(u32, u32)>,
    hasher: foldhash::fast::RandomState,
}

impl Signatures {
    /// The first `taken` numbers belong to classes whose signatures will not come.
    fn for_graph(graph: &Graph, taken: usize) -> Self {
        // Room that is never touched costs nothing, whereas growing would copy.
        let [mut starts, mut first_holders] = [(); 2].map(|()| Vec::with_capacity(graph.len() + 1));
        starts.resize(taken + 1, 0);
        first_holders.resize(taken, NO_HOLDER);
        Self {
            pairs: Vec::with_capacity(graph.edge_count()),
            starts,
            first_holders,
            table: HashTable::new(),
            hasher: Default::default(),
        }
    }

    fn len(&self) -> usize {
        self.first_holders.len()
    }

    fn intern(&mut self, signature: &[u64]) -> u32 {
        let Self { pairs, starts, first_holders, table, hasher } = self;
        let is_it = |class: u32| {
            let known =
                &pairs[starts[class as usize] as usize..starts[class as usize + 1] as usize];
            known.len() == signature.len() && known.iter().zip(signature).all(|(a, b)| a == b)
        };
        let new = first_holders.len() as u32;
        let members = signature.iter().map(|&pair| pair as u32);
        let newest = members.filter(|class| *class != UNFOUNDED).max();
        match newest.map(|class| &mut first_holders[class as usize]) {
            Some(first) if *first == NO_HOLDER => *first = new,
            Some(first) if is_it(*first) => return *first,
            _ => {
                let hash = hasher.hash_one(signature) as u32;
                let same = |&(class, other): &(u32, u32)| other == hash && is_it(class);
                match table.entry(spread(hash), same, |&(_, hash)| spread(hash)) {
                    Entry::Occupied(known) => return known.get().0,
                    Entry::Vacant(place) => _ = place.insert((new, hash)),
                }
            }
        }
        pairs.extend_from_slice(signature);
        starts.push(pairs.len() as u32);
        first_holders.push(NO_HOLDER);
        new
    }
}
