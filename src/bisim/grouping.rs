//! Groups vertices by a hash, on all cores and within their caches.
//!
//! Each thread deals its vertices into buckets by the hash's first bits. Each bucket is then
//! grouped by itself, in a table that is small however large the graph is.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rayon::prelude::*;

use crate::model::Vertex;

/// So many vertices and their table fit a core's own cache.
const BUCKET_SIZE: usize = if cfg!(test) { 8 } else { 8 << 10 };
const MAX_BUCKETS: usize = 1 << 10;

/// A vertex and its place in the group of those with its hash.
#[derive(Clone, Copy)]
#[repr(Rust, packed(4))]
pub(super) struct Grouped {
    pub(super) hash: u64,
    pub(super) vertex: Vertex,
    pub(super) first: Vertex,
    /// The one before it in the group; for the first, the last.
    pub(super) previous: Vertex,
}

impl Grouped {
    fn alone(hash: u64, vertex: Vertex) -> Self {
        Self { hash, vertex, first: vertex, previous: vertex }
    }
}

/// How many buckets suit so many vertices.
pub(super) fn bucket_count(vertices: usize) -> usize {
    vertices.div_ceil(BUCKET_SIZE).clamp(1, MAX_BUCKETS)
}

/// Some vertices, bucket after bucket.
#[derive(Default)]
pub(super) struct Buckets {
    vertices: Vec<Grouped>,
    ends: Vec<u32>,
}

impl Buckets {
    /// Replaces the contents by `vertices`, which have these `hashes`.
    pub(super) fn deal(&mut self, vertices: &[Vertex], hashes: &[u64], count: usize) {
        let bucket = |hash: u64| (((hash >> 32) * count as u64) >> 32) as usize;
        self.ends.clear();
        self.ends.resize(count, 0);
        hashes.iter().for_each(|&hash| self.ends[bucket(hash)] += 1);
        let mut start = 0;
        for end in &mut self.ends {
            (*end, start) = (start, start + *end);
        }
        self.vertices.resize(vertices.len(), Grouped::alone(0, Vertex(0)));
        for (&vertex, &hash) in vertices.iter().zip(hashes) {
            let end = &mut self.ends[bucket(hash)];
            self.vertices[*end as usize] = Grouped::alone(hash, vertex);
            *end += 1;
        }
    }

    pub(super) fn vertices(&self) -> &[Grouped] {
        &self.vertices
    }
}

/// Links the vertices of all `shares`, each dealt into `count` buckets, and counts the groups.
/// Within a group they stand in the order of the shares, and then as they were dealt.
pub(super) fn group<'a>(shares: impl Iterator<Item = &'a mut Buckets>, count: usize) -> usize {
    let mut buckets: Vec<Vec<&mut [Grouped]>> = (0..count).map(|_| Vec::new()).collect();
    for Buckets { vertices, ends } in shares {
        let (mut rest, mut start) = (&mut vertices[..], 0);
        for (bucket, &end) in buckets.iter_mut().zip(ends.iter()) {
            bucket.extend(rest.split_off_mut(..(end - start) as usize));
            start = end;
        }
    }
    buckets.into_par_iter().map(group_bucket).sum()
}

fn group_bucket(parts: Vec<&mut [Grouped]>) -> usize {
    // The hashes are the same in every run, so data could be made to crowd a table that used them.
    let hasher = RandomState::default();
    let len: usize = parts.iter().map(|part| part.len()).sum();
    let mut firsts: HashTable<&mut Grouped> = HashTable::with_capacity(len.min(2 * BUCKET_SIZE));
    for next in parts.into_iter().flatten() {
        let hash = next.hash;
        let is_same = |first: &&mut Grouped| first.hash == hash;
        match firsts.entry(hasher.hash_one(hash), is_same, |first| hasher.hash_one(first.hash)) {
            Entry::Occupied(mut first) => {
                let first = first.get_mut();
                (next.first, next.previous) = (first.vertex, first.previous);
                first.previous = next.vertex;
            }
            Entry::Vacant(place) => _ = place.insert(next),
        }
    }
    firsts.len()
}
