//! Rows in order, to be found by rank, under an order that needs the table of labels.

use std::cmp::Ordering;
use std::ops::Range;

use crate::runtime::RowOrder;
use crate::runtime::row::Row;
use crate::runtime::timestamp::Diff;

const CHUNK: usize = 1 << 9;

/// A row after its [`RowOrder::prefix`].
type Ranked<R> = (u64, R);

/// No row is there twice.
#[derive(Default)]
pub(super) struct SortedRows<R> {
    /// None is empty, and each has the rank of its first row.
    chunks: Vec<(usize, Vec<Ranked<R>>)>,
}

fn compare<R: Row>(order: &RowOrder, left: &Ranked<R>, right: &Ranked<R>) -> Ordering {
    let by_keys =
        || order.compare(left.1.cells(), right.1.cells()).then_with(|| left.1.cmp(&right.1));
    left.0.cmp(&right.0).then_with(by_keys)
}

fn ranked<R: Row>(order: &RowOrder, row: R) -> Ranked<R> {
    (order.prefix(row.cells()), row)
}

/// The first `limit` of `rows`, in no order.
pub(super) fn least_rows<R: Row>(
    rows: impl Iterator<Item = R>,
    limit: usize,
    order: &RowOrder,
) -> impl Iterator<Item = R> {
    let mut rows: Vec<_> = rows.map(|row| ranked(order, row)).collect();
    if limit < rows.len() {
        rows.select_nth_unstable_by(limit, |left, right| compare(order, left, right));
    }
    rows.into_iter().take(limit).map(|(_, row)| row)
}

impl<R: Row> SortedRows<R> {
    pub(super) fn len(&self) -> usize {
        self.chunks.last().map_or(0, |(start, rows)| start + rows.len())
    }

    pub(super) fn range(&self, ranks: Range<usize>) -> impl Iterator<Item = &R> {
        let chunks = &self.chunks[self.chunk_of(ranks.start)..];
        let rows = chunks.iter().flat_map(move |(start, rows)| {
            rows.get(ranks.start.saturating_sub(*start)..).unwrap_or_default()
        });
        rows.take(ranks.end.saturating_sub(ranks.start)).map(|(_, row)| row)
    }

    /// The rank of the first row for which `is_before` fails.
    pub(super) fn rank(&self, is_before: impl Fn(&Ranked<R>) -> bool) -> usize {
        let chunk = self.chunks.partition_point(|(_, rows)| rows.last().is_some_and(&is_before));
        self.chunks
            .get(chunk)
            .map_or(self.len(), |(start, rows)| start + rows.partition_point(is_before))
    }

    fn chunk_of(&self, rank: usize) -> usize {
        self.chunks.partition_point(|(start, _)| *start <= rank).saturating_sub(1)
    }

    /// Whether so many updates are sooner made by sorting anew.
    pub(super) fn is_outweighed_by(&self, updates: usize) -> bool {
        updates > self.len() / 16
    }

    pub(super) fn apply(&mut self, updates: Vec<(R, Diff)>, order: &RowOrder) {
        if !self.is_outweighed_by(updates.len()) {
            return updates.into_iter().for_each(|(row, diff)| _ = self.change(row, diff, order));
        }
        let (added, removed): (Vec<_>, Vec<_>) =
            updates.into_iter().partition(|(_, diff)| *diff > 0);
        let removed: foldhash::HashSet<_> = removed.into_iter().map(|(row, _)| row).collect();
        let kept = self
            .chunks
            .drain(..)
            .flat_map(|(_, rows)| rows)
            .filter(|(_, row)| !removed.contains(row));
        let mut rows: Vec<_> =
            kept.chain(added.into_iter().map(|(row, _)| ranked(order, row))).collect();
        // The stable sort makes use of the runs that are in order.
        rows.sort_by(|left, right| compare(order, left, right));
        self.chunks =
            rows.chunks(CHUNK).enumerate().map(|(at, rows)| (at * CHUNK, rows.to_vec())).collect();
    }

    /// Adds or removes a row, and gives its rank.
    pub(super) fn change(&mut self, row: R, diff: Diff, order: &RowOrder) -> usize {
        let row = ranked(order, row);
        let rank = self.rank(|other| compare(order, other, &row).is_lt());
        if self.chunks.is_empty() {
            self.chunks.push((0, Vec::new()));
        }
        let at = self.chunk_of(rank);
        self.chunks[at + 1..]
            .iter_mut()
            .for_each(|(start, _)| *start = start.wrapping_add_signed(diff as isize));
        let (start, rows) = &mut self.chunks[at];
        if diff > 0 {
            rows.insert(rank - *start, row)
        } else {
            drop(rows.remove(rank - *start))
        }
        if rows.is_empty() {
            self.chunks.remove(at);
        } else if rows.len() >= 2 * CHUNK {
            let second = (*start + CHUNK, rows.split_off(CHUNK));
            self.chunks.insert(at + 1, second);
        }
        rank
    }
}
