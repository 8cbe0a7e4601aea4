//! The state of joins, `distinct` and counts: rows with their weights, in a few sorted runs.
//!
//! One epoch is over before the next begins, so no row needs its epoch; inside a loop its round is
//! one more cell. Cells lie side by side with no padding, a first load is one sort, and a row that
//! goes is dropped by the next merge.

use std::cmp::Ordering;
use std::ops::Range;
use std::rc::Rc;

use differential_dataflow::difference::Monoid;

use crate::model::Value;
use crate::runtime::timestamp::Diff;

/// Each run is more than so many times the next. So at most a third of the rows are taken back.
const PROPORTION: usize = 4;

/// Rows are sorted whenever so many have come, which bounds what repeats can take.
const MAX_UNSORTED: usize = if cfg!(test) { 1 << 5 } else { 1 << 20 };

/// What a row counts for.
pub(super) trait Weight: Monoid + Copy + 'static {}

impl<W: Monoid + Copy + 'static> Weight for W {}

/// Distinct rows in order, none of weight zero.
#[derive(Clone)]
pub(super) struct Run<W = Diff> {
    arity: usize,
    cells: Vec<Value>,
    weights: Vec<W>,
}

/// Some rows of a run, one after another.
#[derive(Clone, Copy)]
pub(super) struct Slice<'a, W = Diff> {
    arity: usize,
    cells: &'a [Value],
    weights: &'a [W],
}

impl<W: Weight> Run<W> {
    fn with_capacity(arity: usize, rows: usize) -> Self {
        Self { arity, cells: Vec::with_capacity(arity * rows), weights: Vec::with_capacity(rows) }
    }

    pub(super) fn len(&self) -> usize {
        self.weights.len()
    }

    pub(super) fn rows(&self) -> Slice<'_, W> {
        Slice { arity: self.arity, cells: &self.cells, weights: &self.weights }
    }

    #[inline]
    fn push(&mut self, row: &[Value], weight: W) {
        if !weight.is_zero() {
            self.cells.extend(row.iter().copied());
            self.weights.push(weight);
        }
    }

    fn append(&mut self, rows: Slice<'_, W>) {
        self.cells.extend_from_slice(rows.cells);
        self.weights.extend_from_slice(rows.weights);
    }

    fn fitted(mut self) -> Self {
        if self.len() < self.weights.capacity() / 2 {
            self.cells.shrink_to_fit();
            self.weights.shrink_to_fit();
        }
        self
    }

    fn sum(mut one: Slice<'_, W>, mut other: Slice<'_, W>) -> Self {
        let mut sum = Self::with_capacity(one.arity, one.len() + other.len());
        while one.len() > 0 && other.len() > 0 {
            match one.row(0).cmp(other.row(0)) {
                Ordering::Less => sum.append(one.take_while(|row| row < other.row(0))),
                Ordering::Greater => sum.append(other.take_while(|row| row < one.row(0))),
                Ordering::Equal => {
                    let mut weight = one.weights[0];
                    weight.plus_equals(&other.take(1).weights[0]);
                    sum.push(one.take(1).cells, weight);
                }
            }
        }
        sum.append(one);
        sum.append(other);
        sum.fitted()
    }

    /// The run of rows that come in any order.
    fn sorted(rows: Slice<'_, W>) -> Self {
        let mut order = Vec::from_iter(0..rows.len() as u128);
        sort_from(0, &mut order, &rows);
        let mut run = Self::with_capacity(rows.arity, rows.len());
        let row = |key: &u128| rows.row(*key as u32 as usize);
        for equal in order.chunk_by(|one, other| one >> 32 == other >> 32 && row(one) == row(other))
        {
            let mut weight = W::zero();
            equal.iter().for_each(|key| weight.plus_equals(&rows.weights[*key as u32 as usize]));
            run.push(row(&equal[0]), weight);
        }
        run.fitted()
    }
}

/// Sorts rows that agree before `column`. Each key has the index of a row in its low 32 bits, and
/// is given three of its cells above them, so that comparing reads no row.
fn sort_from<W: Weight>(column: usize, keys: &mut [u128], rows: &Slice<'_, W>) {
    let end = rows.arity.min(column + 3);
    for key in keys.iter_mut() {
        let index = *key as u32;
        let cells = &rows.row(index as usize)[column..end];
        *key = cells.iter().fold(0, |bits, cell| bits << 32 | u128::from(cell.0)) << 32
            | u128::from(index);
    }
    keys.sort_unstable();
    if end < rows.arity {
        let ties = keys.chunk_by_mut(|one, other| one >> 32 == other >> 32);
        ties.filter(|tie| tie.len() > 1).for_each(|tie| sort_from(end, tie, rows));
    }
}

impl<'a, W: Weight> Slice<'a, W> {
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.weights.len()
    }

    #[inline]
    pub(super) fn row(&self, index: usize) -> &'a [Value] {
        &self.cells[index * self.arity..][..self.arity]
    }

    #[inline]
    pub(super) fn iter(self) -> impl Iterator<Item = (&'a [Value], W)> {
        self.weights.iter().enumerate().map(move |(index, weight)| (self.row(index), *weight))
    }

    #[inline]
    pub(super) fn range(&self, Range { start, end }: Range<usize>) -> Self {
        let cells = &self.cells[start * self.arity..end * self.arity];
        Self { arity: self.arity, cells, weights: &self.weights[start..end] }
    }

    #[inline]
    fn take(&mut self, count: usize) -> Self {
        let taken = self.range(0..count);
        *self = self.range(count..self.len());
        taken
    }

    /// Splits off the rows before the first that fails, in time logarithmic in their number.
    #[inline]
    fn take_while(&mut self, holds: impl Fn(&[Value]) -> bool) -> Self {
        let (mut count, mut step) = (0, 1);
        while count + step <= self.len() && holds(self.row(count + step - 1)) {
            (count, step) = (count + step, 2 * step);
        }
        while step > 1 {
            step /= 2;
            if count + step <= self.len() && holds(self.row(count + step - 1)) {
                count += step;
            }
        }
        self.take(count)
    }

    /// Splits off the rows that start with `key`, and drops those before them.
    #[inline]
    pub(super) fn take_group(&mut self, key: &[Value]) -> Self {
        self.take_while(|row| row[..key.len()] < *key);
        self.take_while(|row| row.iter().zip(key).all(|(one, other)| one == other))
    }
}

/// The sum of some runs, the largest first. A clone shares them, and stays as it is.
#[derive(Clone)]
pub(super) struct Runs<W = Diff>(Vec<Rc<Run<W>>>);

impl<W: Weight> Runs<W> {
    pub(super) fn new() -> Self {
        Self(Vec::new())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn add(&mut self, mut run: Rc<Run<W>>) {
        while let Some(older) = self.0.pop_if(|older| older.len() <= PROPORTION * run.len()) {
            run = Rc::new(Run::sum(older.rows(), run.rows()));
        }
        self.0.extend((run.len() > 0).then_some(run));
    }

    pub(super) fn cursor(&self) -> Cursor<'_, W> {
        Cursor { ahead: self.0.iter().rev().map(|run| run.rows()).collect(), sum: None }
    }
}

/// Looks keys up in ascending order.
pub(super) struct Cursor<'a, W = Diff> {
    ahead: Vec<Slice<'a, W>>,
    /// The last group, if it lay in several runs.
    sum: Option<Run<W>>,
}

impl<W: Weight> Cursor<'_, W> {
    /// The rows that start with `key`.
    #[inline]
    pub(super) fn group(&mut self, key: &[Value]) -> Slice<'_, W> {
        let groups = self.ahead.iter_mut().map(|rows| rows.take_group(key));
        let mut groups = groups.filter(|group| group.len() > 0);
        let Some(first) = groups.next() else {
            return Slice { arity: key.len(), cells: &[], weights: &[] };
        };
        let Some(second) = groups.next() else { return first };
        let sum = groups.fold(Run::sum(first, second), |sum, more| Run::sum(sum.rows(), more));
        self.sum.insert(sum).rows()
    }
}

/// Makes one run of updates that come in any order.
#[derive(Clone)]
pub(super) struct RunBuilder<W = Diff> {
    unsorted: Run<W>,
    sorted: Runs<W>,
}

impl<W: Weight> RunBuilder<W> {
    pub(super) fn new(arity: usize) -> Self {
        Self { unsorted: Run::with_capacity(arity, 0), sorted: Runs::new() }
    }

    #[inline]
    pub(super) fn push(&mut self, row: impl Iterator<Item = Value>, weight: W) {
        self.unsorted.cells.extend(row);
        self.unsorted.weights.push(weight);
        if self.unsorted.len() == MAX_UNSORTED {
            self.sorted.add(Rc::new(Run::sorted(self.unsorted.rows())));
            self.unsorted.cells.clear();
            self.unsorted.weights.clear();
        }
    }

    pub(super) fn finish(self) -> Rc<Run<W>> {
        let Self { unsorted, sorted } = self;
        let last = Run::sorted(unsorted.rows());
        drop(unsorted);
        Rc::new(sorted.0.into_iter().rfold(last, |sum, run| Run::sum(run.rows(), sum.rows())))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn runs_hold_the_sum_of_all_updates_and_little_else() {
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (arity, values) = (random.usize(..9), random.u32(2..6));
            let mut runs = Runs::new();
            let mut expected: BTreeMap<Vec<Value>, Diff> = BTreeMap::new();
            for _ in 0..12 {
                let new = |_| (0..arity).map(|_| Value(random.u32(..values) << 29)).collect();
                let mut updates: Vec<(Vec<_>, _)> =
                    (0..seed * seed % 150).map(new).map(|row| (row, 1)).collect();
                let share = random.u8(..);
                let leaving = expected.iter().filter(|_| random.u8(..) <= share);
                updates.extend(leaving.map(|(row, weight)| (row.clone(), -weight)));
                let mut builder = RunBuilder::new(arity);
                for (row, weight) in updates {
                    builder.push(row.iter().copied(), weight);
                    *expected.entry(row).or_default() += weight;
                }
                runs.add(builder.finish());

                let width = random.usize(..=arity);
                let mut keys = Vec::from_iter(expected.keys().map(|row| row[..width].to_vec()));
                keys.dedup();
                expected.retain(|_, weight| *weight != 0);
                let (mut cursor, mut found) = (runs.cursor(), Vec::new());
                for key in keys {
                    found.extend(cursor.group(&key).iter().map(|(row, it)| (row.to_vec(), it)));
                }
                assert_eq!(found, Vec::from_iter(expected.clone()), "seed {seed}");
                assert!(runs.0.iter().map(|run| run.len()).sum::<usize>() <= 2 * expected.len());
            }
        }
    }
}
