//! Reads the signatures of many vertices: their distinct pairs of a label and a member's class.

use foldhash::HashSet;

use crate::model::{Graph, Label, Vertex};

/// Vertices that are read together.
const BATCH: usize = 256;
/// Up to this many pairs are each compared with all the others.
const FEW: usize = if cfg!(test) { 2 } else { 12 };
/// Past this many, a hash table would be slow to clear for the sets that follow.
const MANY: usize = if cfg!(test) { 4 } else { 2048 };

/// A label in the high half, and a class in the low one.
pub(super) type Pair = u64;

/// Buffers for one thread.
#[derive(Default)]
pub(super) struct PairReader<'a> {
    elements: Vec<&'a [(Label, Vertex)]>,
    pairs: Vec<Pair>,
    seen: HashSet<Pair>,
}

impl<'a> PairReader<'a> {
    /// Shows `visit` each of `vertices` in turn, with its pairs in any order.
    ///
    /// Each step of following the links is a loop of its own over a batch, with no branch on what
    /// it loads, so the processor waits for many cache misses at once.
    pub(super) fn read(
        &mut self,
        graph: &'a Graph,
        vertices: &[Vertex],
        class: impl Fn(Vertex) -> u32,
        mut visit: impl FnMut(Vertex, &mut [Pair]),
    ) {
        let Self { elements, pairs, seen } = self;
        let pair = |&(label, member): &(Label, Vertex)| {
            u64::from(label.bits()) << 32 | u64::from(member.0)
        };
        for batch in vertices.chunks(BATCH) {
            elements.clear();
            elements.extend(batch.iter().map(|&vertex| graph.elements(vertex)));
            pairs.clear();
            elements.iter().for_each(|own| pairs.extend(own.iter().map(pair)));
            for pair in pairs.iter_mut() {
                *pair = *pair >> 32 << 32 | u64::from(class(Vertex(*pair as u32)));
            }
            let mut rest = &mut pairs[..];
            for (&vertex, own) in batch.iter().zip(elements.iter()) {
                let own = rest.split_off_mut(..own.len()).expect("every element has its pair");
                visit(vertex, distinct(own, seen));
            }
        }
    }
}

#[inline]
fn distinct<'a>(pairs: &'a mut [Pair], seen: &mut HashSet<Pair>) -> &'a mut [Pair] {
    match pairs.len() {
        ..=1 => pairs,
        len if len <= FEW => {
            retain(pairs, |kept, pair| kept.iter().fold(true, |new, it| new & (*it != pair)))
        }
        len if len <= MANY => {
            seen.clear();
            retain(pairs, |kept, pair| kept.last() != Some(&pair) && seen.insert(pair))
        }
        _ => {
            pairs.sort_unstable();
            retain(pairs, |kept, pair| kept.last() != Some(&pair))
        }
    }
}

/// `is_new` sees the pairs that have been kept so far.
#[inline]
fn retain(pairs: &mut [Pair], mut is_new: impl FnMut(&[Pair], Pair) -> bool) -> &mut [Pair] {
    let mut kept = 0;
    for at in 0..pairs.len() {
        let pair = pairs[at];
        pairs[kept] = pair;
        kept += usize::from(is_new(&pairs[..kept], pair));
    }
    &mut pairs[..kept]
}
