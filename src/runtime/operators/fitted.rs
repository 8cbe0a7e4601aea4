//! Batches of a trace that take no more room than they need.
//!
//! Differential gives a merged batch the room of both its parts, however much of them cancels.

use std::rc::Rc;

use differential_dataflow::trace::implementations::ord_neu::{OrdKeyBatch, OrdValBatch, Upds};
use differential_dataflow::trace::implementations::spine_fueled::{Merger, SpineBatch};
use differential_dataflow::trace::implementations::{OffsetList, Vector};
use differential_dataflow::trace::{Cursor, Navigable};
use timely::progress::frontier::AntichainRef;

use crate::model::Shrink;
use crate::runtime::row::Row;
use crate::runtime::timestamp::{Diff, Timestamp};

pub(super) type ValBatch<T, R> = OrdValBatch<Vector<((R, R), T, Diff)>>;
pub(super) type KeyBatch<T, R> = OrdKeyBatch<Vector<((R, ()), T, Diff)>>;

impl<T: Timestamp, R: Row> Shrink for ValBatch<T, R> {
    fn shrink_if_sparse(&mut self) {
        self.storage.keys.shrink_if_sparse();
        self.storage.vals.offs.smol.shrink_if_sparse();
        self.storage.vals.vals.shrink_if_sparse();
        self.storage.upds.shrink_if_sparse();
    }
}

impl<T: Timestamp, R: Row> Shrink for KeyBatch<T, R> {
    fn shrink_if_sparse(&mut self) {
        self.storage.keys.shrink_if_sparse();
        self.storage.upds.shrink_if_sparse();
    }
}

impl<T> Shrink for Upds<OffsetList, Vec<T>, Vec<Diff>> {
    fn shrink_if_sparse(&mut self) {
        self.offs.smol.shrink_if_sparse();
        self.times.shrink_if_sparse();
        self.diffs.shrink_if_sparse();
    }
}

/// Stands for `Rc<B>`, but shrinks what a merge gives.
pub(crate) struct Fitted<B>(Rc<B>);

impl<B> Clone for Fitted<B> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<B> From<B> for Fitted<B> {
    fn from(batch: B) -> Self {
        Self(Rc::new(batch))
    }
}

impl<B: SpineBatch + Shrink> SpineBatch for Fitted<B> {
    type Time = B::Time;
    type Merger = FittedMerger<B>;

    fn len(&self) -> usize {
        self.0.len()
    }
}

pub(crate) struct FittedMerger<B: SpineBatch>(B::Merger);

impl<B: SpineBatch + Shrink> Merger<Fitted<B>> for FittedMerger<B> {
    fn new(one: &Fitted<B>, other: &Fitted<B>, since: AntichainRef<B::Time>) -> Self {
        Self(B::Merger::new(&one.0, &other.0, since))
    }

    fn work(&mut self, one: &Fitted<B>, other: &Fitted<B>, fuel: &mut isize) {
        self.0.work(&one.0, &other.0, fuel);
    }

    fn done(self) -> Option<Fitted<B>> {
        let mut batch = self.0.done()?;
        batch.shrink_if_sparse();
        Some(batch.into())
    }
}

impl<B: Navigable> Navigable for Fitted<B> {
    type Cursor = FittedCursor<B::Cursor>;

    fn cursor(&self) -> Self::Cursor {
        FittedCursor(B::cursor(&self.0))
    }
}

pub(crate) struct FittedCursor<C>(C);

impl<C: Cursor> Cursor for FittedCursor<C> {
    type Storage = Fitted<C::Storage>;
    type Key<'a> = C::Key<'a>;
    type Val<'a> = C::Val<'a>;
    type ValOwn = C::ValOwn;
    type Time = C::Time;
    type TimeGat<'a> = C::TimeGat<'a>;
    type Diff = C::Diff;
    type DiffGat<'a> = C::DiffGat<'a>;
    type KeyContainer = C::KeyContainer;
    type ValContainer = C::ValContainer;
    type TimeContainer = C::TimeContainer;
    type DiffContainer = C::DiffContainer;

    #[inline]
    fn key_valid(&self, batch: &Self::Storage) -> bool {
        self.0.key_valid(&batch.0)
    }

    #[inline]
    fn key<'a>(&self, batch: &'a Self::Storage) -> C::Key<'a> {
        self.0.key(&batch.0)
    }

    #[inline]
    fn get_key<'a>(&self, batch: &'a Self::Storage) -> Option<C::Key<'a>> {
        self.0.get_key(&batch.0)
    }

    #[inline]
    fn step_key(&mut self, batch: &Self::Storage) {
        self.0.step_key(&batch.0)
    }

    #[inline]
    fn seek_key(&mut self, batch: &Self::Storage, key: C::Key<'_>) {
        self.0.seek_key(&batch.0, key)
    }

    #[inline]
    fn rewind_keys(&mut self, batch: &Self::Storage) {
        self.0.rewind_keys(&batch.0)
    }

    #[inline]
    fn val_valid(&self, batch: &Self::Storage) -> bool {
        self.0.val_valid(&batch.0)
    }

    #[inline]
    fn val<'a>(&self, batch: &'a Self::Storage) -> C::Val<'a> {
        self.0.val(&batch.0)
    }

    #[inline]
    fn get_val<'a>(&self, batch: &'a Self::Storage) -> Option<C::Val<'a>> {
        self.0.get_val(&batch.0)
    }

    #[inline]
    fn step_val(&mut self, batch: &Self::Storage) {
        self.0.step_val(&batch.0)
    }

    #[inline]
    fn seek_val(&mut self, batch: &Self::Storage, val: C::Val<'_>) {
        self.0.seek_val(&batch.0, val)
    }

    #[inline]
    fn rewind_vals(&mut self, batch: &Self::Storage) {
        self.0.rewind_vals(&batch.0)
    }

    #[inline]
    fn map_times<L: FnMut(C::TimeGat<'_>, C::DiffGat<'_>)>(
        &mut self,
        batch: &Self::Storage,
        read: L,
    ) {
        self.0.map_times(&batch.0, read)
    }
}
