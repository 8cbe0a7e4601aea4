//! Gives new records their order keys, in the gaps between the others'.

use std::ops::Range;
use std::sync::Arc;

use super::chunk::RecordChunk;

/// The widest gap between the order keys of neighbours.
const MAX_SPACING: u64 = 1 << 20;

/// Numbers the records of `chunks[new]` that have no key. Where a gap is too narrow, ever more
/// neighbours are numbered anew. Those get `version`, since their keys may have been others'.
pub(super) fn number_records(chunks: &mut [Arc<RecordChunk>], mut new: Range<usize>, version: u32) {
    let total: usize = chunks.iter().map(|chunk| chunk.records.len()).sum();
    let spacing = (u64::from(u32::MAX) / 2 / total as u64).clamp(1, MAX_SPACING);
    let orders = loop {
        let records = |range: Range<usize>| chunks[range].iter().flat_map(|chunk| &chunk.records);
        let mut orders = Vec::from_iter(records(new.clone()).map(|record| record.member.order));
        let below = records(0..new.start).next_back().map_or(0, |record| record.member.order);
        let mut later = records(new.end..chunks.len()).map(|record| record.member.order);
        let above = later.find(|&order| order != 0).unwrap_or(u32::MAX);
        if fill_gaps(&mut orders, below..above, spacing, new.len() == chunks.len()) {
            break orders;
        }
        new = new.start.saturating_sub(new.len())..chunks.len().min(new.end + new.len());
    };
    let mut orders = &orders[..];
    for chunk in &mut chunks[new] {
        let own = orders.split_off(..chunk.records.len()).unwrap_or_default();
        if chunk.records.iter().map(|record| &record.member.order).ne(own) {
            let records = Arc::make_mut(chunk).records.iter_mut().zip(own);
            for (record, &order) in records.filter(|(record, order)| record.member.order != **order)
            {
                (record.member.order, record.member.version) = (order, version);
            }
        }
    }
}

/// Replaces each 0, and tells whether there was room between the `bounds`, as there is if it must.
fn fill_gaps(orders: &mut [u32], bounds: Range<u32>, spacing: u64, must: bool) -> bool {
    let len = orders.len();
    let next_numbered =
        |orders: &[u32], from: usize| (from..len).find(|&at| orders[at] != 0).unwrap_or(len);
    let mut next = 0;
    while let Some(mut start) = (next..len).find(|&at| orders[at] == 0) {
        let (mut end, mut least_step) = (next_numbered(orders, start), 1);
        let (below, step) = loop {
            let below = start.checked_sub(1).map_or(bounds.start, |at| orders[at]);
            let above = orders.get(end).copied().unwrap_or(bounds.end);
            let step = u64::from(above - below) / (end - start + 1) as u64;
            match (step >= least_step, end - start == len) {
                (false, true) if !must => return false,
                (false, false) => {}
                _ => break (below, step.min(spacing) as u32),
            }
            let width = end - start;
            (start, end) = (start.saturating_sub(width), next_numbered(orders, end + width));
            least_step = spacing.div_ceil(16);
        };
        orders[start..end]
            .iter_mut()
            .zip(1..)
            .for_each(|(order, steps)| *order = below + steps * step);
        next = end;
    }
    true
}
