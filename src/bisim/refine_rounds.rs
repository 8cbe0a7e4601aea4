//! Refinement in rounds, on all cores: each splits every block by the hash of its signatures.
//!
//! A block is *settled*, and is not looked at again, once it has one vertex or all its members lie
//! in settled blocks. Equal sets always have equal hashes, so no round parts them. A collision can
//! only leave unequal sets together, and a comparison in full at the end rules that out.

use rayon::prelude::*;

use super::grouping::{Buckets, Grouped, bucket_count, group};
use super::pairs::PairReader;
use super::partition::{Partition, UNKNOWN};
use crate::model::{Graph, Vertex};

/// Marks the name of a settled block. The rest of a name is the block's first vertex.
const SETTLED: u32 = 1 << 31;
/// The bit of a hash which says that all members are settled.
const CLOSED: u64 = 1;

/// The vertices and edges that one thread takes at a time.
const SHARE_SIZE: usize = if cfg!(test) { 32 } else { 64 << 10 };
const MAX_SHARES: usize = 1 << 10;

/// How many rounds may achieve little.
const PATIENCE: usize = 9;
/// While blocks are larger than this, the end is far off, and such a round counts three times.
const LARGE_BLOCK: usize = 64;

pub(super) enum Settled {
    All(Partition),
    /// The other vertices have the class [`UNKNOWN`].
    Some(Partition),
}

/// The classes that rounds find while they get on quickly.
pub(super) fn settle(graph: &Graph, hash: &(impl Fn(u64) -> u64 + Sync)) -> Settled {
    if graph.len() >= SETTLED as usize {
        return Settled::Some(Partition::unknown(graph));
    }
    let mut rounds = Rounds::new(graph);
    let is_stable = rounds.run(hash);
    match (rounds.is_exact(is_stable), is_stable) {
        (true, true) => Settled::All(rounds.numbered(is_stable)),
        (true, false) => Settled::Some(rounds.numbered(is_stable)),
        (false, _) => Settled::Some(Partition::unknown(graph)),
    }
}

/// What is not settled.
#[derive(Clone, Copy, Default)]
struct Remainder {
    vertices: usize,
    blocks: usize,
}

impl Remainder {
    fn plus(self, other: Self) -> Self {
        Self { vertices: self.vertices + other.vertices, blocks: self.blocks + other.blocks }
    }
}

/// A range of vertices.
struct Share {
    unsettled: Vec<Vertex>,
    buckets: Buckets,
}

struct Rounds<'a> {
    graph: &'a Graph,
    names: Vec<u32>,
    /// As in [`Grouped`].
    previous: Vec<u32>,
    shares: Vec<Share>,
    share_len: usize,
}

impl<'a> Rounds<'a> {
    fn new(graph: &'a Graph) -> Self {
        let len = graph.len();
        let count = (len + graph.edge_count()).div_ceil(SHARE_SIZE).clamp(1, MAX_SHARES);
        let share_len = len.div_ceil(count).max(1);
        let share = |start: usize| Share {
            unsettled: (start as u32..len.min(start + share_len) as u32).map(Vertex).collect(),
            buckets: Buckets::default(),
        };
        let shares = (0..len).into_par_iter().step_by(share_len).map(share).collect();
        Self { graph, names: vec![0; len], previous: vec![0; len], shares, share_len }
    }

    /// Says whether no block can be split any more.
    ///
    /// A round gets on if it settles an eighth of what is left, or makes half as many blocks again
    /// as there ever were. So there are O(log n) rounds.
    fn run(&mut self, hash: &(impl Fn(u64) -> u64 + Sync)) -> bool {
        let mut before = Remainder { vertices: self.graph.len(), blocks: 1 };
        let (mut is_first, mut most_blocks, mut patience) = (true, 1, PATIENCE);
        while patience > 0 {
            let buckets = bucket_count(before.vertices);
            self.sign(hash, buckets, std::mem::take(&mut is_first));
            let groups = group(self.shares.iter_mut().map(|share| &mut share.buckets), buckets);
            let after = self.rename();
            if groups == before.blocks || after.vertices == 0 {
                return true;
            }
            if 8 * after.vertices > 7 * before.vertices && 2 * after.blocks < 3 * most_blocks {
                let is_far = after.vertices > LARGE_BLOCK * after.blocks;
                patience = patience.saturating_sub(if is_far { 3 } else { 1 });
            }
            (before, most_blocks) = (after, most_blocks.max(after.blocks));
        }
        false
    }

    /// Deals the unsettled vertices into buckets by the hash of their block and signature.
    fn sign(&mut self, hash: &(impl Fn(u64) -> u64 + Sync), buckets: usize, is_first: bool) {
        let (graph, names) = (self.graph, &self.names[..]);
        let name = |vertex: Vertex| if is_first { 0 } else { names[vertex.index()] };
        let buffers = || (PairReader::default(), Vec::new());
        self.shares.par_iter_mut().for_each_init(buffers, |(reader, hashes), share| {
            hashes.clear();
            reader.read(graph, &share.unsettled, name, |vertex, pairs| {
                // No pair looks like this, since no label has its highest bit set.
                let (mut sum, mut common) = (hash(!u64::from(name(vertex))), SETTLED);
                for &pair in &*pairs {
                    (sum, common) = (sum.wrapping_add(hash(pair)), common & pair as u32);
                }
                hashes.push(sum & !CLOSED | u64::from(common == SETTLED));
            });
            share.buckets.deal(&share.unsettled, hashes, buckets);
        });
    }

    /// Makes each group a block.
    fn rename(&mut self) -> Remainder {
        let len = self.share_len;
        let ranges = self.names.par_chunks_mut(len).zip(self.previous.par_chunks_mut(len));
        let shares = self.shares.par_iter_mut().zip(ranges).enumerate();
        let remainders = shares.map(|(at, (share, (names, befores)))| {
            let (place, mut blocks) = (|vertex: Vertex| vertex.index() - at * len, 0);
            for &Grouped { hash, vertex, first, previous } in share.buckets.vertices() {
                let is_settled = (hash & CLOSED != 0) | (previous == vertex);
                names[place(vertex)] = first.0 | if is_settled { SETTLED } else { 0 };
                befores[place(vertex)] = previous.0;
                blocks += usize::from(!is_settled & (first == vertex));
            }
            share.unsettled.retain(|&vertex| names[place(vertex)] & SETTLED == 0);
            Remainder { vertices: share.unsettled.len(), blocks }
        });
        remainders.reduce(Remainder::default, Remainder::plus)
    }

    /// Whether each vertex of the settled blocks, or of `all`, has the signature of the one before
    /// it. Holding each to the first instead could read a wide set over and over.
    fn is_exact(&self, all: bool) -> bool {
        let buffers = || (PairReader::default(), Vec::new(), Vec::new());
        let shares = self.previous.par_chunks(self.share_len).enumerate();
        let verdicts = shares.map_init(buffers, |(reader, couples, model), (at, befores)| {
            couples.clear();
            for (&previous, vertex) in befores.iter().zip((at * self.share_len) as u32..) {
                if previous < vertex && (all || self.names[vertex as usize] & SETTLED != 0) {
                    couples.extend([previous, vertex].map(Vertex));
                }
            }
            let (mut is_model, mut is_exact) = (false, true);
            let name = |vertex: Vertex| self.names[vertex.index()];
            reader.read(self.graph, couples, name, |_, pairs| {
                is_model = !is_model;
                if is_model {
                    model.clear();
                    model.extend(pairs.iter().copied());
                } else if !model.iter().eq(pairs.iter()) {
                    model.sort_unstable();
                    pairs.sort_unstable();
                    is_exact &= model == pairs;
                }
            });
            is_exact
        });
        verdicts.all(|is_exact| is_exact)
    }

    /// Numbers the settled blocks, or `all`, in the order of their first vertices.
    fn numbered(self, all: bool) -> Partition {
        let (mut classes, mut count) = (self.names, 0);
        for vertex in 0..classes.len() {
            let name = classes[vertex];
            let (first, is_known) = ((name & !SETTLED) as usize, all || name & SETTLED != 0);
            classes[vertex] = if is_known { count } else { UNKNOWN };
            classes[vertex] = classes[first];
            count += u32::from(is_known & (first == vertex));
        }
        Partition { classes, count: count as usize }
    }
}
